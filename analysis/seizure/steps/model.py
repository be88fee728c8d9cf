"""A trained detector and its file."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from analysis.core.archive import Archive, archive_bytes, open_archive, write_atomically
from analysis.seizure.settings import SeizureSettings
from analysis.seizure.steps.classifiers.learners import CLASSIFIERS, Classifier
from analysis.seizure.steps.features import Layout
from analysis.seizure.steps.folds import Fold
from analysis.seizure.steps.novelty import Profile
from analysis.seizure.steps.validation import Dataset, Design, feature_rows, fit
from analysis.seizure.steps.windows import Band, Extraction

KIND = "seizure model"
# Version 1 has no `average` in its band: it reads the reference as recorded. Version 2 has no
# layout of the kind `background`.
VERSION = 3


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """All that detection needs. It names channels, and no patient or recording."""

    extraction: Extraction
    layout: Layout
    classifier: Classifier
    profile: Profile
    relative: bool  # trained on amplitudes relative to each patient's baseline
    threshold: float  # as validated
    min_windows: int
    simulated: bool  # trained on simulated EEG

    filename: ClassVar[str] = "model.eeglens"

    def __repr__(self) -> str:
        toy = ", a toy trained on simulated EEG" * self.simulated
        return f"<Model: {self.classifier.name} at {self.extraction.band.sfreq:g} Hz{toy}>"

    @property
    def title(self) -> str:
        return "A toy model, of simulated EEG," if self.simulated else "Your model"

    @property
    def background(self) -> bool:
        """Whether it reads each window relative to its recording's background."""
        return self.layout.kind == "background"

    @property
    def feature_names(self) -> list[str]:
        return self.layout.names(self.extraction.n_imfs)

    def to_bytes(self) -> bytes:
        profile = dict(vars(self.profile))
        arrays = {**self.classifier.arrays, "ranges": profile.pop("ranges")}
        content = vars(self) | {
            "extraction": asdict(self.extraction),
            "layout": asdict(self.layout),
            "classifier": {"name": self.classifier.name, "arrays": list(self.classifier.arrays)},
            "profile": profile,
        }
        return archive_bytes(KIND, VERSION, content, arrays)

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_bytes())


def fit_model(
    dataset: Dataset,
    how: Extraction,
    settings: SeizureSettings,
    simulated: bool,
    fold: Fold | None = None,
) -> Model:
    """On one fold's training windows, or on all."""
    layout, classifier = fit(dataset, Design.of(settings), fold)
    profile = Profile.of(dataset, feature_rows(dataset, layout))
    if settings.channels:
        layout = replace(layout, channels=dataset.windows[0].channels)
    calls = settings.threshold, settings.min_windows
    relative = settings.describes == "relative"
    return Model(how, layout, classifier, profile, relative, *calls, simulated)


def read_model(path: str | Path) -> Model:
    """Open a file from `eeglens seizure train` or `Model.save`. No code in it is run."""
    with open_archive(path, KIND, VERSION) as archive:
        model = _model(archive)
        _check(model)
        return model


def _model(archive: Archive) -> Model:
    content = archive.content
    extraction, layout, profile = content["extraction"], content["layout"], content["profile"]
    band = Band(**extraction["band"] | {"notches_hz": tuple(extraction["band"]["notches_hz"])})
    arrays = {name: archive.array(name) for name in content["classifier"]["arrays"]}
    montages = tuple(tuple(map(str, names)) for names in profile["montages"])
    parts: dict[str, Any] = {
        "extraction": Extraction(**extraction | {"band": band}),
        "layout": Layout(**layout | {"channels": tuple(map(str, layout["channels"]))}),
        "classifier": Classifier(content["classifier"]["name"], arrays),
        "profile": Profile(**profile | {"montages": montages}, ranges=archive.array("ranges")),
    }
    return Model(**content | parts)


def _check(model: Model) -> None:
    """Raise ValueError now for what would otherwise fail, or hang, in the middle of a detection."""
    how, classifier, profile = model.extraction, model.classifier, model.profile
    specs = SeizureSettings.specs()
    for name, value in (vars(how) | vars(how.band) | vars(model)).items():
        if name in specs and specs[name].high and not specs[name].low <= value <= specs[name].high:
            raise ValueError(f"{name} is {value}")
    width = len(model.feature_names)
    sound = (
        classifier.name in CLASSIFIERS
        and isinstance(how.n_imfs + how.n_sifts + model.min_windows, int)
        and 0 < how.band.sfreq <= 1e5
        and 0.09 * how.window_s <= how.step_s <= how.window_s
        and isinstance(how.band.average, bool)
        and all(hum in (50, 60) for hum in how.band.notches_hz)
        and 0 < profile.quietest_uv <= profile.baseline_uv <= profile.loudest_uv
        and profile.loudest_uv <= profile.loudest_clip_uv
        and profile.montages
        and profile.ranges.shape == (width, 2)
        and all(np.isfinite(array).all() for array in classifier.arrays.values())
        and ("roots" not in classifier.arrays or classifier.trees.is_sound(width))
        and 0 <= classifier.probability(np.zeros((1, width)))[0] <= 1
    )
    if not sound:
        raise ValueError("its parts do not fit together")
