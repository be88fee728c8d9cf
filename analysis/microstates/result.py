"""The outcome of a microstate analysis. What only some views need is computed on demand."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.core.result import Chart, Number, Result
from analysis.measures.embedding import Embedding
from analysis.microstates.figures import clusters, dynamics, maps, peaks, spread
from analysis.microstates.prose import (
    REFERENCES,
    on_dynamics,
    on_maps,
    on_peaks,
    on_tests,
    origin_of_k,
)
from analysis.microstates.settings import MicrostateSettings
from analysis.microstates.steps import alternatives
from analysis.microstates.steps.alternatives import KMEANS, KMEDOIDS, LINKAGES, Partition, Sample
from analysis.microstates.steps.backfit import Segmentation
from analysis.microstates.steps.conditions import NO_CONDITION, Part
from analysis.microstates.steps.dynamics import MEASURES, Dynamics
from analysis.microstates.steps.grouping import Search
from analysis.microstates.steps.kmeans import assign
from analysis.microstates.steps.naming import States
from analysis.microstates.steps.number_of_maps import (
    Profile,
    Selection,
    select_k,
    silhouette_profile,
)
from analysis.microstates.steps.outliers import Spread, inliers
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.projection import project
from analysis.microstates.steps.statistics.comparison import Comparison
from analysis.microstates.steps.templates import Template
from analysis.microstates.truth import Recovery


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MicrostateResult(Result):
    """Scripts can rely on `maps`, `names`, `channels`, `labels`, `metrics` and the numbers."""

    settings: MicrostateSettings
    recordings: tuple[Recording, ...]  # as analysed: shared channels, filtered, average reference
    template: Template | None
    peaks: Peaks
    spread: Spread
    used: Peaks  # all peaks, or those that are not outliers
    search: Search
    states: States
    segmentations: tuple[Segmentation, ...]
    parts: tuple[Part, ...]
    dynamics: Dynamics
    comparison: Comparison
    recovery: Recovery | None

    references = REFERENCES

    def __repr__(self) -> str:
        return f"<MicrostateResult: {', '.join(self.names)} from {len(self.peaks):,} peaks>"

    @property
    def maps(self) -> Array:
        """(k, channels), zero mean and unit length."""
        return self.states.maps

    @property
    def names(self) -> tuple[str, ...]:
        return self.states.names

    @property
    def k(self) -> int:
        return len(self.names)

    @property
    def channels(self) -> list[str]:
        return self.recordings[0].names

    @property
    def labels(self) -> list[Array]:
        """For each recording, a row of `maps` at every sample, or −1."""
        return [segmentation.labels for segmentation in self.segmentations]

    @property
    def metrics(self) -> pd.DataFrame:
        return self.dynamics.metrics

    @property
    def fitted_to_template(self) -> bool:
        return self.template is not None and self.settings.template_use == "fit"

    @cached_property
    def gev_peaks(self) -> float:
        return assign(self.used.maps, self.maps).gev

    @cached_property
    def outliers(self) -> Array:
        return self.spread.outliers(self.settings.outlier_p)

    @cached_property
    def peak_conditions(self) -> Array:
        conditions = np.full(len(self.peaks), NO_CONDITION, dtype=object)
        for part in self.parts:
            own = np.flatnonzero(self.peaks.recording == part.recording)
            conditions[own[part.inside[self.peaks.sample[own]]]] = part.condition
        return conditions

    @cached_property
    def selection(self) -> Selection:
        return select_k(self.used, self.settings.k_min, self.settings.k_max, self.search)

    @cached_property
    def silhouette(self) -> float:
        return self.profile(not self.settings.drop_outliers).mean

    @property
    def _chosen(self) -> Selection | None:
        """The comparison that chose k, where one did."""
        return None if self.settings.k or self.fitted_to_template else self.selection

    def peak_set(self, with_outliers: bool) -> Peaks:
        p = self.settings.outlier_p
        return self.peaks if with_outliers else inliers(self.peaks, self.spread, p)

    def profile(self, with_outliers: bool) -> Profile:
        return silhouette_profile(self.peak_set(with_outliers), self.maps, self.settings.seed)

    def embedding(self, kind: str, with_outliers: bool) -> Embedding:
        s = self.settings
        return project(self.peak_set(with_outliers), kind, s.ignore_polarity, s.perplexity, s.seed)

    def sample(self, ignore_polarity: bool | None = None) -> Sample:
        s = self.settings
        unsigned = s.ignore_polarity if ignore_polarity is None else ignore_polarity
        return alternatives.draw_sample(self.used, s.max_paired_peaks, unsigned, s.seed)

    def partition(self, method: str, ignore_polarity: bool | None = None) -> Partition:
        return alternatives.partition(self.sample(ignore_polarity), self.maps, method)

    def rand_index(self, method: str, ignore_polarity: bool | None = None) -> float:
        """Adjusted, between the k-means and another clustering."""
        pair = (self.partition(name, ignore_polarity) for name in (KMEANS, method))
        return alternatives.rand_index(*pair)

    def backfit_gev(self) -> tuple[float, float]:
        """Over all good samples, before and after smoothing."""
        fits = list(zip(self.recordings, self.segmentations, strict=True))
        power = sum(fit.power[~recording.bad_mask].sum() for recording, fit in fits)
        before, after = np.sum([(fit.best.sum(), fit.explained.sum()) for _, fit in fits], axis=0)
        return float(before / power), float(after / power)

    def headlines(self) -> list[Number]:
        fitted = self.template if self.fitted_to_template else None
        numbers = [
            Number("GFP peaks", len(self.peaks), "Moments of locally strongest field.", "{:,}"),
            Number("Maps", self.k, origin_of_k(fitted, self._chosen), "{}"),
            Number(
                "GEV at the peaks",
                self.gev_peaks,
                "Global explained variance: the share of the peaks' variance that the maps "
                "explain. It rises with k.",
                "{:.1%}",
                "higher",
            ),
            Number(
                "Silhouette",
                self.silhouette,
                "How much nearer a peak is to its own cluster than to the next, from −1 to 1.",
                better="higher",
            ),
        ]
        if not self.recovery:
            help = f"Peaks whose Mahalanobis distance has p < {self.settings.outlier_p:g}."
            return [*numbers, Number("Outliers", float(self.outliers.mean()), help, "{:.1%}")]
        help = "Mean |r| of each planted map with the map found for it. A missed map counts as 0."
        match = float(self.recovery.likeness.mean())
        return [*numbers, Number("Match to true maps", match, help, "{:.3f}", "higher")]

    def scores(self) -> list[Number]:
        segments = self.dynamics.segments
        duration = float(segments.duration_ms[segments.complete].mean())
        scores = [
            *super().scores(),
            Number(
                "GEV of all samples",
                self.backfit_gev()[1],
                "The share of variance explained after smoothing.",
                "{:.1%}",
                "higher",
            ),
            Number("Mean duration", duration, "Of all complete segments.", "{:.0f} ms"),
        ]
        if not self.recovery:
            return scores
        help = "The share of samples whose label is not their planted state."
        return [
            Number("Wrong labels", 1 - self.recovery.accuracy, help, "{:.1%}", "lower"),
            *scores,
        ]

    def summary(self) -> dict[str, Any]:
        counts = np.bincount(self.peaks.recording, minlength=len(self.recordings)).tolist()
        before, after = self.backfit_gev()
        summary: dict[str, Any] = {
            "n_peaks": len(self.peaks),
            "k": self.k,
            "gev_peaks": self.gev_peaks,
            "silhouette": self.silhouette,
            "outlier_fraction": float(self.outliers.mean()),
            "names": list(self.names),
            "template_match": self.states.matches,
            "n_channels": len(self.channels),
            "peaks_by_recording": {r.name: n for r, n in zip(self.recordings, counts, strict=True)},
            "pca_first_three": float(self.spread.explained[:3].sum()),
            "gev_before_smoothing": before,
            "gev_after_smoothing": after,
            "rand_index_kmedoids": {
                "signed": self.rand_index(KMEDOIDS, False),
                "ignoring_polarity": self.rand_index(KMEDOIDS, True),
            },
        }
        if not self.fitted_to_template:
            summary["suggested_k"] = self.selection.suggested
            summary["best_k_silhouette"] = self.selection.by_silhouette
            summary["best_k_cv"] = self.selection.by_cv
        if self.recovery:
            summary["true_map_match"] = float(self.recovery.likeness.mean())
            summary["true_label_accuracy"] = self.recovery.accuracy
        return summary

    def maps_table(self) -> pd.DataFrame:
        table = pd.DataFrame(self.maps, columns=self.channels)
        table.insert(0, "map", self.names, allow_duplicates=True)
        return table

    def silhouette_table(self) -> pd.DataFrame:
        every, kept = self.profile(True), self.profile(False)
        rows = [
            (n, every.negative_share(i), kept.negative_share(i)) for i, n in enumerate(self.names)
        ]
        return pd.DataFrame(rows, columns=["map", "negative_share", "without_outliers"])

    def clusterings_table(self) -> pd.DataFrame:
        trees = alternatives.grow_trees(self.sample())
        rows = [
            (name, self.rand_index(name), trees[name].cophenetic if name in trees else np.nan)
            for name in (KMEDOIDS, *LINKAGES)
        ]
        return pd.DataFrame(rows, columns=["clustering", "rand_index", "cophenetic_correlation"])

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "maps": self.maps_table(),
            "metrics": self.metrics,
            "sequences": self.dynamics.sequences,
            "transitions": self.dynamics.transitions,
            "segments": self.dynamics.segments,
            "silhouettes": self.silhouette_table(),
            "clusterings": self.clusterings_table(),
        }
        if len(self.comparison.tests):
            tables["comparisons"] = self.comparison.tests
        if not self.fitted_to_template:
            s = self.selection
            columns = {"k": s.ks, "silhouette": s.silhouette, "cv": s.cv, "gev": s.gev}
            tables["selection"] = pd.DataFrame(columns)
        return tables

    def gfp_chart(self, index: int, start: float, length: float) -> Chart:
        own = self.peaks.sample[self.peaks.recording == index]
        fit = self.segmentations[index]
        return peaks.gfp_trace(self.recordings[index], fit, own, self.names, start, length)

    def embedding_chart(self, kind: str, colouring: str, with_outliers: bool) -> Chart:
        groups = {
            "microstate": np.array(self.names)[assign(self.peaks.maps, self.maps).labels],
            "subject": self.peaks.subject,
            "condition": self.peak_conditions.astype(str),
        }
        return clusters.embedding(
            self.embedding(kind, with_outliers),
            kind,
            groups[colouring],
            self.names if colouring == "microstate" else None,
            None if with_outliers else ~self.outliers,
            self.settings.ignore_polarity,
        )

    def main_chart(self) -> Chart:
        return maps.microstate_maps(self.states, self.recordings[0].channels)

    def charts(self) -> list[Chart]:
        s, found = self.settings, not self.fitted_to_template
        with_outliers = not s.drop_outliers
        charts = [
            self.gfp_chart(0, 0.0, 5.0),
            peaks.peak_counts(self.peaks, self.recordings),
            spread.principal_components(self.spread, s.outlier_p, s.seed),
            spread.distances(self.spread, s.outlier_p),
            *([clusters.criteria(self.selection)] if found else []),
            self.main_chart(),
        ]
        if found and self.states.template_names:
            charts.append(maps.template_match(self.states, self.template))
        charts += [
            clusters.silhouettes(self.profile(with_outliers), self.names, with_outliers),
            self.embedding_chart("PCA", "microstate", with_outliers),
            clusters.agreement(self.sample(), self.states, KMEANS, KMEDOIDS),
            dynamics.durations(self.dynamics, self.recordings),
            dynamics.transitions(self.dynamics),
            *(dynamics.conditions(self.comparison, measure) for measure in MEASURES),
        ]
        if self.recovery:
            charts.append(maps.planted_maps(self.recovery, self.recordings[0].channels))
            charts.append(maps.state_confusion(self.recovery, self.names))
        return charts

    def methods_text(self) -> str:
        s = self.settings
        sentences = [
            *on_peaks(s, self.recordings, self.outliers),
            *on_maps(s, self.states, self.template, self._chosen, self.gev_peaks),
            *on_dynamics(s),
            *on_tests(s, self.comparison.tests),
        ]
        return " ".join(sentences)
