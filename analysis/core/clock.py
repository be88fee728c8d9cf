"""A recording's time counts its samples. The file's clock also runs through crops and gaps."""

import math

Origins = tuple[tuple[float, float], ...]  # (time here, time in the file) after each gap

_SLACK = 1e-9  # of rounding, at a join


def file_time(time: float, origins: Origins, *, ending: bool = False) -> float:
    """A join is the end of its gap, or for the `ending` of a span, its start."""
    limit = time - _SLACK if ending else time + _SLACK
    passed = [origin for origin in origins if origin[0] <= limit]
    here, there = (passed or origins[:1] or [(0.0, 0.0)])[-1]
    return time + (there - here)


def own_time(time: float, origins: Origins) -> float:
    """Undo `file_time`. A time within a gap is at its join."""
    if not origins:
        return time
    index = max((i for i, (_, there) in enumerate(origins) if there <= time), default=0)
    limit = origins[index + 1][0] if index + 1 < len(origins) else math.inf
    return min(origins[index][0] + time - origins[index][1], limit)
