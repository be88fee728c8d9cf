"""A methods paragraph, written from the settings that were used."""

from collections.abc import Iterator, Sequence

from analysis.core.text import count, listing
from analysis.muscle.settings import MuscleSettings
from analysis.muscle.steps.record import Cleaning

_WORKS = {  # by the words with which the text cites each
    "Anastasiadou et al.": (
        "Anastasiadou M, Hadjipapas A, Christodoulakis M, Papathanasiou ES, Papacostas SS, Mitsis "
        "GD. Detection and removal of muscle artifacts from scalp EEG recordings in patients with "
        "epilepsy."
    ),
    "De Clercq et al., 2006": (
        "De Clercq W, Vergult A, Vanrumste B, Van Paesschen W, Van Huffel S (2006). Canonical "
        "correlation analysis applied to remove muscle artifacts from the electroencephalogram. "
        "IEEE Transactions on Biomedical Engineering 53, 2583–2587."
    ),
    "Ziehe and Müller, 1998": (
        "Ziehe A, Müller KR (1998). TDSEP: an efficient algorithm for blind separation using time "
        "structure. Proceedings of ICANN, 675–680."
    ),
    "Breiman, 2001": "Breiman L (2001). Random forests. Machine Learning 45, 5–32.",
    "Cai et al., 2010": (
        "Cai D, Zhang C, He X (2010). Unsupervised feature selection for multi-cluster data. "
        "Proceedings of KDD, 333–342."
    ),
    "Somers et al., 2018": (
        "Somers B, Francart T, Bertrand A (2018). A generic EEG artifact removal algorithm based "
        "on the multi-channel Wiener filter. Journal of Neural Engineering 15, 036007."
    ),
}
REFERENCES = tuple(_WORKS.values())


def cited_in(text: str) -> tuple[str, ...]:
    return tuple(work for words, work in _WORKS.items() if words in text)


def methods_text(cleanings: Sequence[Cleaning]) -> str:
    s = cleanings[0].settings
    overruled = sum(len(c.overruled) for c in cleanings)
    sentences = [_noise(s)]
    if any(c.eyes for c in cleanings) or s.removal != "adaptive" or overruled:
        low, high = (f"{edge:g} Hz" if edge else "none" for edge in s.band)
        filtered = f" and filtered (high-pass {low}, low-pass {high})" if any(s.band) else ""
        sentences.append(f"Sources were separated on a copy resampled to 200 Hz{filtered}.")
    if references := {name: None for c in cleanings if c.eyes for name in c.eyes.references}:
        sentences.append(
            f"TDSEP components (lags to {s.tdsep_lags_ms:g} ms; Ziehe and Müller, 1998) that "
            f"correlated at |r| ≥ {s.eye_correlation:g} below 8 Hz with {listing(references)} were "
            f"removed as eye activity ({sum(len(c.eye_components) for c in cleanings)} in all)."
        )
    if s.removal != "everywhere":
        sentences.append(_bursts(cleanings))
    if s.removal == "adaptive":
        sentences += _filter(cleanings)
    else:
        sentences.append(_components(cleanings))
    if overruled:
        sentences.append(
            f"The decision on {count(overruled, 'BSS-CCA component')} (De Clercq et al., 2006) "
            "was set by hand."
        )
    sentences.append("The recordings were otherwise unchanged.")
    return " ".join(filter(None, sentences))


def _noise(s: MuscleSettings) -> str:
    return {
        "none": "",
        "bursts": f"Simulated muscle bursts (size {s.burst_size:g}) were added to the EEG.",
        "paper": "Gaussian 13–38 Hz noise was added to the middle half of each recording, at SNRs "
        f"from {s.noise_snr_db:g} dB in steps of {s.noise_step_db:g} dB.",
    }[s.add_noise]


def _bursts(cleanings: Sequence[Cleaning]) -> str:
    s, labelled = cleanings[0].settings, sum(bool(c.given) for c in cleanings)
    if labelled == len(cleanings):
        return "Muscle bursts were taken from the labels supplied."
    average = ", in the average reference," * (s.burst_reference == "average")
    endless = " A channel whose fast power never paused counted as one long burst." * any(
        c.bursts.steady.any() and not c.given for c in cleanings
    )
    faint = (
        "; a few far weaker than the rest were left"
        if any(c.bursts.spared.any() for c in cleanings)
        else ""
    )
    return (
        f"Muscle bursts were detected where a channel's 24–46 Hz power{average} rose to "
        f"{s.threshold:g} times its quiet level, with the energy of at least {s.smallest_s:g} s of "
        f"EEG{faint}.{endless}"
    ) + (f" In {count(labelled, 'recording')}, labels were used instead." if labelled else "")


def _filter(cleanings: Sequence[Cleaning]) -> Iterator[str]:
    s, filters = cleanings[0].settings, [c.filter for c in cleanings if c.filter]
    bursts = any(c.bursts.noisy.any() for c in cleanings)
    steady = sum(bool(fitted.steady) for fitted in filters)
    gain = f"of strength {s.strength:g}, above {s.protect_hz:g} Hz"
    yield (
        "In each burst, muscle sources were found by a generalised eigendecomposition of its "
        "covariance above 13 Hz against that of quiet EEG, and subtracted with a multichannel "
        f"Wiener filter (cf. Somers et al., 2018) {gain}."
        if bursts
        else "There was none."
    )
    if steady:
        some = f", in {steady} of {len(cleanings)} recordings" * (len(cleanings) > 1)
        yield (
            "Steady muscle was found by a generalised eigendecomposition of the 30–45 Hz "
            "covariance against that of 4–13 Hz. Sources with a flat spectrum and about "
            f"{s.steady_size:g} times the slow EEG's RMS or more were subtracted with a Wiener "
            f"gain {gain}{some}, which also removes gamma activity of the same scalp patterns."
        )
    if s.spare_rhythms and (bursts or steady):
        yield "Narrow spectral peaks were left in."


def _components(cleanings: Sequence[Cleaning]) -> str:
    s = cleanings[0].settings
    where = f"within bursts and above {s.protect_hz:g} Hz" if s.removal == "gated" else "throughout"
    start = "The EEG was decomposed by BSS-CCA at a lag of 5 ms (De Clercq et al., 2006)."
    if not s.uses_classifier:
        return f"{start} The {s.n_components} least autocorrelated components were zeroed {where}."
    if all(c.obstacle for c in cleanings):
        return f"{start} No classifier could be trained, so none was chosen as muscle."
    ranking = {
        "forest": "out-of-bag permutation importance",
        "mcfs": "multi-cluster feature selection (Cai et al., 2010)",
    }[s.ranking]
    chosen = (
        f"the best {s.n_features} features"
        if s.n_features
        else "the fewest features within 0.02 of the best score"
    )
    return (
        f"{start} Following Anastasiadou et al., windows of {s.window_s:g} s were labelled from "
        f"{listing(dict.fromkeys(c.labels.source for c in cleanings))} and described by each "
        f"component's autocorrelation (lags to {s.lags_ms:g} ms) and its power in 13–38 Hz "
        f"relative to 1–45 Hz. Features were ranked by {ranking} and eliminated backwards, and a "
        f"random forest (Breiman, 2001) of {s.n_trees} trees was scored by Matthews' correlation "
        f"in {s.n_folds} folds of consecutive windows, with the features chosen anew in each. The "
        f"components of {chosen} were zeroed {where} "
        f"({sum(len(c.removed) for c in cleanings)} in all)."
    )
