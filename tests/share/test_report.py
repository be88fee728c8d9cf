import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from analysis.core.cautions import doubt
from analysis.io import read_study_table
from analysis.share import Run, tables
from analysis.share.prose import about_data, methods_paragraphs
from analysis.share.report import report_html
from analysis.workflow.methods import get_method
from analysis.workflow.study import Analysis, File, Study
from tests.browser import launch
from tests.samples import write_study

pytestmark = pytest.mark.slow
SETTINGS = get_method("microstates").settings(k=6, n_restarts=2, max_paired_peaks=200)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    table = write_study(tmp_path_factory.mktemp("study"), "microstates")
    return Study(tuple(map(File.of, read_study_table(table))))


@pytest.fixture(scope="module")
def run(study):
    cleaned = replace(study, cleaning=(Analysis("muscle", get_method("muscle").settings()),))
    analysis = Analysis("microstates", SETTINGS)
    result = analysis.run(cleaned.recordings())
    doubts = [doubt(f"Fault number {n} was seen. Mend it.", "sub-01") for n in range(13)]
    return Run(cleaned, analysis, replace(result, cautions=tuple(doubts)), notes="For Tuesday.")


@pytest.fixture(scope="module")
def html(run):
    return report_html(run)


def test_the_tests_are_in_sight_and_whole(run, html):
    stem, title = next(iter(run.result.main_tables().items()))
    table = html.partition(f"<h3>{title}</h3>")[2].partition("</table>")[0]
    assert ">p, corrected</th>" in table and table.count("<td>") == run.result.tables()[stem].size


def test_the_sender_chooses_the_parts_but_the_methods_text_is_whole(run, html):
    bare = report_html(replace(run, left_out=frozenset({"muscle", "signals"})))
    for part in ('id="muscle"', 'class="signals"'):
        assert part in html and part not in bare
    methods = [text.partition('id="methods"')[2].partition("<h3>")[0] for text in (html, bare)]
    assert methods[0] == methods[1] and "uscle" in methods[0] and "TDSEP" not in methods[0]
    assert len(html.encode()) < 20e6


def test_marks_made_by_hand_are_in_the_methods_text(study):
    marked = study.edited(0, channels={"C3": {"bad": True}}, bad_spans=((3, 2, "BAD_x"),))
    assert "By hand" not in methods_paragraphs(study, [])[0]
    assert methods_paragraphs(marked, [])[0].endswith(
        "By hand, we marked 1 channel (C3) as bad in 1 recording; marked 1 span (2.0 s) as bad in "
        "1 recording."
    )
    first = study.recordings()[0]
    assert f"{len(first.indices())} EEG channels at {first.sfreq:g} Hz" in about_data(marked)


def test_headings_are_words_and_channels_keep_their_names():
    columns = ["effect_size", "duration_ms", "mean_gfp", "Fp1"]
    assert list(map(tables.heading, columns)) == ["Effect size", "Duration (ms)", "Mean GFP", "Fp1"]


def test_the_first_screen_the_offline_browser_and_a_journals_width(html, chromium, tmp_path):
    (path := tmp_path / "report.html").write_text(html, encoding="utf-8")
    with launch(chromium) as browser:
        page = browser.new_context(offline=True, viewport={"width": 1024, "height": 768}).new_page()
        page.goto(path.as_uri())
        for part in (".finding", "#notes", ".doubts", "#figure-0 .main-svg"):
            assert page.locator(part).first.bounding_box()["y"] < 480, part
        signals = page.locator("[aria-label^=Signals]").last
        before = signals.get_attribute("aria-label")
        signals.press("ArrowRight")
        expect(signals).not_to_have_attribute("aria-label", before)
        page.locator("#width").select_option("85")
        page.locator("#figure-0").hover()
        with page.expect_download() as saved:
            page.locator("#figure-0 [data-title='Save as SVG']").click()
        assert re.search(r'<svg[^>]* width="85.0mm"', saved.value.path().read_text())
        assert page.pdf(format="A4").startswith(b"%PDF")
