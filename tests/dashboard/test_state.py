"""What a visitor changes stays, and repeats no more than it must."""

import pytest

from analysis.core import cache
from analysis.simulate import Simulation
from analysis.workflow.methods import NAMES
from analysis.workflow.study import Study
from tests.pages import checked, each_tab, open_page, open_tab, study_of, texts
from tests.samples import example

SMALL = Study(simulation=Simulation(n_channels=8, n_subjects=2))


def press(app, label):
    return checked(next(button for button in app.button if button.label == label).click().run())


def go(app, name):
    return checked(app.switch_page(f"pages/{name}.py").run())


@pytest.mark.parametrize("name", NAMES)
def test_a_tab_seen_before_repeats_no_step(name):
    app = open_page(name, SMALL)
    list(each_tab(app, name))
    before = dict(cache.computed)
    list(each_tab(app, name))
    assert before and cache.computed == before


def test_the_slider_steps_from_auto_to_two_maps():
    app = open_page("microstates", SMALL)
    slider = app.select_slider(key="microstates.k")
    assert slider.options[:2] == ["auto", "2"]
    checked(slider.set_value(2).run())
    assert app.metric[1].value == "2" and not app.error


def test_off_is_a_word_and_an_emptied_field_means_it():
    app = open_page("recordings", SMALL, query={"tab": "Preprocessing"})
    field = app.number_input(key="preprocessing.high_pass_hz")
    assert (field.value, field.placeholder) == (None, "off")
    for typed, kept in ((2.0, 2), (None, 0)):
        checked(app.number_input(key=field.key).set_value(typed).run())
        assert app.session_state["workspace"].study.preprocessing.high_pass_hz == kept


def test_cleaning_steps_chain_compare_and_undo():
    app = press(open_page("ocular", SMALL), "Use as input on other pages")
    press(go(app, "muscle"), "Use as input on other pages")
    go(app, "microstates")
    eyes, muscle = (caption.value for caption in app.sidebar.caption[:2])
    assert eyes == r"1\. Eye artifacts\: removed"
    assert muscle.startswith(r"2\. Muscle artifacts\: ") and "removed" in muscle
    checked(app.toggle(key="microstates.uncleaned").set_value(True).run())
    assert "without cleaning" in app.metric[2].delta
    checked(app.button(key="undo.ocular").click().run())
    assert [done.method for done in app.session_state["workspace"].study.cleaning] == ["muscle"]


def test_a_cluster_is_confirmed_and_a_library_built():
    app = press(open_tab(open_page("ocular", SMALL), "ocular", "Clusters"), "Confirm")
    space = app.session_state["workspace"]
    assert space.settings["ocular"].corrections
    press(open_tab(app, "ocular", "Library"), "Use these alone")
    assert len(space.attachments["ocular"]) == 2 * 20 * 8


def test_a_bad_value_in_a_link_falls_back_with_a_notice():
    app = open_page("microstates", SMALL, query={"k": "99", "seed": "5"})
    settings = app.session_state["workspace"].settings["microstates"]
    assert (settings.k, settings.seed) == (0, 5) and "left out" in texts(app)


def test_the_reading_tab_shows_what_each_column_was_taken_for(tmp_path):
    eeg = example("muscle")[0].data[:2, :500].T
    rows = [f"{i / 200},{a:.1f},{b:.1f},{'blink' * (i == 9)}" for i, (a, b) in enumerate(eeg)]
    (path := tmp_path / "a.csv").write_text("\n".join(["time,Fp1,Fp2", *rows]))
    app = open_tab(open_page("recordings", study_of(path)), "recordings", "Reading")
    assert app.dataframe[0].value["taken for"].tolist() == ["time", "eeg", "eeg", "marker"]
