"""An evaluation: confusion matrices, and the share found in each recording."""

import plotly.graph_objects as go

from analysis.core.cache import step
from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures import confusion_matrix
from analysis.figures.style import GREY, RED, figure, named_ticks
from analysis.ocular.steps.evaluation import TRUTH, Evaluation
from analysis.ocular.steps.library import CLASSES

MOST_NAMES = 24


@step
def confusions(evaluation: Evaluation) -> list[Chart]:
    """Of the four classes, then of ocular against EEG."""
    known = "True class" if evaluation.scheme == TRUTH else "Class in the library"
    axes = {"x": "Class retrieved", "y": known}
    four = confusion_matrix(evaluation.matrix, CLASSES, None, **axes)
    two = confusion_matrix(evaluation.counts.matrix, ("EEG", "ocular"), None, **axes)
    two.update_layout(height=four.layout.height)
    caption = f"Counts and shares of each row ({evaluation.scheme}). The diagonal is right."
    return [
        Chart("Four classes", four, caption),
        Chart("Ocular against EEG", two, "Its diagonal holds the specificity and the sensitivity."),
    ]


@step
def share_found(evaluation: Evaluation) -> Chart:
    table = evaluation.by_recording().dropna()
    named = len(table) <= MOST_NAMES
    if not named:
        table = table.sort_values("share_found")
    counts = [f"{found} of {n}" for found, n in zip(table.found, table.ocular, strict=True)]
    bars = go.Bar(
        y=100 * table.share_found,
        marker_color=RED,
        text=counts if named else None,
        hovertext=[f"{plotly_text(r)}: {c}" for r, c in zip(table.recording, counts, strict=True)],
        hoverinfo="text",
        width=0.6 if named else None,
    )
    drawing = figure(
        [bars],
        "Recording" if named else f"{len(table)} recordings, from worst to best",
        "Ocular components found (%)",
        320,
        yaxis={"range": [0, 102]},
        margin={"t": 10},
        xaxis=named_ticks(list(table.recording) if named else []),
    )
    if (overall := evaluation.counts.sensitivity) is not None:
        drawing.add_hline(100 * overall, line={"color": GREY, "dash": "dash"})
    caption = "The dashed line is the sensitivity over all. Recordings with nothing to find are "
    return Chart("Share found in each recording", drawing, caption + "left out.")
