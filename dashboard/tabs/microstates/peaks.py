"""From the signals to the peaks and their outliers."""

import numpy as np
import streamlit as st

from analysis.core.result import Chart
from analysis.microstates.figures import maps, peaks, spread
from dashboard.page import MethodPage
from dashboard.widgets.display import Point, clicked_id, how_it_works, show, side_by_side
from dashboard.widgets.viewer import scroll


def gfp_peaks(page: MethodPage) -> None:
    result, index = page.result, page.pick_recording()
    recording = result.recordings[index]
    view = scroll(recording.duration, "microstates", length=2, scaled=False)

    def clicked(point: Point) -> None:
        st.session_state["microstates.instant"] = index, clicked_id(point)

    owner, sample = st.session_state.get("microstates.instant", (None, None))
    first, last = (round(t * recording.sfreq) for t in (view.start, view.start + view.length))
    if owner != index or sample is None or not first <= sample < min(last, recording.n_samples):
        first = min(first, recording.n_samples - 1)
        sample = first + int(np.argmax(result.segmentations[index].power[first : last + 1]))
    trace, instant = st.columns([3, 1])
    with trace:
        show(result.gfp_chart(index, view.start, view.length), on_click=clicked)
    with instant:
        show(peaks.instant_map(recording, result.states, sample))
    show(peaks.channel_traces(recording, view.start, view.length))
    show(peaks.peak_counts(result.peaks, result.recordings))
    show(maps.subject_maps(result.peaks, recording.channels, result.settings.ignore_polarity))
    how_it_works(
        r"After the band-pass and the average reference, global field power is the standard "
        r"deviation over the $C$ channels, $\mathrm{GFP}(t)=\sqrt{\frac1C\sum_c x_c(t)^2}$. At its "
        "local maxima the field is strong and steady, so only those maps are clustered."
    )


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
    index, sample = st.session_state.get(key, (len(result.recordings), 0))
    if index >= len(result.recordings) or sample >= result.recordings[index].n_samples:
        st.caption("Click a point to see that peak's scalp map and its place in the recording.")
        return
    around = result.gfp_chart(index, sample / result.recordings[index].sfreq - 0.5, 1.0)
    around = Chart("The second around it", around.figure, "The clicked peak is at the centre.")
    instant = peaks.instant_map(result.recordings[index], result.states, sample)
    side_by_side(around, instant, widths=[3, 1])


def outliers(page: MethodPage) -> None:
    result, p = page.result, page.result.settings.outlier_p
    show_peaks(page, spread.principal_components(result.spread, p, result.settings.seed))
    side_by_side(spread.variance_explained(result.spread), spread.distances(result.spread, p))
    left_out = page.settings.drop_outliers
    label = "Put the outliers back" if left_out else "Leave the outliers out"
    if st.button(label, help="The same switch is in the sidebar, under Outliers, with p."):
        page.change(drop_outliers=not left_out)
    how_it_works(
        r"The Mahalanobis distance $d^2=(x-\mu)^\top\Sigma^{+}(x-\mu)$ counts standard deviations "
        r"along every principal component. For Gaussian maps $d^2$ follows a $\chi^2$ whose "
        f"degrees of freedom are the rank: here {result.spread.rank}, as the average reference "
        "takes one."
    )
