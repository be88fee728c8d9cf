"""Charts, numbers, tables, messages and progress, the same way on every page."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import pandas as pd
import streamlit as st

from analysis.core import progress
from analysis.core.archive import zip_bytes
from analysis.core.errors import UserError
from analysis.core.result import NOT_APPLICABLE, Chart, Number
from analysis.core.text import file_stem, markdown_text
from analysis.share.pictures import COLUMNS_MM, print_size
from dashboard.internals import Place
from dashboard.state.workspace import workspace
from dashboard.widgets.plain_figure import PlainFigure

Point = dict[str, Any]  # a clicked marker, as Plotly describes it
PATIENCE_SECONDS = 0.5  # shorter work shows no bar
_line: ContextVar[Place | None] = ContextVar("line", default=None)
_ICONS = {"error": "error", "warning": "warning", "info": "info", "success": "check_circle"}


def project(chart: Chart) -> None:
    """The figure alone, in large type."""
    drawing, config = PlainFigure(chart.figure, large=True), {"displayModeBar": False}
    st.plotly_chart(drawing, theme=None, key=chart.title, config=config, alt=chart.caption)


def show(chart: Chart, key: str = "", *, on_click: Callable[[Point], None] | None = None) -> None:
    """Heading, figure and caption. `on_click` gets the clicked marker: `x`, `y`, `customdata`."""
    key = key or chart.title
    if chart.title:
        st.markdown(f"#### {markdown_text(chart.title)}", anchors=False)
    choices = workspace().choices
    width = COLUMNS_MM.get(choices.get("figure_width", ""), max(COLUMNS_MM.values()))
    picture = print_size(width, choices.get("figure_format", "SVG").lower())
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
        "toImageButtonOptions": picture | {"filename": file_stem(chart.title)},
    }

    def clicked() -> None:
        # The selection is lost when the figure changes, so the caller keeps what it needs.
        if on_click and (points := st.session_state[key]["selection"]["points"]):
            on_click(points[0])

    st.plotly_chart(
        PlainFigure(chart.figure, clickable=on_click is not None),
        theme=None,
        key=key,
        config=config,
        on_select=clicked if on_click else "ignore",
        selection_mode="points",
        alt=chart.caption,
    )
    st.caption(markdown_text(f"{chart.caption} {chart.click}" if on_click else chart.caption))


def side_by_side(*charts: Chart, widths: Sequence[float] | None = None) -> None:
    for column, chart in zip(st.columns(widths or len(charts), gap="large"), charts, strict=True):
        with column:
            show(chart)


def clicked_id(point: Point) -> int | None:
    """The `customdata` of a clicked marker, if it has any."""
    found = point.get("customdata")
    found = found[0] if isinstance(found, list) else found
    return None if found is None else int(found)


def numbers(
    values: Sequence[Number], beside: Sequence[Number] = (), named: str = "", *, slim: bool = False
) -> None:
    """A row of figures. Each may have its counterpart from `beside` under it, called `named`."""
    others = {number.label: number for number in beside}
    with st.container(horizontal=True, key="headlines" if slim else None):
        for number in values:
            other = others.get(number.label)
            st.metric(
                markdown_text(number.label),
                markdown_text(number),
                delta=markdown_text(f"{named}: {other}") if other else None,
                delta_color="off",
                delta_arrow="off",
                help=markdown_text(number.help),
                border=not slim,
                width="content" if slim else "stretch",
            )


def table(frame: pd.DataFrame, **options: Any) -> None:
    """A read-only table. Fractions show three decimals, and undefined values say so."""
    formats = {
        name: st.column_config.NumberColumn(format="%.3f")
        for name in frame.select_dtypes("float").columns
    }
    formats |= options.pop("column_config", {})
    st.dataframe(
        frame, hide_index=True, placeholder=NOT_APPLICABLE, column_config=formats, **options
    )


@contextmanager
def tab_line() -> Iterator[None]:
    """Open a tab with the row that `about` and the choice of a recording share."""
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False, key="about")
    before = _line.set(row)
    try:
        yield
    finally:
        _line.reset(before)


def in_tab_line() -> Place:
    return _line.get() or st.container(horizontal=True, vertical_alignment="center")


def about(line: str, how: str = "") -> None:
    """A tab's first line, on what it shows. `how` has the formula. Both are Markdown."""
    in_tab_line().caption(line)
    if how:
        how_it_works(how)


def how_it_works(markdown: str) -> None:
    in_tab_line().popover("How it works", type="tertiary").markdown(markdown, width=560)


def message(text: object, kind: str = "warning") -> None:
    """Plain text as an error, a warning, an info or a success."""
    getattr(st, kind)(markdown_text(text), icon=f":material/{_ICONS[kind]}:")


def notices() -> None:
    """What callbacks and links had to say since the last run."""
    pending = workspace().notices
    with st.container():
        for kind, text in pending:
            message(text, kind)
    pending.clear()


@contextmanager
def working(*, stop: bool = False) -> Iterator[None]:
    """Show progress for the block, and a UserError as a message; `stop` then ends the page.

    A changed control interrupts the work at its next report, so the page stays usable.
    """
    area = st.container()
    bar = area.empty()
    due = time.monotonic() + PATIENCE_SECONDS
    last = ""

    def draw(label: str, fraction: float) -> None:
        nonlocal due, last
        if time.monotonic() > due or (last and label != last):
            bar.progress(min(max(fraction, 0.0), 1.0), markdown_text(label))
            due, last = time.monotonic() + 0.15, label

    try:
        with progress.listening(draw):
            yield
    except UserError as error:
        bar.empty()
        message(error, "error" if stop else "info")
        if stop:
            st.stop()
    bar.empty()


def download(label: str, name: str, build: Callable[[], bytes | str], help: str) -> None:
    """The file is built on the click, and the page does not rerun."""
    space = workspace()

    def build_or_say_why() -> bytes | str:
        try:
            return build()
        except (UserError, OSError, MemoryError) as error:
            # The button says at once that it failed, but Streamlit lets it give no reason.
            reason = error if isinstance(error, UserError) else "The server has no room for it."
            space.notify(f"{name} could not be made. {reason}")
            raise

    st.download_button(
        markdown_text(label),
        build_or_say_why,
        file_name=name,
        mime="application/octet-stream",
        key=f"download.{label}.{name}",
        help=help,
        on_click="ignore",
        icon=":material/download:",
    )


def download_all(
    label: str, stem: str, files: Mapping[str, Callable[[], bytes]], help: str
) -> None:
    """One file as it is, or several as a zip."""
    if len(files) == 1:
        download(label, *next(iter(files.items())), help)
    else:
        download(label, f"{stem}.zip", lambda: zip_bytes({n: f() for n, f in files.items()}), help)
