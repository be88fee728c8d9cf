"""Marks made in the signal browser, as they reach the study's edits."""

from dataclasses import replace

import numpy as np
import pytest

from analysis.core.recording import Annotation, Channel, Recording
from analysis.preprocess import Preprocessing
from analysis.workflow.marks import Editing
from analysis.workflow.study import File, Study

FILES_OWN = (Annotation(5, 10, "sz"), Annotation(20, 1, "1"), Annotation(40, 5, "sz"))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    data = np.random.default_rng(0).normal(0, 20, (3, 6000))
    recording = Recording(data, 100, tuple(map(Channel, ["Fz", "Cz", "Pz"])), FILES_OWN)
    recording.to_mne().save(path := tmp_path_factory.mktemp("marks") / "one_raw.fif")
    return Study((File(path),))


def signal(editing):
    return editing.study.recordings()[0]


def marked(editing, old, new):
    return editing.with_mark(signal(editing), old and Annotation(*old), new and Annotation(*new))


def test_a_bad_span_leaves_automatic_labels_automatic(study):
    editing = Editing(study, 0, "muscle", [Annotation(1, 2, "burst")])
    editing = marked(editing, None, (30, 2, "BAD_cough"))
    assert editing.edits.labels is None
    assert signal(editing).bad_spans == ((30, 2, "BAD_span"),)


def test_a_first_label_does_not_overrule_the_files_seizures_or_adopt_its_codes(study):
    editing = marked(Editing(study, 0), None, (30, 1, "blink"))
    assert signal(editing).labels == (FILES_OWN[0], (30, 1, "blink"), FILES_OWN[2])


def test_renaming_turns_a_bad_span_into_a_label_and_back(study):
    bad, label = (30, 2, "BAD_marked"), (30, 2, "muscle")
    editing = marked(marked(Editing(study, 0), None, bad), bad, label)
    assert not editing.edits.bad_spans and label in editing.edits.labels
    editing = marked(editing, label, bad)
    assert editing.edits.bad_spans == (bad,) and label not in editing.edits.labels


def test_marks_under_a_crop_keep_the_files_time_and_what_lies_outside(study):
    cropped = replace(study, preprocessing=Preprocessing(crop_start_s=10, crop_stop_s=30))
    editing = Editing(cropped, 0, "seizure", [Annotation(0, 5, "seizure")])
    assert editing.marks(signal(editing)) == [(0, 5, "seizure")]
    editing = marked(marked(editing, (0, 5, "seizure"), None), None, (12, 3, "seizure"))
    assert editing.edits.labels == ((5, 5, "sz"), (22, 3, "seizure"), (40, 5, "sz"))


def test_a_page_that_has_not_caught_up_loses_no_mark(study):
    page = Editing(study, 0, "muscle", [Annotation(1, 2, "muscle")])
    first = marked(page, None, (25, 1, "muscle"))
    second = marked(page.on(first.study), None, (27, 1, "muscle"))
    assert [span[0] for span in second.edits.labels if span[2] == "muscle"] == [1, 25, 27]


def test_a_renamed_channel_is_marked_by_its_new_name(study):
    editing = Editing(study.edited(0, channels={"Cz": {"name": "t3"}}), 0).with_channel("T7", True)
    assert editing.bad_channels() == ["T7"]
    assert signal(editing).eeg().names == ["Fz", "Pz"]
    assert signal(editing.with_channel("T7", False)).eeg().names == ["Fz", "T7", "Pz"]
