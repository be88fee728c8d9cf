from typing import ClassVar

import pytest

from analysis import UserError
from analysis.core.settings import MAIN, Settings, seed_setting, setting
from analysis.io import ReadOptions
from analysis.preprocess import Preprocessing
from analysis.share.link import settings_from_query, settings_query
from analysis.simulate import Simulation
from analysis.workflow.methods import NAMES, get_method

CLASSES = [*(get_method(name).settings for name in NAMES), Preprocessing, Simulation, ReadOptions]


@pytest.mark.parametrize("kind", CLASSES)
def test_every_setting_has_a_label_help_and_bounds(kind):
    for spec in kind.specs().values():
        assert spec.label and len(spec.help) > 10, spec.name
        if spec.kind in (int, float):
            assert spec.low <= spec.default <= spec.high, spec.name
            assert "sample" not in spec.unit, spec.name


@pytest.mark.parametrize("name", NAMES)
def test_the_presets_differ_and_survive_a_link(name):
    kind = get_method(name).settings
    assert 2 <= sum(spec.group == MAIN for spec in kind.specs().values()) <= 6
    paper = kind.preset("paper")
    assert kind() == kind.preset("recommended")
    assert (paper != kind()) == bool(get_method(name).paper)
    assert settings_from_query(kind(), settings_query(paper)) == (paper, [])
    assert paper.replace(seed=7).with_preset("recommended") == kind(seed=7)


def test_a_mistake_names_the_setting_what_is_allowed_and_what_was_given():
    with pytest.raises(UserError, match="n_channels must be a whole number from 4 to 64; got 3"):
        Simulation(n_channels=3)
    with pytest.raises(UserError, match=r"no setting 'noize'\. Did you mean noise"):
        Simulation(noize=2)
    with pytest.raises(UserError, match="got 'nan'"):
        Simulation(noise="nan")


def test_values_are_read_as_people_type_them():
    typed = Preprocessing(notch_hz=" Off", high_pass_hz="0.5", reference_channels="M1, M2")
    assert typed == Preprocessing(high_pass_hz=0.5, reference_channels=("M1", "M2"))


def test_a_bad_value_in_a_link_falls_back_and_the_rest_holds():
    settings, notices = settings_from_query(Simulation(), {"noise": "loud", "n_channels": "8"})
    assert settings == Simulation(n_channels=8)
    assert len(notices) == 1 and "noise" in notices[0]


class Grown(Settings):
    added: ClassVar = {"newer": False}
    paper: ClassVar = {"older": 2}
    older: int = setting(1, "Older", "Was there in the release.", bounds=(0, 9))
    seed: int = seed_setting()
    newer: bool = setting(True, "Newer", "Came after the release.")


def test_what_a_release_saved_repeats_its_analysis():
    saved = {"older": 3, "seed": 0}
    linked, _ = settings_from_query(Grown(), {"older": "3", "seed": "0"})
    assert Grown(**saved) == Grown.preset(**saved) == linked == Grown(**saved, newer=False)
    assert Grown(older=3).newer and Grown(**saved, newer=True).newer
