import numpy as np
import plotly.graph_objects as go
import pytest
from scipy import stats
from scipy.cluster import hierarchy

from analysis.core.recording import Annotation
from analysis.figures import dendrogram, scalp_maps, traces
from analysis.figures.signals import min_max
from analysis.figures.style import colours
from analysis.figures.violins import LEVELS, outline
from analysis.simulate import simulate_rest
from dashboard.widgets.plain_figure import PlainFigure


def test_ten_minutes_of_64_channels_stay_under_a_megabyte_and_keep_a_spike():
    signals = np.random.default_rng(0).normal(size=(64, 600 * 256))
    signals[0, 77_777] = 500
    spans = [Annotation(t, 0.1, "tick") for t in np.arange(0, 600, 0.2)]
    names = [f"E{i}" for i in range(64)]
    drawing = traces({"before": signals, "after": signals / 2}, names, 256, spans=spans, scale=10)
    assert len(PlainFigure(drawing).to_json()) < 1e6
    line = drawing.data[0]
    assert line.y.max() == pytest.approx(50, abs=0.1)
    assert line.x0 + line.dx * line.y.argmax() == pytest.approx(77_777 / 256, abs=2 * line.dx)


def test_before_is_drawn_wherever_it_differs_from_after():
    after = np.random.default_rng(0).normal(size=(2, 1000))
    before = after.copy()
    before[0, 300:400] += 5
    changed, same = traces({"before": before, "after": after}, "AB", 100, 7, scale=1).data[:2]
    first = round((changed.x0 - 7) * 100)
    assert first <= 299 and first + len(changed.y) >= 401 and len(same.y) == 1
    expected = before[0, first : first + len(changed.y)] - np.median(after[0])
    assert changed.y == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("n", [101, 1000, 4097])
def test_reducing_keeps_both_extremes(n):
    signal = np.random.default_rng(n).normal(size=n)
    reduced, _ = min_max(signal, 100)
    assert len(reduced) <= 100
    assert (reduced.min(), reduced.max()) == (signal.min(), signal.max())


def test_a_scalp_map_has_the_nose_up_and_the_left_on_the_left():
    recording = simulate_rest(duration=1)
    drawing = scalp_maps(recording.data[:, :3].T, recording.positions, recording.names, "ABC")
    assert len(drawing.layout.images) == 3
    dots = drawing.data[1]
    at = dict(zip(recording.names, zip(dots.x, dots.y, strict=True), strict=False))
    assert at["T7"][0] < at["Cz"][0] < at["T8"][0]
    assert at["O1"][1] < at["Cz"][1] < at["Fp1"][1]


def test_without_positions_maps_become_rows_and_say_why():
    drawing = scalp_maps(np.eye(3), np.full((3, 3), np.nan), "123", "ABC")
    assert "too few electrode positions" in drawing.layout.xaxis.title.text


def test_a_class_keeps_its_colour_whatever_stands_beside_it():
    assert colours(["blink", "x"])["blink"] == colours(["y", "EEG", "blink"])["blink"]
    assert len(set(colours(["blink", "x", "y", "EEG"]).values())) == 4


def test_the_browser_gets_the_figures_own_values():
    values = np.array([86_399.25, -1.234567e-9, 0, np.nan, 3e12], dtype=np.float32)
    sent = PlainFigure(go.Figure(go.Scatter(y=values))).to_dict()["data"][0]["y"]
    assert sent == [86_399.25, pytest.approx(-1.234567e-9, rel=1e-6), 0, None, pytest.approx(3e12)]


def test_only_a_clickable_chart_selects_and_it_keeps_its_own_hover():
    drawing = go.Figure(layout={"hovermode": "x"})
    assert "clickmode" not in PlainFigure(drawing).to_dict()["layout"]
    layout = PlainFigure(drawing, clickable=True).to_dict()["layout"]
    assert (layout["clickmode"], layout["hovermode"]) == ("event+select", "x")


def test_a_violin_follows_scipys_density():
    values = np.random.default_rng(0).normal(size=3000)
    half, y = outline(values)[:LEVELS].T
    density = stats.gaussian_kde(values, "silverman")(y)
    assert 2 * half == pytest.approx(density / density.max(), abs=0.03)


def test_a_dendrogram_has_scipys_corners():
    linkage = hierarchy.ward(np.random.default_rng(0).normal(size=(30, 3)))
    groups = hierarchy.fcluster(linkage, 3, "maxclust")
    lines = dendrogram(linkage, groups, "x", "y").data
    ours = np.vstack([np.column_stack([line.x, line.y]) for line in lines])
    ours = ours[np.isfinite(ours[:, 0])]
    tree = hierarchy.dendrogram(linkage, no_plot=True)
    theirs = np.column_stack([(np.ravel(tree["icoord"]) - 5) / 10, np.ravel(tree["dcoord"])])
    assert np.abs(theirs[:, None] - ours).max(axis=2).min(axis=1).max() < 1e-5
