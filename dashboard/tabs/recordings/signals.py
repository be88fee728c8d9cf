"""The viewer, the spectrum and preprocessing."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from analysis.core.cache import step
from analysis.core.recording import Annotation, Recording
from analysis.core.result import Chart
from analysis.figures import spectra, traces
from analysis.figures.signals import window
from analysis.measures.spectra import find_mains
from analysis.preprocess import Preprocessing
from analysis.workflow.study import Study
from dashboard.state.workspace import workspace
from dashboard.widgets.controls import pick, pick_recording, settings_form
from dashboard.widgets.display import how_it_works, message, show, table
from dashboard.widgets.viewer import View, mark_spans, scroll

ROWS_IN_VIEW = 64


def _recording(study: Study) -> tuple[int, Recording]:
    recordings = workspace().recordings(study)
    index = pick_recording(recordings, "recordings.which")
    return index, recordings[index]


def viewer(study: Study) -> None:
    which, rows_at = st.columns([2, 1])
    with which:
        index, recording = _recording(study)
    voltages = [i for i, c in enumerate(recording.channels) if c.type in ("eeg", "eog", "emg")]
    others = [i for i in range(len(recording.channels)) if i not in voltages]
    groups = {
        f"{kind}: {recording.names[part[0]]} to {recording.names[part[-1]]}": tuple(part)
        for kind, rows in (("EEG and EOG", voltages), ("Other", others))
        for first in range(0, len(rows), ROWS_IN_VIEW)
        if (part := rows[first : first + ROWS_IN_VIEW])
    }
    with rows_at:
        group = pick("Channels", list(groups), "recordings.rows", "Which channels are in view.")
    view = scroll(recording.duration, "recordings")
    show(_signals(recording, list(groups.values())[group], view), "recordings.signals")

    spans = _spans(recording)
    with st.expander(f"Annotations and labels ({len(spans):,})"):
        table(pd.DataFrame(spans, columns=["onset (s)", "duration (s)", "description"]))
    with st.expander("Mark bad spans"):
        st.caption("Every method leaves these out, and no filter or window crosses one.")
        start = study.preprocessing.crop_start_s
        marked = [Annotation(a - start, b, c) for a, b, c in study.edits()[index].bad_spans]
        stop = recording.duration
        shown = [span for span in marked if span.end > 0 and span.onset < stop]
        mark_spans(study, index, shown, "BAD_marked", view=view[:2], field="bad_spans")


def _spans(recording: Recording) -> list[Annotation]:
    own = [a for a in recording.annotations if not a.is_bad]
    planted = recording.truth.events if recording.truth else ()
    return sorted({*own, *(recording.labels or ()), *planted, *recording.bad_spans})


@step
def _signals(recording: Recording, rows: tuple[int, ...], view: View) -> Chart:
    samples, channels = (
        window(recording, view.start, view.length),
        [recording.channels[i] for i in rows],
    )
    signals = recording.data[list(rows), samples]
    voltage = channels[0].type in ("eeg", "eog", "emg")
    if not voltage:  # in units of their own, so each fills its row
        signals = signals / signals.std(axis=1, keepdims=True).clip(min=1e-12)
    drawing = traces(
        {"signal": signals},
        [f"{c.name} (bad)" if c.bad else c.name for c in channels],
        recording.sfreq,
        samples.start / recording.sfreq,
        spans=_spans(recording),
        scale=view.scale if voltage else 6,
        unit="µV" if voltage else "",
    )
    scale = "The bar is the distance between rows" if voltage else "Each row has its own scale"
    return Chart("", drawing, f"{scale}. Shading shows annotations, and bad spans in grey.")


@step
def _spectrum(recordings: dict[str, Recording]) -> Chart:
    return Chart(
        "Power spectrum",
        spectra(recordings, highest=130),
        "The mean over EEG channels; the band covers the middle 80% of them. Look for alpha near "
        "10 Hz and for mains hum at 50 or 60 Hz.",
    )


def spectrum(study: Study) -> None:
    _, recording = _recording(study)
    show(_spectrum({"EEG": recording}))
    if mains := find_mains(recording):
        message(
            f"There is mains hum at {mains:g} Hz. A notch under Preprocessing removes it.", "info"
        )
    how_it_works(
        r"Welch's method: the mean of $|\mathrm{FFT}(w\,x)|^2$ over 2 s Hann windows $w$ that "
        "overlap by half and avoid bad spans."
    )


def preprocessing(study: Study) -> None:
    space = workspace()
    raw = replace(study, preprocessing=Preprocessing(), cleaning=()).recordings()

    def store(settings: Preprocessing) -> None:
        space.study = replace(space.study, preprocessing=settings)
        st.rerun()

    st.caption("For every recording, before any method. Each method also has its own filter.")
    names = list(dict.fromkeys(name for one in raw for name in one.names))
    settings_form(
        lambda: space.study.preprocessing, store, "preprocessing", channels=names, columns=4
    )
    index = pick_recording(raw, "recordings.which")
    after = replace(study, cleaning=()).recordings()[index]
    changed = study.preprocessing != Preprocessing()
    show(_spectrum({"before": raw[index], "after": after} if changed else {"EEG": after}))
    how_it_works(
        "In order: crop; fourth-order Butterworth high-pass and low-pass with the notch, run "
        "forwards and backwards so that nothing shifts in time; polyphase resampling; reference. "
        "Each stretch between gaps, joins and bad spans is filtered on its own."
    )
