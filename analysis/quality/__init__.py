"""Quality: find faulty channels, bad stretches, hum and heartbeat, and repair them."""

from analysis.core.method import Method
from analysis.quality.lessons import LESSON
from analysis.quality.pipeline import run
from analysis.quality.prose import REFERENCES
from analysis.quality.result import QualityResult
from analysis.quality.settings import QualitySettings
from analysis.simulate.faults import example

__all__ = ["METHOD", "QualityResult", "QualitySettings", "run"]

METHOD = Method(
    name="quality",
    title="Quality",
    sentence="Says whether a recording is usable, and repairs its channels, hum and heartbeat.",
    settings=QualitySettings,
    run=run,
    example=example,
    lesson=LESSON,
    cleans=True,
    references=REFERENCES,
)
