"""Doubts stand open above the numbers, with their remedies; notes fold away."""

from dataclasses import replace

import pytest

from analysis import muscle
from analysis.core.cautions import Doubt, Remedy, doubt, gather, inherited, note
from analysis.share import Run
from analysis.share.report import report_html
from analysis.simulate import Simulation
from analysis.workflow.study import Analysis, Edits, Study
from tests.pages import checked, open_page, popovers
from tests.samples import SMALL, example


def page_with(monkeypatch, caution, name="muscle", study=None):
    run = Analysis.run
    cautions = (caution, note("Something was assumed."))
    monkeypatch.setattr(Analysis, "run", lambda *given: replace(run(*given), cautions=cautions))
    return open_page(name, study or Study(simulation=SMALL))


def test_a_doubt_stands_above_the_numbers_and_a_note_is_folded(monkeypatch):
    app = page_with(monkeypatch, doubt("It may be wrong.", "*a*", "b"))
    kinds = [element.type for element in app.main]
    assert kinds.index("warning") < kinds.index("metric")
    assert app.warning[0].value == r"**\*a\*\, b:** It may be wrong\."
    assert "assumed" in popovers(app)["1 note"].markdown[0].value


def test_a_remedy_changes_settings_marks_channels_and_cleans(monkeypatch):
    recording = example("muscle")[0]
    renamed = Edits(channels={recording.names[0]: {"name": "left"}})
    study = Study(simulation=SMALL, example_edits={f"muscle/{recording.name}": renamed})
    remedy = Remedy("Mend", {"threshold": 9}, {recording.name: ("left",)}, clean="ocular")
    app = page_with(monkeypatch, doubt("It may be wrong.", remedy=remedy), study=study)
    checked(app.button(key="doubt.0").click().run())
    space = app.session_state["workspace"]
    assert space.settings["muscle"].threshold == 9
    assert [done.method for done in space.study.cleaning] == ["ocular"]
    assert [c.name for c in space.study.recordings()[0].channels if c.bad] == ["left"]


def test_the_sidebar_says_when_nothing_was_removed():
    calm = Simulation(n_channels=8, n_subjects=1)
    step = Analysis("muscle", muscle.MuscleSettings())
    app = open_page("microstates", Study(example="microstates", simulation=calm, cleaning=(step,)))
    assert app.sidebar.caption[0].value.endswith("nothing removed")


def test_equal_cautions_merge_and_doubts_come_first():
    first, second = (Remedy("Mark", bad_channels={name: ("Cz",)}) for name in "ab")
    merged = gather([note("n", "a"), doubt("d", "a", remedy=first), doubt("d", "b", remedy=second)])
    assert list(map(str, merged)) == ["a, b: d", "a: n"]
    assert merged[0].remedy.bad_channels == {"a": ("Cz",), "b": ("Cz",)}


@pytest.fixture(scope="module")
def doubted():
    return muscle.run(replace(example("muscle")[0], notes=(Doubt("Cut <short>."), "Assumed.")))


def test_a_cleaned_recording_hands_its_doubts_on(doubted):
    failed = replace(doubted, cautions=(doubt("It failed.", doubted.cleaned[0].name),))
    handed = [caution.message for caution in inherited(failed.cleaned) if caution.is_doubt]
    assert {"Cut <short>.", "It failed."} <= set(handed) and "Assumed." not in handed
    assert failed.outcome == "removed, in doubt"


def test_the_report_opens_with_the_doubts(doubted):
    analysis = Analysis("muscle", doubted.settings)
    html = report_html(Run(Study(example="muscle", simulation=SMALL), analysis, doubted))
    places = [html.index(x) for x in ("Cut &lt;short&gt;.", '<div class="numbers">', "Assumed.")]
    assert places == sorted(places)
