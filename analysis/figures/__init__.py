"""Plotly builders that the methods share. They escape the names and labels that they are given."""

from analysis.figures.matrices import confusion_matrix, heat_map
from analysis.figures.points import scatter_groups
from analysis.figures.scalp import electrode_layout, scalp_maps
from analysis.figures.signals import before_after, channel_spectra, spectra, traces
from analysis.figures.trees import dendrogram
from analysis.figures.violins import distributions

__all__ = [
    "before_after",
    "channel_spectra",
    "confusion_matrix",
    "dendrogram",
    "distributions",
    "electrode_layout",
    "heat_map",
    "scalp_maps",
    "scatter_groups",
    "spectra",
    "traces",
]
