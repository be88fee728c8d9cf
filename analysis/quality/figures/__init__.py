"""The figures of a quality check."""

from analysis.core.result import Chart
from analysis.quality.figures.signals import hum_spectrum, mean_beat, repaired_channels, view
from analysis.quality.figures.states import channels_by_time, has_head, head, noise_plane
from analysis.quality.settings import QualitySettings
from analysis.quality.steps.record import Check

__all__ = [
    "channels_by_time",
    "has_head",
    "head",
    "hum_spectrum",
    "mean_beat",
    "noise_plane",
    "repaired_channels",
    "report_charts",
    "view",
]


def report_charts(c: Check, s: QualitySettings) -> list[Chart]:
    charts = [head(c)] if has_head(c) else []
    charts += [channels_by_time(c), *filter(None, [noise_plane(c, s.noisy_threshold)])]
    charts += [hum_spectrum(c)] if c.found.hum else []
    charts += [mean_beat(c.before, c.found.heartbeat)] if c.found.heartbeat else []
    return charts + ([repaired_channels(c)] if c.repair.interpolated else [])
