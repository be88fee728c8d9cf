"""Which windows train and which test."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.core.arrays import Array
from analysis.core.errors import UserError
from analysis.seizure.settings import SeizureSettings

# From the strictest to the one that leaks.
SCHEMES = {
    "patient": "Patients left out",
    "recording": "Recordings left out",
    "time": "Blocks of time left out",
    "random": "Random folds (leaks)",
}
NEEDS = {
    "patient": "a subject for every recording, and seizure and normal windows each from at least "
    "two patients",
    "recording": "seizure and normal windows each in at least two recordings",
    "time": "seizure and normal windows far enough apart in time not to overlap",
    "random": "at least two seizure windows and two normal ones",
}
ONE_BY_ONE = 20  # up to this many groups are left out singly
PARTS = 5  # of a lone seizure

Fold = tuple[Array, Array]  # the rows that train, and those that test


@dataclass(frozen=True, eq=False)
class Index:
    """Where each window comes from, in order of recording and time. Arrays are (windows,)."""

    seizure: Array
    recording: Array  # numbered in order of name
    patient: Array  # likewise; -1 where unknown
    onset: Array
    window_s: float

    def take(self, rows: Array) -> "Index":
        return Index(
            self.seizure[rows],
            self.recording[rows],
            self.patient[rows],
            self.onset[rows],
            self.window_s,
        )


@dataclass(frozen=True)
class Plan:
    scheme: str  # a key of SCHEMES, or "auto"
    per_patient: bool
    n_folds: int
    seed: int

    @classmethod
    def of(cls, settings: SeizureSettings) -> "Plan":
        return cls(settings.validation, settings.per_patient, settings.n_folds, settings.seed)


def make_folds(index: Index, plan: Plan) -> tuple[str, list[Fold]]:
    """The scheme and its folds. Within patients, one that cannot be split is in no fold."""
    if plan.scheme != "auto":
        if folds := possible_folds(index, plan.scheme, plan):
            return plan.scheme, folds
        within = ", within one patient" * (plan.per_patient and plan.scheme != "patient")
        raise UserError(
            f"Validation by {plan.scheme} needs {NEEDS[plan.scheme]}{within}. Add recordings or "
            'labels, or set "Validation" to auto.'
        )
    options = {s: possible_folds(index, s, plan) for s in list(SCHEMES)[plan.per_patient :]}
    tested = {scheme: sum(len(test) for _, test in folds) for scheme, folds in options.items()}
    scheme = max(tested, key=tested.__getitem__)  # the first of those that test the most
    if not options[scheme]:
        raise UserError(
            f"Validation needs {NEEDS['random']}. Label more of the signal, or shorten the window."
        )
    return scheme, options[scheme]


def possible_folds(index: Index, scheme: str, plan: Plan) -> list[Fold]:
    """Empty where some fold would train on one class."""
    owners = index.patient * (plan.per_patient and scheme != "patient")
    folds = []
    for owner in np.unique(owners):
        rows = np.flatnonzero(owners == owner)
        own = _split(index.take(rows), scheme, plan)
        folds += [(rows[train], rows[test]) for train, test in own]
    return folds


def _split(index: Index, scheme: str, plan: Plan) -> list[Fold]:
    if not len(index.seizure) or (scheme == "patient" and (index.patient < 0).any()):
        return []
    if scheme == "random":
        options = [_deal(np.arange(len(index.seizure)), index.seizure, plan, singly=0)]
    elif scheme == "time":
        options = [_deal(_around_seizures(index), index.seizure, plan), _parts_of_classes(index)]
    else:
        options = [_deal(getattr(index, scheme), index.seizure, plan)]
    for fold_of in options:
        tests = [fold_of == fold for fold in np.unique(fold_of)]
        trains = [_clear_of(test, index) if scheme == "time" else ~test for test in tests]
        if all(0 < index.seizure[train].sum() < train.sum() for train in trains):
            return list(zip(trains, tests, strict=True))
    return []


def _deal(groups: Array, seizure: Array, plan: Plan, singly: int = ONE_BY_ONE) -> Array:
    """Each window's fold. Whole groups are dealt out like cards, sorted by the classes in them."""
    _, group = np.unique(groups, return_inverse=True)
    share = np.bincount(group, seizure) / np.bincount(group)
    if len(share) <= singly:
        return group
    order = np.random.default_rng(plan.seed).permutation(len(share))
    order = order[np.argsort((share[order] > 0) * 1 + (share[order] == 1), kind="stable")]
    return (np.argsort(order) % plan.n_folds)[group]


def _around_seizures(index: Index) -> Array:
    """A block for each seizure, reaching halfway to the next."""
    rows = np.flatnonzero(index.seizure)
    cuts = [(a + b + 1) // 2 for a, b in pairwise(rows) if b > a + 1]
    return np.searchsorted(cuts, np.arange(len(index.seizure)), side="right")


def _parts_of_classes(index: Index) -> Array:
    """Each class cut into consecutive parts: all that one seizure allows."""
    fold_of = np.zeros(len(index.seizure), dtype=np.int64)
    for rows in (index.seizure, ~index.seizure):
        fold_of[rows] = np.arange(rows.sum()) * PARTS // max(rows.sum(), 1)
    return fold_of


def _clear_of(test: Array, index: Index) -> Array:
    """The windows that share no sample with a test window."""
    time = index.onset + index.recording * (index.onset.max() + 2 * index.window_s)
    tested, reach = np.sort(time[test]), index.window_s - 0.02  # onsets are rounded to samples
    return np.searchsorted(tested, time - reach) == np.searchsorted(tested, time + reach)
