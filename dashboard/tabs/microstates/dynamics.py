"""The sequence of microstates."""

import streamlit as st

from analysis.core.result import Number
from analysis.microstates.figures import dynamics
from analysis.microstates.steps.dynamics import MEAN_GFP, MEASURES
from dashboard.page import MethodPage
from dashboard.widgets.controls import pick
from dashboard.widgets.display import about, numbers, show, table


def sequence(page: MethodPage) -> None:
    result = page.result
    about(
        "How long each map holds, and which follows which.",
        "Back-fitting gives each peak, or each sample, the map with the highest $|r|$. Coverage is "
        "a map's share of the time, and occurrence its segments a second. Quasi-independence "
        "expects transitions from how often each map is entered and left, so a map that merely "
        "lasts longer changes nothing.",
    )
    left, right = st.columns(2, gap="large")
    with left:
        show(dynamics.durations(result.dynamics, min(one.sfreq for one in result.outlines)))
    with right:
        area = st.container()
        choices = ["all", *result.dynamics.sequences["condition"].unique()]
        help = "The recordings whose transitions are averaged."
        chosen = len(choices) > 2 and pick("Condition", choices, "microstates.condition", help)
        model = result.settings.expected_transitions
        with area:
            show(dynamics.transitions(result.dynamics, model, choices[chosen] if chosen else ""))
    st.markdown("#### Means over the recordings", anchors=False)
    titles = MEASURES | MEAN_GFP
    by_map = result.metrics.groupby("map", sort=False)[list(titles)].mean().reset_index()
    table(by_map.rename(columns={"map": "Map", **titles}))
    before, after = result.backfit_gev()
    means = result.dynamics.sequences.join(result.statistics.complexity).mean(numeric_only=True)
    numbers(
        [
            Number("GEV, best map", before, "Every sample with its best map.", "{:.1%}"),
            Number("GEV, as labelled", after, "What steadier labels leave of it.", "{:.1%}"),
            Number(
                "Entropy rate",
                means["entropy_rate_bits_per_s"],
                "The surprise in each label, read every 10 ms, given the three before it.",
                "{:.0f} bits/s",
            ),
            Number("Lempel-Ziv", means["lempel_ziv"], "New phrases, over those of random labels."),
            Number("Hurst exponent", means["hurst"], "Above 0.5, the sequence has a long memory."),
        ]
    )
