import pytest

from analysis.muscle import MuscleSettings
from dashboard.tabs.muscle import layout

RELEASED = ("Eyes (TDSEP)", "Components", "Labels", "Classifier", "Spectra and fit")
ALL = [MuscleSettings(), MuscleSettings.preset("paper"), MuscleSettings(removal="gated")]


def test_the_steps_that_were_left_out_come_last_and_are_called_the_papers():
    usual, paper = (list(layout(settings)[0]) for settings in ALL[:2])
    assert usual[:2] == ["Bursts", "Filter"]
    assert [label.startswith("Paper") for label in usual] == [False] * 4 + [True] * 3
    assert "Filter" not in paper and not any(label.startswith("Paper") for label in paper)


@pytest.mark.parametrize("settings", ALL)
def test_an_old_link_or_another_presets_label_leads_to_a_tab(settings):
    tabs, formerly = layout(settings)
    for label in (*RELEASED, *(label for other in ALL for label in layout(other)[0])):
        assert label in tabs or formerly[label] in tabs
