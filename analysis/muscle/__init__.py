"""Muscle artifacts: TDSEP, BSS-CCA and a random forest, or a filter fitted to each burst."""

from analysis.core.method import Method
from analysis.muscle.lessons import LESSON
from analysis.muscle.pipeline import run
from analysis.muscle.prose import REFERENCES
from analysis.muscle.result import MuscleResult
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.separation import Separation, bss_cca, tdsep
from analysis.simulate.muscle import add_bursts, example

__all__ = ["METHOD", "MuscleResult", "MuscleSettings", "Separation", "bss_cca", "run", "tdsep"]

METHOD = Method(
    name="muscle",
    title="Muscle artifacts",
    sentence="Finds muscle activity in the EEG and subtracts it, sparing the brain signal beneath.",
    settings=MuscleSettings,
    run=run,
    example=example,
    lesson=LESSON,
    cleans=True,
    plant=add_bursts,
    paper="Anastasiadou et al.",
    references=REFERENCES,
)
