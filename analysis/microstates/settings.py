"""The settings of the microstate analysis."""

from typing import ClassVar, Literal

from analysis.core.settings import (
    MAIN,
    Settings,
    filter_setting,
    high_pass_setting,
    low_pass_setting,
    seed_setting,
    setting,
)

MOST_MAPS = 15


class MicrostateSettings(Settings):
    paper: ClassVar = {
        "n_restarts": 1000,
        "k_min": 2,
        "ignore_polarity": False,
        "fit_to": "samples",
        "balance": False,
        "race_restarts": False,
        "k_by": "silhouette",
    }
    added: ClassVar = {
        "fit_to": "samples",
        "clustering": "k-means",
        "balance": False,
        "race_restarts": False,
        "k_by": "silhouette",
        "expected_transitions": "quasi-independence",
        "adjust_for_covariates": True,
    }

    k: int = setting(
        0,
        "Number of maps, k",
        "How many microstates to find. Auto takes the suggested k.",
        bounds=(0, MOST_MAPS),
        zero="auto",
        smallest=2,
        usual=(2, 7),
        group=MAIN,
    )
    n_restarts: int = setting(
        20,
        "Restarts",
        "Random starts of the k-means for each k. The best one is kept.",
        bounds=(1, 5000),
        group=MAIN,
    )
    fit_to: Literal["main peaks", "peaks", "samples"] = setting(
        "main peaks",
        "Fit the maps to",
        "Main peaks gives durations that follow the brain's pace, and not the noise or the "
        "sampling rate. Peaks is MICROSTATELAB's way. Samples labels each by itself, and needs "
        "smoothing, such as 30 ms.",
        group=MAIN,
    )
    smoothing_ms: float = setting(
        0.0,
        "Smoothing",
        "Each sample leans towards the labels within this time either side.",
        unit="ms",
        bounds=(0, 100),
        step=5,
        zero="off",
        group=MAIN,
    )
    ignore_polarity: bool = setting(
        True,
        "Distances ignore polarity",
        "Whether a map and its negative are alike in k-medoids, the dendrograms, the embeddings "
        "and the subjects' mean maps. The k-means and its silhouette always ignore polarity.",
        group=MAIN,
    )

    filter: bool = filter_setting()
    high_pass_hz: float = high_pass_setting(2.0)
    low_pass_hz: float = low_pass_setting(20.0)

    outlier_p: float = setting(
        0.001,
        "Outlier p",
        "A peak is an outlier when its Mahalanobis distance has a chi-square p below this.",
        bounds=(1e-12, 0.2),
        step=0.001,
        group="Outliers",
    )
    drop_outliers: bool = setting(
        False, "Leave outliers out", "Find the maps from the other peaks alone.", group="Outliers"
    )

    group_maps: Literal["pooled", "two-level"] = setting(
        "pooled",
        "Group maps",
        "Pooled clusters everyone's peaks together. Two-level clusters each subject, then their "
        "maps, so that each subject counts the same.",
        group="Maps",
    )
    clustering: Literal["k-means", "AAHC"] = setting(
        "k-means",
        "Clustering",
        "AAHC dissolves the weakest cluster again and again. It needs no restarts, and takes at "
        "most as many peaks as k-medoids.",
        group="Maps",
    )
    balance: bool = setting(
        True,
        "Balance the recordings",
        "Every peak weighs the same, however strong, and a recording that would have a map to "
        "itself is left out of the clustering.",
        group="Maps",
    )
    race_restarts: bool = setting(
        True,
        "Race the restarts",
        "Restarts first run on a draw of the peaks, and only the best go on to all of them.",
        group="Maps",
    )
    k_by: Literal["vote", "silhouette"] = setting(
        "vote",
        "Suggest k by",
        "Vote takes the median of seven criteria's choices.",
        group="Maps",
    )
    k_min: int = setting(
        4,
        "Smallest k suggested",
        "On real EEG, two or three maps tend to win only because they split the field's main axes.",
        bounds=(2, MOST_MAPS),
        group="Maps",
    )
    k_max: int = setting(
        10,
        "Largest k tried",
        "The criteria are computed from 2 up to this.",
        bounds=(2, MOST_MAPS),
        group="Maps",
    )
    template_use: Literal["fit", "name"] = setting(
        "fit",
        "Use of a loaded template",
        "Fit labels the recordings with the template's own maps. Name finds maps in the "
        "recordings and names them after the template.",
        group="Maps",
    )

    smoothing_strength: float = setting(
        1.0,
        "Smoothing strength",
        "How much agreeing with the neighbours counts against fit.",
        bounds=(0.1, 50),
        step=0.1,
        group="Back-fitting",
    )
    min_segment_ms: float = setting(
        0.0,
        "Shortest segment",
        "A shorter segment goes to the neighbours that fit it best.",
        unit="ms",
        bounds=(0, 200),
        step=5,
        zero="off",
        group="Back-fitting",
    )
    min_correlation: float = setting(
        0.0,
        "Least correlation",
        "A sample that fits no map this well stays unlabelled.",
        bounds=(0, 0.99),
        step=0.05,
        zero="off",
        group="Back-fitting",
    )

    condition_annotations: tuple[str, ...] = setting(
        (),
        "Annotations as conditions",
        "Compare the spans with these names within each file, in place of the files' conditions. "
        "A marker of no length lasts until the next of them.",
        group="Conditions",
    )
    adjust_for_covariates: bool = setting(
        True,
        "Allow for covariates",
        "Groups and each covariate are tested with the other covariates held fixed.",
        group="Conditions",
    )
    expected_transitions: Literal["quasi-independence", "MICROSTATELAB"] = setting(
        "quasi-independence",
        "Expected transitions",
        "Quasi-independence keeps how often each map is left and entered. MICROSTATELAB's model "
        "uses each map's share of the segments, and expects too few entries into a frequent map.",
        group="Conditions",
    )
    n_permutations: int = setting(
        10000,
        "Permutations",
        "Random relabellings in the test. Where fewer exist, all are used.",
        bounds=(100, 100000),
        step=1000,
        group="Conditions",
    )

    max_paired_peaks: int = setting(
        2000,
        "Peaks for k-medoids and trees",
        "These need every pair of peaks, so above this number they take a seeded subsample.",
        bounds=(100, 15000),
        step=100,
    )
    perplexity: float = setting(
        50.0,
        "t-SNE perplexity",
        "Roughly, how many neighbours each point keeps close.",
        bounds=(2, 200),
        step=5,
    )
    seed: int = seed_setting()

    @property
    def band(self) -> tuple[float, float]:
        """The filter's edges in Hz. Zero is off."""
        return (self.high_pass_hz, self.low_pass_hz) if self.filter else (0.0, 0.0)
