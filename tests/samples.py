"""Small simulated studies, written as files."""

import csv
from dataclasses import replace
from functools import cache

from analysis.io import edf_bytes
from analysis.simulate import Simulation, simulate_rest
from analysis.workflow.methods import NAMES, get_method

SMALL = Simulation(n_channels=8, n_subjects=2)
COMMANDS = {name: ["seizure", "train"] if name == "seizure" else [name] for name in NAMES}


@cache
def example(method):
    return get_method(method).example(SMALL)


def write_study(folder, method):
    """The method's example as EDF files, with its labels as annotations. Returns the table."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [("file", "subject", "condition")]
    for recording in example(method):
        marked = replace(recording, annotations=recording.labels or recording.annotations)
        (folder / f"{recording.name}.edf").write_bytes(edf_bytes(replace(marked, labels=None)))
        rows.append((f"{recording.name}.edf", recording.subject, recording.condition))
    with (folder / "study.csv").open("w", newline="") as table:
        csv.writer(table).writerows(rows)
    return folder / "study.csv"


@cache
def _short():
    return edf_bytes(simulate_rest(SMALL, duration=12))


def write_short(path):
    """A few seconds of rest, for tests that are not about a method."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(_short())
    return path
