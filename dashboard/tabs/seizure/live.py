"""The recording fed to the detector window by window, as a monitor would get it."""

import time
from dataclasses import replace

import numpy as np
import streamlit as st

from analysis.seizure import figures
from analysis.seizure.steps.replay import STAGES, Tick, replay
from dashboard.tabs.seizure.signals import Page, window_chart
from dashboard.widgets.display import about, message, show

WINDOWS, AT_ONCE = 36, 8
PAUSE_SECONDS = 0.35


def live(page: Page) -> None:
    about(
        "The recording, fed to the detector window by window.",
        "Each window is filtered, decomposed and classified when it ends, from earlier samples "
        "alone. After training, the classifier is that of the fold which left out the first "
        "window. The scan, which needs later samples, holds nothing back here. "
        "It keeps up if a window takes less time than the step to the next.",
    )
    result, index = page.result, page.pick_recording()
    track, onsets = result.tracks[index], result.windows[index].onsets
    if not len(track.onsets):
        message("No window of this recording was scored. Choose another.", "info")
        return
    event = next((span[0] for span in track.seizures or track.events), 0.0)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        earliest, latest = float(onsets[0]), float(onsets[-1])
        start = st.number_input(
            "From (s)",
            earliest,
            latest,
            float(np.clip(event - 60, earliest, latest)),
            step=5.0,
            format="%.0f",
            key=f"seizure.replay.{track.name}.{earliest:g}",
            width=180,
            help="Where the replay starts.",
        )
        playing = st.button("Play", icon=":material/play_arrow:", type="primary", help="Sped up.")
        st.button("Stop", help="Go back to the first few windows.")
    first = min(int(np.searchsorted(onsets, start)), len(onsets) - 1)
    end = float(onsets[min(first + WINDOWS, len(onsets)) - 1]) + track.window_s
    area = st.empty()

    def draw(ticks: list[Tick]) -> None:
        now, probability, alarm = (
            np.array([getattr(tick, name) for tick in ticks])
            for name in ("now", "probability", "alarm")
        )
        last, key = ticks[-1], f"seizure.live.{len(ticks)}"
        with area.container():
            show(figures.live_timeline(track, now, probability, alarm, end), f"{key}.timeline")
            left, right = st.columns([3, 2], gap="large")
            with left:
                onset = last.now - track.window_s
                window = window_chart(page, index, last.signals, last.channels, onset)
                show(replace(window, title="The latest window"), f"{key}.window")
            with right:
                seconds = np.array([tick.seconds for tick in ticks])
                show(figures.stage_times(STAGES, seconds, track.step_s), f"{key}.stages")

    if not playing:
        draw(
            page.space.hold(
                "replay",
                (result, index, first),
                lambda: list(replay(result, index, first, AT_ONCE)),
            )
        )
        return
    ticks: list[Tick] = []
    for tick in replay(result, index, first, WINDOWS):
        draw(ticks := [*ticks, tick])
        time.sleep(PAUSE_SECONDS)
