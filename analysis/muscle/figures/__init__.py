"""The muscle method's figures, each of one recording's cleaning."""

from analysis.core.result import Chart
from analysis.muscle.figures.browsing import (
    cleaned_signals,
    component_signals,
    eye_signals,
    marked_signals,
)
from analysis.muscle.figures.classifier import confusion, embedding, importance, mcc_curve
from analysis.muscle.figures.components import (
    autocorrelations,
    component_maps,
    component_spectrum,
    eye_correlations,
    eye_maps,
)
from analysis.muscle.figures.filter import (
    filter_gain,
    filter_maps,
    filter_spectrum,
    loudest,
    n_sources,
    stretches,
)
from analysis.muscle.figures.signals import (
    busiest_start,
    fit,
    largest_burst,
    spectra_chart,
    strip,
)
from analysis.muscle.steps.record import Cleaning

__all__ = [
    "autocorrelations",
    "busiest_start",
    "cleaned_signals",
    "component_maps",
    "component_signals",
    "component_spectrum",
    "confusion",
    "embedding",
    "eye_correlations",
    "eye_maps",
    "eye_signals",
    "filter_gain",
    "filter_maps",
    "filter_spectrum",
    "fit",
    "importance",
    "largest_burst",
    "loudest",
    "marked_signals",
    "mcc_curve",
    "n_sources",
    "report_charts",
    "spectra_chart",
    "stretches",
    "strip",
]


def report_charts(c: Cleaning) -> list[Chart]:
    """Of the steps that had a part in the cleaning."""
    charts = [strip(c)]
    if c.eyes:
        charts.append(eye_correlations(c.eyes, c.settings.eye_correlation))
    if found := stretches(c):
        charts += [filter_maps(c, loudest(found)), filter_gain(c, loudest(found))]
    if not c.filter or c.overruled:
        charts += [autocorrelations(c), component_maps(c)]
    if c.settings.uses_classifier and not c.obstacle:
        charts += [importance(c), mcc_curve(c), confusion(c), embedding(c, "PCA")]
    charts += [largest_burst(c), spectra_chart(c)]
    return [*charts, fit(c)] if len(c.windows) else charts
