"""Microstates: from GFP peaks to a comparison of conditions."""

from analysis.microstates import METHOD
from dashboard.page import MethodPage
from dashboard.tabs.microstates import clusters, dynamics, peaks

MethodPage(METHOD).tabs(
    {
        "GFP peaks": peaks.gfp_peaks,
        "Outliers": peaks.outliers,
        "Number of maps": clusters.number_of_maps,
        "Maps": clusters.microstate_maps,
        "Silhouettes": clusters.silhouettes,
        "Embedding": clusters.embedding,
        "Other clusterings": clusters.other_clusterings,
        "Dynamics": dynamics.sequence,
        "Conditions": dynamics.conditions,
    },
    first="Maps",
)
