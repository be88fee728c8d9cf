"""The muscle method's figures, each of one recording's cleaning."""

from analysis.core.result import Chart
from analysis.muscle.figures.classifier import confusion, embedding, importance, mcc_curve
from analysis.muscle.figures.components import (
    autocorrelations,
    component_maps,
    component_spectrum,
    component_traces,
    eye_correlations,
    eye_maps,
    eye_traces,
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
    "component_maps",
    "component_spectrum",
    "component_traces",
    "confusion",
    "embedding",
    "eye_correlations",
    "eye_maps",
    "eye_traces",
    "fit",
    "importance",
    "largest_burst",
    "mcc_curve",
    "report_charts",
    "spectra_chart",
    "strip",
]


def report_charts(c: Cleaning, *, classifier: bool) -> list[Chart]:
    charts = [strip(c)]
    if c.eyes:
        charts.append(eye_correlations(c.eyes, c.settings.eye_correlation))
    charts += [autocorrelations(c), component_maps(c)]
    if classifier:
        charts += [importance(c), mcc_curve(c), confusion(c), embedding(c, "PCA")]
    charts += [largest_burst(c), spectra_chart(c)]
    return [*charts, fit(c)] if len(c.windows) else charts
