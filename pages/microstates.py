"""Microstates: from GFP peaks to tests of conditions and groups."""

from analysis.microstates import METHOD
from dashboard.page import MethodPage
from dashboard.tabs.microstates import clusters, dynamics, effects, peaks

MethodPage(METHOD).tabs(
    {
        "GFP peaks": peaks.gfp_peaks,
        "Number of maps": clusters.number_of_maps,
        "Maps": clusters.microstate_maps,
        "Silhouettes": clusters.silhouettes,
        "Embedding": clusters.embedding,
        "Other clusterings": clusters.other_clusterings,
        "Dynamics": dynamics.sequence,
        "Conditions": effects.effects,
    },
    first="Maps",
    detail="GFP peaks",
    formerly={"Outliers": "GFP peaks"},
)
