"""Eye artifacts: ICA, clusters, nearest cases and removal."""

from analysis.ocular import METHOD
from dashboard.page import MethodPage
from dashboard.tabs.ocular import components, library

MethodPage(METHOD).tabs(
    {
        "Components": components.ica,
        "Clusters": components.clusters,
        "Library": library.library,
        "Decisions": components.decisions,
        "Evaluation": library.evaluation,
        "Before and after": components.before_and_after,
    },
    first="Before and after",
)
