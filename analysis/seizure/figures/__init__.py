"""The figures of seizure detection."""

from analysis.seizure.figures.live import live_timeline, stage_times
from analysis.seizure.figures.modes import hilbert, modes, window_traces
from analysis.seizure.figures.points import best_features, embedding, feature_violins
from analysis.seizure.figures.scores import confusions, curves, leak, nearest_kin
from analysis.seizure.figures.timelines import overview, timeline
from analysis.seizure.figures.trends import candidates_overview, trend
from analysis.seizure.figures.views import candidates_view, events_view

__all__ = [
    "best_features",
    "candidates_overview",
    "candidates_view",
    "confusions",
    "curves",
    "embedding",
    "events_view",
    "feature_violins",
    "hilbert",
    "leak",
    "live_timeline",
    "modes",
    "nearest_kin",
    "overview",
    "stage_times",
    "timeline",
    "trend",
    "window_traces",
]
