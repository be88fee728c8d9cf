"""Microstates beside pycrostates, and the paper's table."""

import tracemalloc
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import mne
import numpy as np
from scipy import stats

from analysis import microstates
from analysis.core.arrays import Array
from analysis.core.electrodes import sites
from analysis.core.recording import Recording
from analysis.core.threads import n_threads
from analysis.microstates import MicrostateSettings, modified_kmeans, read_template, silhouette
from analysis.microstates.steps.kmeans import search
from analysis.microstates.steps.outliers import measure_spread
from analysis.microstates.steps.templates import built_in
from analysis.microstates.steps.topography import checked, correlations
from analysis.simulate import Simulation
from analysis.simulate.microstates import simulate_study
from benchmarks import microstate_trust
from benchmarks.harness import DATA, Row, race, study

RESTARTS = 20
PUBLISHED = (("Koenig2002.set", 4), ("MetaMaps_2023_06.set", 4), ("MetaMaps_2023_06.set", 7))


def rest_peaks() -> Array:
    settings = MicrostateSettings(filter=False, k=4, n_restarts=1)
    return microstates.run(study("rest_learning", 128), settings).peaks.maps


def papers_table(files: Sequence[Recording]) -> dict[str, float | list[int]]:
    """The paper's figures, from our steps with the three departures that the manual infers."""
    settings = MicrostateSettings(filter=False, k=4, n_restarts=1)
    without_means = [one.transform(lambda x: x - x.mean(axis=1, keepdims=True)) for one in files]
    peaks = microstates.run(without_means, settings).peaks
    rows = zip(peaks.recording, peaks.sample, strict=True)
    early = np.array([files[i].data[:, sample - 1] for i, sample in rows])
    deviations = early - early.mean(axis=0)
    squared = (deviations @ np.linalg.inv(np.cov(early.T)) * deviations).sum(axis=1)
    return {
        "peaks": np.bincount(peaks.recording).tolist(),
        "first_three": measure_spread(replace(peaks, maps=early)).explained[:3].sum(),
        "outliers": np.mean(squared > stats.chi2.isf(0.001, 29)),
        "silhouette": silhouette(
            early, search(checked(early), 4, RESTARTS, 0, quick=False).labels
        ).mean(),
    }


def pycrostates_fit(maps: Array, k: int, n_restarts: int, names: list[str] | None = None) -> Any:
    from pycrostates.cluster import ModKMeans
    from pycrostates.io import ChData

    info = mne.create_info(names or maps.shape[1], 128, "eeg")
    model = ModKMeans(k, n_init=n_restarts, random_state=0)
    model.fit(ChData(maps.T, info), n_jobs=n_threads(), verbose="error")
    return model


def template_match(name: str, k: int) -> Array:
    """|r| of the built-in templates with the published maps of the same letters."""
    template = read_template(DATA / "microstate_templates" / name)
    names, maps = template.sets[k]
    ours = built_in(template.channels)
    known = sites(template.channels).standard  # not the ears
    r = np.abs(correlations(ours.maps[:, known], maps[:, known]))
    return np.array([r[i, [n[-1] for n in names].index(x)] for i, x in enumerate(ours.names[:k])])


def rejections(effect: float, seeds: range, duration: float = 20) -> float:
    """The share of simulated studies in which some map's duration differs at corrected p < 0.05."""
    found = []
    for seed in seeds:
        recordings = simulate_study(Simulation(seed=seed), effect=effect, duration=duration)
        tests = microstates.run(recordings, MicrostateSettings(k=4, n_restarts=5)).comparison.tests
        found.append((tests[tests.measure == "mean_duration_ms"].p_corrected < 0.05).any())
    return float(np.mean(found))


def speed() -> Iterator[Row]:
    from pycrostates.metrics import silhouette_score
    from sklearn.metrics import silhouette_samples

    maps, ks = rest_peaks(), range(2, 11)

    def no_worse(ours: list[float], theirs: list[float]) -> tuple[bool, str]:
        gaps = np.subtract(ours, theirs)
        return gaps.min() > -1e-3, f"GEV differs by {gaps.min():+.4f} to {gaps.max():+.4f}"

    yield race(
        f"Modified k-means, k = 2–10, {RESTARTS} restarts",
        "pycrostates",
        50,
        lambda: [modified_kmeans(maps, k, RESTARTS).gev for k in ks],
        lambda: [pycrostates_fit(maps, k, RESTARTS).GEV_ for k in ks],
        no_worse,
        repeats=2,
    )
    model = pycrostates_fit(maps, 4, 2)

    def as_sklearn(ours: Array, _: float) -> tuple[bool, str]:
        tracemalloc.start()
        silhouette(maps, model.labels_)
        megabytes = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        distances = (1 - np.abs(np.corrcoef(maps))).clip(min=0)
        np.fill_diagonal(distances, 0)
        gap = np.abs(
            ours - silhouette_samples(distances, model.labels_, metric="precomputed")
        ).max()
        return (
            gap < 1e-4 and megabytes < 200,
            f"within {gap:.0e} of scikit-learn; {megabytes:.0f} MB",
        )

    yield race(
        f"Silhouette of {len(maps):,} maps",
        "pycrostates",
        15,
        lambda: silhouette(maps, model.labels_),
        lambda: silhouette_score(model),
        as_sklearn,
        n_threads=n_threads(),
    )


def accuracy() -> Iterator[str]:
    paper = MicrostateSettings.preset("paper", filter=False)
    result = microstates.run(study("rest_learning", 128), paper)
    yield from (f"- `{key}`: {value}" for key, value in result.summary().items())
    yield f"- As the paper seems to have computed them: {papers_table(study('rest_learning', 128))}"
    for name, k in PUBLISHED:
        yield f"- Built-in templates against {name}, k = {k}: {template_match(name, k).round(3)}"
    yield from microstate_trust.accuracy()
    recovered = [
        microstates.run(simulate_study(Simulation(seed=seed)), MicrostateSettings(k=4)).recovery
        for seed in range(20)
    ]
    worst = min(one.likeness.min() for one in recovered if one)
    yield f"- Simulated, 20 studies: the worst map is recovered at |r| = {worst:.3f}"
    yield (
        f"- Simulated, planted difference, 100 studies: found in {rejections(1.6, range(100)):.0%}"
    )
    yield f"- Simulated, no difference, 400 studies: found in {rejections(1, range(400)):.1%}"
