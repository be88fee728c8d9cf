"""A measure against the study's design, subject by subject."""

import numpy as np
import pandas as pd

from analysis.core.result import Chart
from analysis.core.text import plotly_text
from analysis.figures.style import GREY, colours, faded, figure, named_ticks
from analysis.microstates.steps.dynamics import ALL_MAPS
from analysis.microstates.steps.statistics.design import ALPHA, CONDITION, GROUP, Design, Term
from analysis.microstates.steps.statistics.study import TITLES, Statistics

Trace = dict[str, object]


def effect(statistics: Statistics, measure: str, term: Term | None) -> Chart:
    values, effects = statistics.values(measure)[measure], statistics.effects(measure)
    tests = effects[(effects["measure"] == measure) & (effects["term"] == (term and term.name))]
    starred = set(tests["map"][tests["p_corrected"] < ALPHA])
    labels = [("all maps" if x == ALL_MAPS else x) + " *" * (x in starred) for x in values]
    star = f" A star marks a corrected p below {ALPHA}." * bool(starred)
    title = TITLES[measure].split(" (")[0] + f" by {term.name}" if term else TITLES[measure]
    if term and term.model.slope:
        data = _against_covariate(values, statistics.design, term, labels)
        drawing = figure(data, plotly_text(term.factor), TITLES[measure], 380, showlegend=True)
        caption = "Each point is a subject. Lines are least squares, with nothing allowed for."
        return Chart(title, drawing, caption + star)
    drawing = figure(
        _by_level(_levelled(values, statistics.design, term)),
        "Microstate",
        TITLES[measure],
        380,
        xaxis=named_ticks(labels),
        barmode="overlay",
        showlegend=True,
    )
    return Chart(title, drawing, "Each point is a subject, and each bar their mean." + star)


def _levelled(values: pd.DataFrame, design: Design, term: Term | None) -> pd.DataFrame:
    """(level, subject) × maps, of the subjects that the term tests."""
    who = design.who[term.cell >= 0] if term else design.who
    factors = [GROUP] * bool(term and term.groups) + [CONDITION] * (
        not term or bool(term.conditions)
    )
    levels = who[factors].agg(", ".join, axis=1).replace("", "all recordings").rename("level")
    return values.loc[who.index].groupby([levels, who["subject"]], sort=False).mean()


def _by_level(values: pd.DataFrame) -> list[Trace]:
    names, colour = list(values.columns), colours(values.index.unique("level"))
    width = 0.8 / len(colour)
    offsets = {name: (i + 0.5) * width - 0.4 for i, name in enumerate(colour)}
    subjects = list(values.index.unique("subject"))
    jitter = dict(zip(subjects, np.linspace(-0.15, 0.15, len(subjects)) * width, strict=True))
    links: list[tuple[float, float]] = []
    for subject, own in values.groupby(level="subject", sort=False):
        for place, name in enumerate(names if len(own) > 1 else ()):
            points = [(place + offsets[c] + jitter[subject], y) for (c, _), y in own[name].items()]
            links += [*sorted(points), (np.nan, np.nan)]
    x, y = np.array(links, dtype=np.float32).reshape(-1, 2).T
    data: list[Trace] = [
        {"x": x, "y": y, "mode": "lines", "line": {"color": faded(GREY, 0.5), "width": 1}}
        | {"showlegend": False, "hoverinfo": "skip"}
    ]
    for level, offset in offsets.items():
        own, places = values.xs(level), np.arange(len(names)) + offset
        data += [
            {"type": "bar", "x": places, "y": own.mean().to_numpy(), "width": 0.9 * width}
            | {"marker": {"color": faded(colour[level], 0.3)}, "name": plotly_text(level)}
            | {"hovertemplate": "mean %{y:.3g}"},
            {"x": (places + own.index.map(jitter).to_numpy()[:, None]).ravel(), "mode": "markers"}
            | {"y": own.to_numpy().ravel(), "marker": {"color": colour[level], "size": 7}}
            | {"text": [plotly_text(s) for s in own.index for _ in names], "showlegend": False}
            | {"hovertemplate": "%{text}: %{y:.3g}<extra></extra>"},
        ]
    return data


def _against_covariate(
    values: pd.DataFrame, design: Design, term: Term, labels: list[str]
) -> list[Trace]:
    used = term.cell >= 0
    subjects = design.who["subject"][used]
    x = design.covariates[term.factor.removesuffix(" (covariate)")][used].groupby(subjects).mean()
    means, data = values[used].groupby(subjects).mean(), list[Trace]()
    for (name, colour), label in zip(colours(values.columns).items(), labels, strict=True):
        y = means[name].dropna()
        data.append(
            {"x": x[y.index].to_numpy(), "y": y.to_numpy(), "mode": "markers"}
            | {"marker": {"color": colour, "size": 8}, "name": plotly_text(label)}
            | {"text": [plotly_text(s) for s in y.index], "hovertemplate": "%{text}: %{y:.3g}"}
        )
        if x[y.index].nunique() > 1:
            ends, line = np.array([x.min(), x.max()]), np.polyfit(x[y.index], y, 1)
            data.append(
                {"x": ends, "y": np.polyval(line, ends), "mode": "lines", "hoverinfo": "skip"}
                | {"line": {"color": colour}, "showlegend": False}
            )
    return data
