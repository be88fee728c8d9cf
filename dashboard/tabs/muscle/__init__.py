"""The tabs of the Muscle artifacts page."""

from collections.abc import Callable

from analysis.muscle import MuscleSettings
from dashboard.tabs.muscle import cleaning, paper
from dashboard.tabs.muscle.cleaning import Page


def layout(s: MuscleSettings) -> tuple[dict[str, Callable[[Page], None]], dict[str, str]]:
    """The tabs for these settings, and the way to each from its label under any others."""
    adaptive, bursts = s.removal == "adaptive", s.removal != "everywhere"
    steps = [  # its label where it ran and where it did not, whether it ran, and its content
        ("Eyes (TDSEP)", "Paper: eyes", s.tdsep, paper.eyes),
        ("Bursts" if bursts else "Labels", "", True, cleaning.bursts),
        ("Filter", "", adaptive, cleaning.adaptive_filter),
        ("Components", "Paper: components", not adaptive, paper.components),
        ("Classifier", "Paper: classifier", s.uses_classifier, paper.classifier),
        ("Before and after", "", True, cleaning.before_and_after),
        ("Spectra", "", True, cleaning.spectra),
    ]
    tabs: dict[str, Callable[[Page], None]] = {label: tab for label, _, ran, tab in steps if ran}
    tabs |= {label: tab for _, label, ran, tab in steps if label and not ran}
    formerly = {"Bursts": "Labels", "Labels": "Bursts", "Spectra and fit": "Spectra"}
    formerly["Filter"] = "Before and after"
    for label, other, _, _ in steps:
        formerly |= {label: other, other: label} if other else {}
    return tabs, formerly
