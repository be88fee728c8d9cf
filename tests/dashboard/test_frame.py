"""What every page shares: the header, the overview of a study, and tabs that old links open."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from analysis.core.cautions import doubt
from analysis.core.result import Number, Row
from analysis.workflow.methods import NAMES, get_method
from dashboard.widgets.overview import worst_first
from tests.browser import faults, go, open_tab, press, settle, small, upload, visit
from tests.pages import checked, open_page, study_of, texts
from tests.samples import write_short

LAPTOP = {"width": 1024, "height": 768}
FIGURE = "[data-testid=stPlotlyChart]:visible, [aria-label^=Signals]:visible, .figures:visible"


def row(name, value, better="higher"):
    return Row(name, [Number("Length", 1, ""), Number("Score", value, "", better=better)])


def test_doubts_rank_a_recording_first_and_then_its_score():
    def order(better):
        rows = [row(*pair, better) for pair in zip("abcd", (2, None, 1, 3), strict=True)]
        return "".join(one.recording for one in worst_first(rows, [doubt("?", "a"), doubt("?")]))

    assert (order("higher"), order("lower")) == ("acdb", "adcb")


def tabs_script():
    import streamlit as st

    from dashboard.state.workspace import workspace
    from dashboard.widgets.tabbing import tabs

    workspace().tabs["home"] = st.query_params["tab"]
    contents = {label: lambda label=label: st.text(label) for label in ("One", "Two", "Three")}
    tabs("home", contents, first="Three", formerly={"Second": "Two"})


@pytest.mark.parametrize(("asked", "opened"), [("Second", "Two"), ("Fourth", "Three")])
def test_an_old_link_opens_the_tab_that_took_its_place(asked, opened):
    app = AppTest.from_function(tabs_script, default_timeout=60)
    app.query_params["tab"] = asked
    assert [one.value for one in checked(app.run()).text] == [opened]
    assert ("There is no tab" in texts(app)) == (asked == "Fourth")


@pytest.mark.parametrize("name", NAMES)
def test_a_method_names_its_paper(name):
    method = get_method(name)
    assert bool(method.paper) == bool(method.settings.paper)
    assert method.paper.partition(" ")[0] in method.references[0]


@pytest.mark.slow
def test_a_tab_that_was_asked_for_goes_before_the_overview(tmp_path):
    study = study_of(*(write_short(tmp_path / f"{name}.edf") for name in "abc"))
    for files, query, overview in (
        (3, {}, True),
        (2, {}, False),
        (3, {"tab": "Components"}, False),
    ):
        app = open_page("muscle", replace(study, files=study.files[:files]), query=query)
        assert (app.session_state["workspace"].in_view["muscle"] == "Overview") == overview


def in_sight(page, locator, bottom=LAPTOP["height"]):
    box = locator.first.bounding_box()
    middle = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
    on_top = locator.first.evaluate(
        "(e, at) => e.contains(document.elementFromPoint(...at))", middle
    )
    return on_top and box["y"] + box["height"] <= bottom


def test_on_a_small_screen_the_figure_comes_first_and_share_stays_in_sight(browser, server):
    page = visit(browser, small(server, "recordings?tab=Signals"), **LAPTOP)
    share = page.get_by_role("button", name="Share")
    for title in (*NAMES.values(), "Lessons"):
        assert in_sight(page, page.get_by_test_id("stTopNavLink").get_by_text(title, exact=True))
        go(page, title)
        assert page.locator(FIGURE).first.bounding_box()["y"] < LAPTOP["height"] / 2, title
        page.get_by_test_id("stMain").evaluate("(main) => main.scrollTo(0, 600)")
        assert in_sight(page, share) and not faults(page), title
        page.get_by_test_id("stMain").evaluate("(main) => main.scrollTo(0, 0)")
    go(page, NAMES["muscle"])
    press(page, "Share")
    for tab in ("Report", "Project", "Script", "Data"):
        open_tab(page, tab)
        buttons = page.locator("[data-testid=stPopoverBody] [data-testid=stDownloadButton]:visible")
        assert buttons.count() and all(in_sight(page, one) for one in buttons.all()), tab
    page.keyboard.press("Escape")
    press(page, "Lessons")
    page.get_by_role("link", name=get_method("muscle").lesson.question).click()
    settle(page)
    assert page.locator("h1").inner_text() == get_method("muscle").lesson.question


def click_cell(page, x, y):
    box = page.get_by_test_id("stDataFrame").first.bounding_box()
    page.mouse.click(box["x"] + x, box["y"] + y)
    settle(page)


def test_a_study_opens_on_its_rows_and_a_click_opens_one(browser, server, tmp_path):
    page = visit(browser, small(server, "muscle"), **LAPTOP)
    upload(page, [write_short(tmp_path / f"{name}.edf") for name in ("one", "two", "three")])
    assert page.get_by_role("tab", selected=True).inner_text() == "Overview"
    for number in (2, 2, 1):
        name = page.get_by_test_id(f"glide-cell-0-{number}").text_content()
        click_cell(page, 40, 50 + 30 * number)
        assert page.get_by_role("tab", selected=True).inner_text() != "Overview"
        assert page.get_by_role("combobox", name="Recording").input_value() == name
        open_tab(page, "Overview")


def test_ticking_a_channel_leaves_its_table_where_it_is(browser, server):
    page = visit(browser, f"{server.url}/recordings?tab=Channels", **LAPTOP)
    scroller = page.locator(".dvn-scroller")
    scroller.evaluate("(table) => table.scrollTo(0, 175)")
    settle(page)
    address = page.url
    click_cell(page, 183, 52)
    assert page.url != address and scroller.evaluate("(table) => table.scrollTop") == 175
    assert page.get_by_test_id("glide-cell-2-5").text_content() == "true"
