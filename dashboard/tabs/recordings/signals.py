"""The signal browser, the spectrum and preprocessing."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from analysis.core.cache import step
from analysis.core.recording import Recording
from analysis.core.result import Chart
from analysis.figures import channel_spectra, spectra
from analysis.figures.browser import Signals
from analysis.measures.spectra import find_mains
from analysis.preprocess import Preprocessing
from analysis.workflow.study import Study
from dashboard.state.workspace import workspace
from dashboard.widgets.browser import Editing, browse
from dashboard.widgets.controls import pick_recording, settings_form
from dashboard.widgets.display import about, message, show, table

HIGHEST_HZ = 130


def _recording(study: Study) -> tuple[int, Recording]:
    recordings = workspace().recordings(study)
    index = pick_recording(recordings, "recordings.which")
    return index, recordings[index]


def signals(study: Study) -> None:
    about(
        "The recording as every method gets it.",
        "A mark whose name starts with **BAD** is a bad span: every method leaves it out, and no "
        "filter or window crosses it. A mark of any other name, such as *seizure* or *muscle*, is "
        "a label. The montage and the filter here change only the view.",
    )
    index, recording = _recording(study)
    editing = Editing(study, index)
    events = [*recording.annotations, *(recording.truth.events if recording.truth else ())]
    browse(Signals(recording, events=sorted(set(events))), "recordings", editing)
    spans = sorted({*events, *editing.marks(recording)})
    with st.expander(f"Annotations and marks ({len(spans):,})"):
        table(pd.DataFrame(spans, columns=["onset (s)", "duration (s)", "description"]))


@step
def _channel_spectra(recording: Recording) -> Chart:
    return Chart(
        "",
        channel_spectra(recording, HIGHEST_HZ),
        "A line for each EEG channel, with the median of the good ones in bold. Bad channels are "
        "dotted. Look for alpha near 10 Hz, for mains hum, and for a line that leaves the others.",
    )


def spectrum(study: Study) -> None:
    about(
        "Each channel's power at each frequency.",
        r"Welch's method: the mean of $|\mathrm{FFT}(w\,x)|^2$ over 2 s Hann windows $w$ that "
        "overlap by half and avoid bad spans.",
    )
    _, recording = _recording(study)
    show(_channel_spectra(recording), "spectrum")
    if mains := find_mains(recording):
        message(
            f"There is mains hum at {mains:g} Hz. A notch under Preprocessing removes it.", "info"
        )


@step
def _mean_spectra(recordings: dict[str, Recording]) -> Chart:
    return Chart(
        "Power spectrum",
        spectra(recordings, HIGHEST_HZ),
        "The mean over EEG channels; the band covers the middle 80% of them.",
    )


def preprocessing(study: Study) -> None:
    space = workspace()
    raw = replace(study, preprocessing=Preprocessing(), cleaning=()).recordings()

    def store(settings: Preprocessing) -> None:
        space.study = replace(space.study, preprocessing=settings)
        st.rerun()

    about(
        "For every recording, before any method. Each method also has its own filter.",
        "In order: crop; fourth-order Butterworth high-pass and low-pass with the notch, run "
        "forwards and backwards so that nothing shifts in time; polyphase resampling; reference. "
        "Each stretch between gaps, joins and bad spans is filtered on its own.",
    )
    names = list(dict.fromkeys(name for one in raw for name in one.names))
    settings_form(
        lambda: space.study.preprocessing, store, "preprocessing", channels=names, columns=4
    )
    index = pick_recording(raw, "recordings.which")
    after = replace(study, cleaning=()).recordings()[index]
    changed = study.preprocessing != Preprocessing()
    show(_mean_spectra({"before": raw[index], "after": after} if changed else {"EEG": after}))
