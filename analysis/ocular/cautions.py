"""Where an eye cleaning may have failed, and what it assumed."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from analysis.cleaning import eye_rows
from analysis.core.arrays import Array
from analysis.core.cautions import Caution, Remedy, doubt, note
from analysis.core.electrodes import placed
from analysis.core.recording import Annotation
from analysis.core.text import count, listing
from analysis.ocular.settings import OcularSettings
from analysis.ocular.steps.check import Check
from analysis.ocular.steps.components import Components
from analysis.ocular.steps.features import FEATURES, mended
from analysis.ocular.steps.ica import SAMPLES_A_WEIGHT
from analysis.ocular.steps.library import CLASSES, Library
from analysis.ocular.steps.removal import Removal
from analysis.ocular.steps.retrieval import Vote

MOST_LEFT = 0.3  # of a blink's height
FEW_CHANNELS = 8
_SEIZURE = re.compile(r"(?i)\b(seiz|sz\b|sz_|ictal)")
# These settings say what is cleaned or shown, and not how well.
_NOT_TO_BLAME = (
    "add_artifacts",
    "added_size",
    "corrections",
    "n_clusters",
    "seed",
    "spare_rhythms",
)


def about_recording(
    components: Components,
    vote: Vote,
    removal: Removal,
    check: Check,
    settings: OcularSettings,
    own_library: bool,
) -> Iterator[Caution]:
    way_out = _way_out(settings, own_library, bool(removal.rhythms))
    yield from _about_blinks(components.recording.name, check, *way_out)
    yield from _about_spans(components, removal, settings)
    if components.feature_set == "extended":
        yield from _about_electrodes(components, vote.classes)
    yield from _about_ica(components, settings)


def _about_blinks(name: str, check: Check, advice: str, remedy: Remedy | None) -> Iterator[Caution]:
    """What the independent check found, or why it could not look."""
    if check.n_blinks is None:
        yield doubt(
            "Eye cleaning could not be checked, which takes the positions of a frontal electrode "
            "and of two far behind it. Without them, blinks may stay and slow brain activity may "
            "go. Give the channels standard names or positions, or look at what was removed.",
            name,
        )
    elif check.left is None:
        yield note("The check of eye cleaning found no clear blinks, so had none to measure.", name)
    elif check.left > MOST_LEFT:
        yield doubt(
            f"Eye cleaning left {check.left:.0%} of the height of "
            f"{count(check.n_blinks, 'blink')} at {check.channel}. {advice}",
            name,
            remedy=remedy,
        )


def _way_out(
    settings: OcularSettings, own_library: bool, spared: bool
) -> tuple[str, Remedy | None]:
    kept = (*_NOT_TO_BLAME, *("features", "working_rate_hz") * own_library)
    usual = {k: v for k, v in OcularSettings().differences(settings).items() if k not in kept}
    library = " The case library may not suit it: try the built-in one." * own_library
    if usual:
        labels = listing(f'"{settings.specs()[name].label}"' for name in usual)
        remedy = Remedy("Use the recommended settings", usual)
        return f"Try the recommended {labels}.{library}", remedy
    if spared:
        remedy = Remedy("Remove rhythms too", {"spare_rhythms": False})
        return f'If they are blinks, and no discharge, turn off "Spare rhythms".{library}', remedy
    return (
        "Mark any faulty frontal electrode as bad, or find the blinks' components under "
        f'"Decisions" and relabel them.{library}',
        None,
    )


def _about_spans(components: Components, removal: Removal, s: OcularSettings) -> Iterator[Caution]:
    recording, name = components.recording, components.recording.name
    spans = [*recording.annotations, *(recording.labels or ())]
    spans.append(Annotation(0, recording.duration, recording.condition))
    if removal.events and any(_SEIZURE.search(span.description) for span in spans):
        if s.spare_rhythms and s.removal == "where it occurs":
            yield note(
                "A seizure is marked. Its rhythms are spared, but a lone frontal wave can be taken "
                "for a blink: check what went during the seizure.",
                name,
            )
        else:
            yield doubt(
                "A seizure is marked. Its slow frontal rhythms can be taken for the eyes, and "
                'removed with them. Set "Removal" to where it occurs, with "Spare rhythms".',
                name,
                remedy=Remedy(
                    "Spare rhythms", {"removal": "where it occurs", "spare_rhythms": True}
                ),
            )
    if rhythms := removal.rhythms:
        yield note(
            f"{count(len(rhythms), 'run')} of frontal waves ({_times(rhythms)}) resembled the "
            'eyes, but stayed in as a rhythm. For eyelid flutter, turn off "Spare rhythms".',
            name,
        )
    if bursts := components.decomposition.working.bursts:
        yield note(
            f"{count(len(bursts), 'huge burst')} ({_times(bursts)}) stayed out of the analysis, "
            "and in the output unchanged.",
            name,
        )


def _times(spans: Sequence[Annotation]) -> str:
    return listing((f"{span.onset:.1f}–{span.end:.1f} s" for span in spans), 4)


def _about_electrodes(components: Components, classes: Array) -> Iterator[Caution]:
    decomposition, name = components.decomposition, components.recording.name
    copy = decomposition.working.recording
    if not copy.indices("eog") and (rows := eye_rows(copy)):
        stand_ins = listing(copy.names[row] for row in rows)
        yield note(f"There is no EOG channel, so frontal channels stand in ({stand_ins}).", name)
    missing = np.isnan(components.features[..., :-1]).all(axis=(0, 1))  # the last needs no position
    if lacking := [FEATURES["extended"][column] for column in np.flatnonzero(missing)]:
        yield note(
            f"Too few electrode positions are known to measure {listing(lacking)}. Without them, "
            "slow brain activity is more easily taken for the eyes.",
            name,
        )
    where = decomposition.working.directions
    faulty = ~placed(where)
    if (blinks := (classes == CLASSES.index("blink")).sum(axis=0)).any():
        blink = decomposition.maps(0)[[blinks.argmax()]]
        faulty |= (mended(blink, where) != blink)[0] & (not decomposition.by_epoch)
    frontal = copy.directions[copy.indices(), 1] > 0.45
    if names := tuple(copy.names[row] for row in np.flatnonzero(faulty & frontal)):
        yield note(
            f"Frontal activity is missing from {listing(names)}, so the eyes were recognised by "
            "the other electrodes. Unless that is the reference, mark it as bad.",
            name,
            remedy=Remedy(f"Mark {listing(names)} as bad", bad_channels={name: names}),
        )


def _about_ica(components: Components, settings: OcularSettings) -> Iterator[Caution]:
    decomposition, name = components.decomposition, components.recording.name
    n_channels = len(components.recording.indices())
    if decomposition.rank < n_channels:
        yield note(
            f"The {n_channels} EEG channels have rank {decomposition.rank} (an average reference, "
            "or a flat, copied or interpolated channel), so ICA takes no more components.",
            name,
        )
    if decomposition.samples_a_weight < SAMPLES_A_WEIGHT:
        cause = (
            f"ICA has {decomposition.samples_a_weight:.1f} samples for each weight that it learns, "
            f"and needs {SAMPLES_A_WEIGHT} or more to part eyes from brain."
        )
        if settings.ica == "epoch":
            remedy = Remedy("Fit one ICA to each recording", {"ica": "recording"})
            yield doubt(f'{cause} Set "One ICA for each" to recording.', name, remedy=remedy)
        elif settings.n_components:
            remedy = Remedy("Take fewer components", {"n_components": 0})
            yield doubt(f'{cause} Set "Components" to auto.', name, remedy=remedy)
        else:
            yield doubt(f"{cause} Use a longer recording.", name)
    if n_channels < FEW_CHANNELS:
        yield note(
            f"With {n_channels} EEG channels, ICA parts eyes from brain only roughly, so some "
            "brain activity goes with each artifact.",
            name,
        )


def about_analysis(library: Library, n_unfit: int, settings: OcularSettings) -> Iterator[Caution]:
    if settings.add_artifacts != "off":
        yield note(
            "Simulated eye artifacts were added. The cleaned data holds what is left of them, and "
            "eye activity of the recording's own counts as EEG in the scores."
        )
    if n_unfit:
        yield note(
            f"Not in use: {count(n_unfit, 'correction')} made with other features or at another "
            f"rate than the {settings.features} features at {settings.working_rate_hz} Hz."
        )
    if absent := [name for name, n in library.counts.items() if not n]:
        yield note(
            f"The library has no case of {listing(absent)}, so no component can be called that. "
            "Name some, or merge it with the built-in library."
        )
