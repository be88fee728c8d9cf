"""A page with a day of EEG that exists only as it is asked for, and candidates to review."""

import numpy as np
import streamlit as st

from analysis.core.recording import Channel
from analysis.figures.browser import Event, Signals
from analysis.io import Source
from dashboard.widgets.browser import browse, jump

SFREQ, CHANNELS = 256, 40
state = st.session_state
read = state.setdefault("read", [])
candidates = state.setdefault(
    "candidates", [Event(onset, 4, "seizure") for onset in (70_000, 300, 40_000)]
)


def fetch(start, stop):
    """Each sample is its own minute."""
    read.append(stop - start)
    return np.tile(np.arange(start, stop) / SFREQ / 60, (CHANNELS, 1))


def review(decision):
    index, status, onset, duration = decision
    candidates[index] = Event(onset, duration, "seizure", status=status)


channels = tuple(Channel(f"E{i + 1}") for i in range(CHANNELS))
day = Source(fetch=fetch, sfreq=SFREQ, n_samples=86_400 * SFREQ, channels=channels)
st.title("A day")
browse(Signals(day, candidates=candidates), "day", on_review=review, height=360)
st.button("Jump", on_click=jump, args=("day", 50_000, "E38", 2))
st.text(" | ".join(f"{one.onset:g} {one.duration:g} {one.status}" for one in candidates))
st.caption(f"{sum(read) / SFREQ:.0f}")
