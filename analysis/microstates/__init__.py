"""EEG microstates: the few scalp maps that resting EEG moves between, and their dynamics."""

from analysis.core.method import Attachment, Method
from analysis.microstates.lessons import LESSON
from analysis.microstates.pipeline import run
from analysis.microstates.prose import KMEANS, PAPER
from analysis.microstates.result import MicrostateResult
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps.kmeans import modified_kmeans
from analysis.microstates.steps.silhouettes import silhouette
from analysis.microstates.steps.template_files import read_template
from analysis.simulate.microstates import example

METHOD = Method(
    name="microstates",
    title="Microstates",
    sentence="Finds the few scalp maps that resting EEG moves between, and compares conditions "
    "and groups by how long and how often each map holds.",
    settings=MicrostateSettings,
    run=run,
    example=example,
    lesson=LESSON,
    streams=True,
    paper="Rossi et al.",
    references=(PAPER, KMEANS),
    attachment=Attachment(
        keyword="template",
        label="Template",
        help="A MICROSTATELAB .set or a saved maps.csv. The recordings are fitted to its maps.",
        read=read_template,
    ),
)

__all__ = [
    "METHOD",
    "MicrostateResult",
    "MicrostateSettings",
    "modified_kmeans",
    "read_template",
    "run",
    "silhouette",
]
