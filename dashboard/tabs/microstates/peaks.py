"""From the signals to the peaks and their outliers."""

import streamlit as st

from analysis.core.result import Chart
from analysis.microstates.figures import peaks, spread
from dashboard.page import MethodPage
from dashboard.widgets.browser import browse
from dashboard.widgets.display import Point, about, clicked_id, show, side_by_side


def gfp_peaks(page: MethodPage) -> None:
    result, index = page.result, page.pick_recording()
    about(
        "Only the maps at the peaks of global field power are clustered. Their outliers are below.",
        r"After the band-pass and the average reference, global field power is the standard "
        r"deviation over the $C$ channels, $\mathrm{GFP}(t)=\sqrt{\frac1C\sum_c x_c(t)^2}$. At its "
        "local maxima the field is strong and steady.\n\n"
        r"The Mahalanobis distance $d^2=(x-\mu)^\top\Sigma^{+}(x-\mu)$ counts standard deviations "
        r"along every principal component. For Gaussian maps $d^2$ follows a $\chi^2$ whose "
        f"degrees of freedom are the rank: here {result.spread.rank}, as the average reference "
        "takes one.",
    )
    browse(result.view(index), "microstates")
    _outliers(page)


def show_peaks(page: MethodPage, *charts: Chart) -> None:
    """Charts whose points are peaks. A click shows that peak's map and the signal around it."""
    result, key = page.result, "microstates.peak"

    def clicked(point: Point) -> None:
        if (peak := clicked_id(point)) is not None:
            st.session_state[key] = (
                int(result.peaks.recording[peak]),
                int(result.peaks.sample[peak]),
            )

    for column, chart in zip(st.columns(len(charts), gap="large"), charts, strict=True):
        with column:
            show(chart, on_click=clicked)
    index, sample = st.session_state.get(key, (len(result.outlines), 0))
    if index >= len(result.outlines) or sample >= len(result.outlines[index].good):
        st.caption("Click a point to see that peak's scalp map and its place in the recording.")
        return
    around = result.gfp_chart(index, sample / result.outlines[index].sfreq - 0.5, 1.0)
    around = Chart("The second around it", around.figure, "The clicked peak is at the centre.")
    instant = peaks.instant_map(result.signals[index], result.states, sample)
    side_by_side(around, instant, widths=[3, 1])


def _outliers(page: MethodPage) -> None:
    result, p = page.result, page.result.settings.outlier_p
    show_peaks(page, spread.principal_components(result.spread, p, result.settings.seed))
    side_by_side(spread.variance_explained(result.spread), spread.distances(result.spread, p))
    left_out = page.settings.drop_outliers
    label = "Put the outliers back" if left_out else "Leave the outliers out"
    if st.button(label, help="The same switch is in the sidebar, under Outliers, with p."):
        page.change(drop_outliers=not left_out)
