"""The outcome of a microstate analysis. What only some views need is computed on demand."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.core.arrays import Array
from analysis.core.recording import Recording
from analysis.core.result import Chart, Evidence, Number, Result, Row, worst_first
from analysis.core.settings import Value
from analysis.figures.browser import Signals
from analysis.measures.embedding import Embedding
from analysis.microstates import prose
from analysis.microstates.figures import clusters, dynamics, effects, maps, peaks, spread
from analysis.microstates.settings import MOST_MAPS, MicrostateSettings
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
from analysis.microstates.steps.outline import Outline
from analysis.microstates.steps.peaks import Peaks
from analysis.microstates.steps.prepare import Prepared
from analysis.microstates.steps.projection import project
from analysis.microstates.steps.statistics.comparison import Comparison, compare
from analysis.microstates.steps.statistics.design import Design, Term
from analysis.microstates.steps.statistics.study import Statistics
from analysis.microstates.steps.templates import CLASSIC_K, Template
from analysis.microstates.truth import Recovery

VIEWS = 3  # recordings whose signals are offered to a report; each must be read again


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MicrostateResult(Result):
    """Scripts can rely on `maps`, `names`, `channels`, `labels`, `metrics` and the numbers."""

    settings: MicrostateSettings
    signals: Prepared
    outlines: tuple[Outline, ...]
    template: Template | None
    peaks: Peaks
    spread: Spread
    used: Peaks  # all peaks, or those that are not outliers
    search: Search
    states: States
    left_out: tuple[int, ...]  # of the clustering
    segmentations: tuple[Segmentation, ...]
    parts: tuple[Part, ...]
    dynamics: Dynamics
    design: Design
    recovery: Recovery | None

    @property
    def references(self) -> tuple[str, ...]:  # type: ignore[override]
        clustering = prose.AAHC if self.settings.clustering == "AAHC" else prose.KMEANS
        used = [clustering] * (not self.fitted_to_template)
        return (prose.PAPER, *used, *[prose.PERMUTATIONS] * bool(self.design.terms))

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
        return [channel.name for channel in self.signals.channels]

    @cached_property
    def recordings(self) -> tuple[Recording, ...]:
        """As analysed: the shared channels, filtered and average-referenced."""
        return tuple(self.signals.each("Filtering"))

    @cached_property
    def comparison(self) -> Comparison:
        return compare(self.dynamics, self.settings.n_permutations, self.settings.seed)

    @cached_property
    def statistics(self) -> Statistics:
        sequence = self.states, self.segmentations, self.parts, self.dynamics, self.design
        return Statistics(self.settings, self.outlines, self.signals.channels, self.used, *sequence)

    @property
    def labels(self) -> list[Array]:
        """For each recording, a row of `maps` at every sample, or −1."""
        return [segmentation.labels for segmentation in self.segmentations]

    @property
    def metrics(self) -> pd.DataFrame:
        return self.dynamics.metrics

    @property
    def part_names(self) -> list[str]:
        names, split = (
            (self.outlines[part.recording].name for part in self.parts),
            bool(self.settings.condition_annotations),
        )
        return [
            name + f", {part.condition}" * split
            for name, part in zip(names, self.parts, strict=True)
        ]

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
            conditions[part.peaks(self.peaks)] = part.condition
        return conditions

    @cached_property
    def selection(self) -> Selection:
        s = self.settings
        return select_k(self.used, s.k_min, s.k_max, self.search, s.k_by == "vote")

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
        fits = list(zip(self.outlines, self.segmentations, strict=True))
        power = sum(fit.power[one.good].sum() for one, fit in fits)
        before, after = np.sum([(fit.best.sum(), fit.explained.sum()) for _, fit in fits], axis=0)
        return float(before / power), float(after / power)

    def headlines(self) -> list[Number]:
        fitted = self.template if self.fitted_to_template else None
        numbers = [
            Number("GFP peaks", len(self.peaks), "Moments of locally strongest field.", "{:,}"),
            Number("Maps", self.k, prose.origin_of_k(fitted, self._chosen), "{}"),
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

    def by_recording(self) -> list[Row]:
        by_name, rows = self.dynamics.sequences.groupby("recording"), []
        means = by_name.mean(numeric_only=True).reindex([one.name for one in self.outlines])
        for one, own in zip(self.outlines, means.itertuples(), strict=True):
            numbers = [
                Number("GEV", own.gev, "Variance that the labels explain.", "{:.1%}", "higher"),
                Number("Duration", own.mean_duration_ms, "The mean of all maps.", "{:.0f} ms"),
                Number("GFP peaks", len(one.peaks), "Outside bad spans.", "{:,.0f}"),
                Number("Used", one.seconds, "Signal outside bad spans.", "{:.0f} s"),
            ]
            flaws = ", ".join(flaw.described for flaw in one.flaws)
            rows.append(Row(one.name, numbers, f"Much variance from {flaws}" * bool(flaws)))
        return rows

    def finding(self) -> str:
        named = f"{self.k} maps ({', '.join(self.names)})"
        found = f"{named} explain {self.gev_peaks:.0%} of the peaks' variance."
        return f"{found} {self.main_effect()}" if self.design.terms else found

    def main_effect(self) -> str:
        return prose.strongest(self.statistics.main_effects, self.design, self.states)

    def choices(self) -> dict[str, tuple[Value, ...]]:
        s = self.settings
        smoothing = {"smoothing_ms": (0.0, s.smoothing_ms or 30.0)}
        if self.template and self.fitted_to_template:
            sizes = tuple(sorted(sorted(self.template.sets, key=lambda k: abs(k - self.k))[:3]))
            return {"k": sizes, "template_use": ("fit", "name"), **smoothing}
        first = max(self.k - 1, min(self.k, CLASSIC_K))
        ks = tuple(range(min(first, MOST_MAPS - 2), min(first + 2, MOST_MAPS) + 1))
        return {"k": ks, "group_maps": ("pooled", "two-level"), **smoothing}

    def evidence(self) -> Evidence:
        if self.design.terms:
            found = self.statistics.main_effects
            found = found.rename(columns={"effect_low": "low", "effect_high": "high"})
            found = found[["term", "measure", "map", "effect_size", "low", "high", "p_corrected"]]
        else:
            found = self.dynamics.wide(MEASURES).mean().rename("value").reset_index()
            found = found.assign(
                term="", effect_size=np.nan, low=np.nan, high=np.nan, p_corrected=np.nan
            )
        return Evidence(found, pd.DataFrame(self.maps, list(self.names), self.channels))

    def view(self, index: int) -> Signals:
        return peaks.view(self.signals[index], self.segmentations[index], self.names)

    def views(self) -> list[Signals]:
        names, ranked = (
            [x.name for x in self.outlines],
            worst_first(self.by_recording(), self.cautions),
        )
        return [self.view(names.index(row.recording)) for row in ranked[:VIEWS]]

    def summary(self) -> dict[str, Any]:
        counts = np.bincount(self.peaks.recording, minlength=len(self.outlines)).tolist()
        before, after = self.backfit_gev()
        summary: dict[str, Any] = {
            "n_peaks": len(self.peaks),
            "k": self.k,
            "gev_peaks": self.gev_peaks,
            "silhouette": self.silhouette,
            "outlier_fraction": float(self.outliers.mean()),
            "names": list(self.names),
            "template_match": self.states.matches,
            "artifact_maps": {
                name: flaw.described
                for name, flaw in zip(self.names, self.states.flaws, strict=True)
                if flaw
            },
            "finding": self.finding(),
            "n_channels": len(self.channels),
            "peaks_by_recording": {r.name: n for r, n in zip(self.outlines, counts, strict=True)},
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
            summary["k_votes"] = self.selection.votes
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
        statistics = self.statistics
        tables = {
            "maps": self.maps_table(),
            "metrics": self.metrics,
            "sequences": self.dynamics.sequences.join(statistics.complexity),
            "transitions": self.dynamics.transitions,
            "segments": self.dynamics.segments,
            "silhouettes": self.silhouette_table(),
            "clusterings": self.clusterings_table(),
            "reliability": statistics.reliability,
        }
        if len(self.parts) > 1:
            tables["own_maps"] = statistics.own_maps_table
        if len(statistics.transitions):
            tables["transition_tests"] = statistics.transitions
        if self.design.terms:
            tables |= {"effects": statistics.all_effects, "topographies": statistics.topographies}
        if len(self.comparison.tests):
            tables["comparisons"] = self.comparison.tests
        if not self.fitted_to_template:
            s = self.selection
            columns = {"k": s.ks, "silhouette": s.silhouette, "cv": s.cv, "gev": s.gev}
            tables["selection"] = pd.DataFrame(columns | dict(s.criteria))
        return tables

    def main_tables(self) -> dict[str, str]:
        return {"effects": "Tests of each measure", "topographies": "Tests of the maps' shapes"}

    def gfp_chart(self, index: int, start: float, length: float) -> Chart:
        own, fit = self.outlines[index].peaks, self.segmentations[index]
        return peaks.gfp_trace(self.signals[index], fit, own, self.names, start, length)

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
        return maps.microstate_maps(self.states, self.signals.channels)

    def charts(self) -> list[Chart]:
        s, found = self.settings, not self.fitted_to_template
        with_outliers = not s.drop_outliers
        terms: list[Term | None] = [term for term in self.design.terms if not term.n_pairs]
        charts = [
            self.gfp_chart(0, 0.0, 5.0),
            spread.principal_components(self.spread, s.outlier_p, s.seed),
            spread.distances(self.spread, s.outlier_p),
            *(f(self.selection, self.k) for f in (clusters.votes, clusters.criteria) if found),
            self.main_chart(),
        ]
        if found and self.states.template_names:
            charts.append(maps.template_match(self.states, self.template))
        if len(self.parts) > 1:
            charts.append(maps.own_likeness(self.statistics.own_maps, self.states, self.part_names))
        charts += [
            clusters.silhouettes(self.profile(with_outliers), self.names, with_outliers),
            self.embedding_chart("PCA", "microstate", with_outliers),
            clusters.agreement(self.sample(), self.states, KMEANS, KMEDOIDS),
            dynamics.durations(self.dynamics, min(one.sfreq for one in self.outlines)),
            dynamics.transitions(self.dynamics, s.expected_transitions),
            *(
                effects.effect(self.statistics, measure, term)
                for term in terms or [None]
                for measure in MEASURES
            ),
        ]
        if self.recovery:
            charts.append(maps.planted_maps(self.recovery, self.signals.channels))
            charts.append(maps.state_confusion(self.recovery, self.names))
        return charts

    def methods_text(self) -> str:
        s = self.settings
        left_out = [self.outlines[i].name for i in self.left_out]
        sentences = [
            *prose.on_peaks(s, self.outlines, len(self.channels), self.outliers),
            *prose.on_maps(s, self.states, self.template, self._chosen, left_out),
            f"The maps explained {self.gev_peaks:.1%} of the variance at the peaks.",
            *prose.on_dynamics(s),
            *prose.on_tests(s, self.design),
        ]
        return " ".join(sentences)
