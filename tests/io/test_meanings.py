import json
from dataclasses import replace

import pandas as pd
import pytest

from analysis import UserError, muscle
from analysis.core.recording import Annotation
from analysis.io import edf_bytes, with_labels
from analysis.io.meanings import interpret, meanings_table
from analysis.muscle.steps.labels import given_labels
from analysis.seizure import SeizureSettings
from analysis.seizure.steps.labels import find_seizures
from analysis.simulate import Simulation, simulate_rest

SEIZURES = """seizure; Seizure 2; seizure no. 3; SZ EVENT # (EEG SZ); ictal; focal non-motor seizure
non-convulsive seizure; nonconvulsive status epilepticus; seizure without impaired awareness
seizure, no clinical signs; seizure after hyperventilation; post-traumatic seizure; absence seizure
no warning, seizure; sz_foc_ia_nm; sz_gen_m_tonicClonic; fnsz; gnsz; cpsz; absz; tcsz; GTCS"""
OTHERS = """non-seizure; nonseizure; non_ictal; no seizure; No evidence of seizure; not a seizure
pre-ictal; preictal; post ictal; interictal; inter-ictal spikes; seizure-free; sz_free; seizure: no
before the seizure; absence of seizures; psychogenic non-epileptic seizure; pseudo-seizure; nesz
possible seizure; seizure?; seizure-like artifact; szMonitoring; bckg; impd; сон; 睡眠; 1; ???"""
MUSCLE = "muscle; MuscleArtifact; EMG; jaw clench; eyem_musc; chew; non-rhythmic muscle activity"
NO_MUSCLE = "no muscle; NoEMG; non-muscle; muscle-free; EMG clean; without EMG; blink; мышца"


@pytest.fixture(scope="module")
def eeg():
    return replace(simulate_rest(Simulation(n_channels=8), duration=60), condition="", truth=None)


@pytest.fixture
def labelled(eeg, tmp_path):
    def attach(text, name="marks.csv", recording=eeg):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return with_labels(recording, tmp_path / name)

    return attach


@pytest.mark.parametrize(
    ("target", "texts", "expected"),
    [
        ("seizure", SEIZURES, True),
        ("seizure", OTHERS, False),
        ("muscle", MUSCLE, True),
        ("muscle", NO_MUSCLE, False),
    ],
    ids=range(4),
)
def test_what_words_mean(target, texts, expected):
    texts = texts.replace("\n", "; ").split("; ")
    assert [text for text in texts if interpret(text, target)[0] != expected] == []


@pytest.mark.parametrize(
    ("heading", "no", "yes"),
    [
        ("label", "0", "1"),
        ("class", "0.0", "1.0"),
        ("y", "-1", "1"),
        ("target", "FALSE", "TRUE"),
        ("is_{}", "0", "1"),
        ("description", "сон", "{}"),
        ("description", "", "{}"),
        ("метка", "сон", "{}"),
    ],
)
def test_one_class_of_two_counts(labelled, heading, no, yes):
    text = f"onset,duration,{heading}\n0,20,{no}\n20,10,{yes}\n30,30,{no}\n"
    assert find_seizures(labelled(text.replace("{}", "seizure")))[0] == ((20, 30),)
    assert given_labels(labelled(text.replace("{}", "muscle"))).spans == ((20, 10, "muscle"),)


def test_times_alone_are_the_target(labelled):
    recording = labelled("onset,duration,channel,comment\n20,10,F7,left side\n")
    assert find_seizures(recording) == (((20, 30),), [])


def test_other_classes_are_a_doubt_until_the_user_says(labelled):
    recording = labelled("onset,duration,class\n0,20,1\n20,10,2\n")
    spans, (caution,) = find_seizures(recording)
    assert spans == () and caution.is_doubt and "“1”, “2”" in caution.message
    assert find_seizures(recording, SeizureSettings(**caution.remedy.settings).meanings) == ((), [])
    assert find_seizures(recording, ["2=seizure", "1=other"]) == (((20, 30),), [])
    assert find_seizures(recording, SeizureSettings(seizure_labels="2").meanings)[0] == ((20, 30),)
    with pytest.raises(UserError, match="DESCRIPTION=seizure"):
        SeizureSettings(label_meanings="2=muscle")


@pytest.mark.parametrize(
    "text",
    [
        "onset\tduration\ttrial_type\n5\t4\t1\n15\t4\t2\n",
        "onset\tduration\ttrial_type\n5\t4\t1\n15\t4\t1\n",
        "onset\tduration\ttrial_type\n5\t4\tnoise\n15\t4\t0\n",
        "onset\tduration\n5\t4\n15\t4\n",
    ],
)
def test_stimuli_are_not_labels(eeg, labelled, text):
    annotated = replace(eeg, annotations=(Annotation(40, 10, "seizure"),))
    recording = labelled(text, "sub-01_task-go_events.tsv", annotated)
    assert recording.labels is None and len(recording.annotations) == 3
    assert given_labels(recording) is None and find_seizures(recording) == (((40, 50),), [])


def test_labels_that_hide_an_annotated_seizure_are_a_doubt(eeg, labelled):
    annotated = replace(eeg, annotations=(Annotation(40, 10, "seizure"),))
    spans, (caution,) = find_seizures(labelled("onset,end,type\n1,5,sleep\n", recording=annotated))
    assert spans == () and caution.is_doubt and "overrule" in caution.message


def test_the_table_has_a_row_for_each_description(labelled):
    recording = labelled("onset,end,type\n0,5,сон\n9,12,сон\n20,30,sz\n31,31,Kelly's room\n")
    assert meanings_table([recording], "seizure", ()).to_numpy().tolist() == [
        ["sz", "labels", "seizure", "says so", 1, 10],
        ["сон", "labels", "other", "not understood", 2, 8],
    ]


def test_muscle_follows_the_users_meaning(labelled):
    recording = labelled("onset,end,type\n20,30,мышца\n")
    result = muscle.run(recording, muscle.MuscleSettings(label_meanings="мышца=muscle"))
    assert result.cleanings[0].labels.spans == ((20, 10, "muscle"),)
    assert result.tables()["label_meanings"].meaning.tolist() == ["muscle"]


def test_a_flag_gives_a_meaning_and_the_saved_settings_keep_it(eeglens, eeg, tmp_path):
    (path := tmp_path / "x.edf").write_bytes(edf_bytes(eeg))
    (labels := tmp_path / "m.tsv").write_text("onset\tend\ttype\n20\t40\tприступ, 1\n", "utf-8")
    train = "seizure", "train", path, "--set", "window_s=2", "--set", "classifier=kNN"
    first, second = tmp_path / "a", tmp_path / "b"
    assert "приступ" in eeglens(*train, "--labels", labels, "--out", first, status=2).err
    options = "--label-means", "приступ, 1=seizure", "--set", "n_trees=10"
    eeglens(*train, "--labels", labels, *options, "--out", first)
    eeglens("seizure", "train", path, "--settings", first / "settings.toml", "--out", second)
    assert pd.read_csv(second / "label_meanings.csv").reason.tolist() == ["your choice"]
    assert json.loads((second / "summary.json").read_bytes())["n_seizure_windows"] == 21
    for name in ("report.html", "analysis_script.py"):
        assert "приступ, 1" in (first / name).read_text("utf-8")
