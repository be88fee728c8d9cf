"""Fit and cross-validate. Channels, scaling and the classifier all come from the training rows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.core.arrays import Array
from analysis.core.cache import step
from analysis.core.errors import UserError
from analysis.core.text import listing
from analysis.core.threads import thread_map
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.baseline import REFERENCE_UV, rescale, with_background
from analysis.seizure.steps.classifiers.learners import Classifier, Learner
from analysis.seizure.steps.features import Layout, Windows
from analysis.seizure.steps.folds import Fold, Index, Plan, make_folds
from analysis.seizure.steps.labels import Spans, label_windows
from analysis.seizure.steps.windows import Extraction

ALONE = 0.2  # of the seizure windows may lack a background


@dataclass(frozen=True, eq=False)
class Dataset:
    """The labelled windows of all recordings, one after another."""

    windows: tuple[Windows, ...]
    index: Index
    alone: Array  # (recordings,) all seizure, like all of its patient's

    @property
    def has_background(self) -> bool:
        return self.windows[0].usual is not None

    @cached_property
    def owner(self) -> Array:
        """(windows,) positions in `windows`."""
        return np.repeat(np.arange(len(self.windows)), [len(one.onsets) for one in self.windows])

    def split(self, values: Array) -> list[Array]:
        """(windows,) values by recording."""
        return np.split(values, np.cumsum([len(one.onsets) for one in self.windows])[:-1])

    def common_channels(self, rows: Array) -> list[str]:
        owners = np.unique(self.owner[rows])
        return sorted(set.intersection(*(set(self.windows[i].channels) for i in owners)))


@dataclass(frozen=True)
class Design:
    """How a classifier is made from windows."""

    layout: Layout
    n_channels: int  # to choose; 0 keeps all
    learner: Learner

    @classmethod
    def of(cls, settings: SeizureSettings) -> "Design":
        layout = Layout(settings.features, settings.pool_channels)
        return cls(layout, 0 if settings.channels else settings.n_channels, Learner.of(settings))


@dataclass(frozen=True, eq=False)
class Validation:
    scheme: str
    folds: list[Fold]
    probability: Array  # (windows,) from the fold that left the window out; NaN if none did
    channels: tuple[tuple[str, ...], ...]  # chosen in each fold


@step
def assemble(
    windows: tuple[Windows, ...],
    seizures: tuple[Spans, ...],
    names: tuple[str, ...],
    subjects: tuple[str, ...],
    how: Extraction,
    amplitude: str,
) -> Dataset:
    """Where the seizures have no normal EEG beside them, `background` gives way to µV."""
    window_s, sizes = how.window_s, [len(one.onsets) for one in windows]
    labels = [label_windows(w.onsets, window_s, s) for w, s in zip(windows, seizures, strict=True)]
    owners = [subject or i for i, subject in enumerate(subjects)]
    normal = {owner for owner, own in zip(owners, labels, strict=True) if not own.all()}
    alone = np.array([owner not in normal for owner in owners])
    if amplitude == "relative":
        windows = tuple(rescale(windows, owners, REFERENCE_UV))
    elif amplitude == "background" and np.dot(alone, sizes) <= ALONE * sum(map(np.sum, labels)):
        windows = tuple(with_background(windows, owners, how.step_s))
    patient = np.where([bool(s) for s in subjects], np.unique(subjects, return_inverse=True)[1], -1)
    index = Index(
        seizure=np.concatenate(labels),
        recording=np.repeat(np.unique(names, return_inverse=True)[1], sizes),
        patient=np.repeat(patient, sizes),
        onset=np.concatenate([one.onsets for one in windows]),
        window_s=window_s,
    )
    if index.seizure.all():
        raise UserError(
            "Every window is labelled a seizure, and training needs both classes. Add normal EEG, "
            "or mark only the seizures."
        )
    if not index.seizure.any():
        raise UserError(
            f"No seizure fills half of a usable {window_s:g} s window, so there is only one "
            "class to train on. Shorten the window, or check the labels."
        )
    return Dataset(windows, index, alone & (np.array(sizes) > 0))


@step
def feature_rows(dataset: Dataset, layout: Layout) -> Array:
    """(windows, features); NaN for a recording without the layout's channels."""
    width = len(layout.names(dataset.windows[0].statistics.shape[2]))
    return np.concatenate(
        [
            layout.rows(one)
            if set(layout.channels) <= set(one.channels)
            else np.full((len(one.onsets), width), np.nan, dtype=np.float32)
            for one in dataset.windows
        ]
    )


def choose_layout(dataset: Dataset, design: Design, train: Array, used: Array) -> Layout:
    """Of the channels that the `used` rows share, those that grow most in `train`'s seizures."""
    layout = replace(design.layout, kind="background") if dataset.has_background else design.layout
    if layout.pooled and not design.n_channels:
        return layout
    if not (names := dataset.common_channels(used)):
        first = listing(dataset.windows[0].channels)
        raise UserError(
            f"The recordings share no channel (the first has {first}). Give their channels the "
            'same names, or turn on "Pool the channels" and set "Best channels" to all.'
        )
    if 0 < design.n_channels < len(names):
        growth = [_growth(_levels(dataset, n)[train], dataset.index.seizure[train]) for n in names]
        best = np.argsort(-np.array(growth), kind="stable")[: design.n_channels]
        names = [names[i] for i in sorted(best)]
    return replace(layout, channels=tuple(names))


def _levels(dataset: Dataset, channel: str) -> Array:
    return np.concatenate(
        [
            one.levels[:, one.channels.index(channel)]
            if channel in one.channels
            else np.full(len(one.onsets), np.nan)
            for one in dataset.windows
        ]
    )


def _growth(levels: Array, seizure: Array) -> float:
    """The rise of log SD in seizures, over its spread."""
    during, between = (np.log(levels[rows & (levels > 0)]) for rows in (seizure, ~seizure))
    if not (len(during) and len(between)):
        return -np.inf
    return (during.mean() - between.mean()) / np.sqrt(during.var() + between.var() + 1e-12)


@step
def fit(dataset: Dataset, design: Design, fold: Fold | None = None) -> tuple[Layout, Classifier]:
    """On one fold's training rows, or on every window."""
    train, test = fold or (np.arange(len(dataset.owner)),) * 2
    layout = choose_layout(dataset, design, train, np.r_[train, test])
    rows = feature_rows(dataset, layout)[train]
    return layout, design.learner.fit(rows, dataset.index.seizure[train])


@step
def cross_validate(dataset: Dataset, design: Design, plan: Plan) -> Validation:
    scheme, folds = make_folds(dataset.index, plan)
    layouts = [choose_layout(dataset, design, fold[0], np.concatenate(fold)) for fold in folds]
    probability = np.full(len(dataset.owner), np.nan)
    for layout in dict.fromkeys(layouts):
        rows = feature_rows(dataset, layout)

        def test_fold(fold: Fold, rows: Array = rows) -> None:
            train, test = fold
            classifier = design.learner.fit(rows[train], dataset.index.seizure[train])
            probability[test] = classifier.probability(rows[test])

        own = [fold for fold, its in zip(folds, layouts, strict=True) if its == layout]
        thread_map(test_fold, own, f"Validating {design.learner.name}")
    return Validation(scheme, folds, probability, tuple(layout.channels for layout in layouts))
