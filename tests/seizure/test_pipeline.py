import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from analysis import UserError, edit, read_recording, seizure
from analysis.core.recording import Annotation
from analysis.io import edf_bytes, open_recording, read_labels
from analysis.preprocess import rereference, resample
from analysis.seizure import SeizureSettings, read_model
from analysis.seizure.steps import windows
from analysis.seizure.steps.labels import find_seizures
from analysis.seizure.steps.replay import replay
from analysis.simulate import Simulation
from analysis.simulate.seizure import example

QUICK = SeizureSettings(n_trees=30)


def probability(result):
    return result.tracks[0].probability


@pytest.mark.slow
def test_the_example_tells_classifiers_and_schemes_apart():
    tables = seizure.run(example(Simulation())).tables()
    assert np.ptp(tables["classifiers"].auc) > 0.03
    random, strict = tables["schemes"].sensitivity
    assert random > strict + 0.03


@pytest.mark.parametrize("scheme", ["patient", "recording", "time"])
def test_strict_folds_share_no_patient_or_sample(trained, scheme):
    result = seizure.run(trained.sources, QUICK.replace(validation=scheme, classifier="kNN"))
    index = result.dataset.index
    for train, test in result.validation.folds:
        same = index.recording[train, None] == index.recording[test]
        overlap = np.abs(index.onset[train, None] - index.onset[test]) < 10
        assert not (same & overlap if scheme == "time" else same).any()


def test_the_default_is_the_strictest_that_the_data_allows(trained):
    one_patient = [replace(one, subject="1") for one in trained.sources]
    studies = trained.sources, one_patient, one_patient[:1]
    schemes = [seizure.run(study, QUICK).validation.scheme for study in studies]
    assert schemes == ["patient", "recording", "time"]


def test_nothing_is_learnt_from_the_test_fold(trained):
    settings = SeizureSettings.preset("paper", validation="patient", classifier="SVM")
    first, *others = trained.sources
    relabelled = edit(first, labels=[(5, 100, "seizure")])
    louder = replace(
        first, data=first.data * np.where(np.arange(first.n_samples) > 128 * 300, 50, 1)
    )
    expected = probability(seizure.run([first, *others], settings))
    assert np.array_equal(probability(seizure.run([relabelled, *others], settings)), expected)
    assert np.allclose(probability(seizure.run([louder, *others], settings))[:50], expected[:50])


def test_labels_out_of_order_overlapping_or_past_the_end(unseen):
    marks = [(350, 30, "sz"), (20, 20, "Seizure"), (30, 20, "ictal"), (100, 9, "no seizure")]
    spans, notes = find_seizures(replace(unseen, annotations=tuple(map(Annotation._make, marks))))
    assert spans == ((20, 50), (350, 360)) and "clipped" in notes[0].message


def test_one_class_gets_a_message_and_undefined_scores_are_not_zero(trained, unseen):
    quiet = edit(unseen, labels=[])
    with pytest.raises(UserError, match="needs labelled seizures"):
        seizure.run(quiet, QUICK.replace(task="model"))
    with pytest.raises(UserError, match="both classes"):
        seizure.run(replace(unseen, annotations=(), condition="seizure"))
    result = seizure.run(quiet, model=trained.model)
    assert {n.label: str(n) for n in result.headlines()}["Sensitivity"] == "not applicable"
    assert result.summary()["scores"]["auc"] is None


def test_flat_stretches_are_not_scored_and_odd_ones_give_no_nan(trained, unseen):
    data = unseen.data.copy()
    data[:, : 128 * 30] = data[0] = 0
    data[:, 128 * 40 : 128 * 60] = data[:, 128 * 40 : 128 * 60].clip(-3, 3)
    data[:, 128 * 70 : 128 * 90] = np.sin(np.arange(128 * 20) / 3)
    result = seizure.run(replace(unseen, data=data), model=trained.model)
    assert result.tracks[0].onsets[0] == 30 and np.isfinite(probability(result)).all()
    assert "could not be scored" in " ".join(result.warnings)


def test_order_units_and_rate_do_not_matter(trained, unseen, tmp_path):
    expected = probability(seizure.run(unseen, model=trained.model))
    pd.DataFrame(unseen.data.T * 1e-6, columns=unseen.names).iloc[:, ::-1].to_csv(
        tmp_path / "v.csv", index=False
    )
    in_volts = read_recording(tmp_path / "v.csv", 128)
    assert np.allclose(probability(seizure.run(in_volts, model=trained.model)), expected, atol=0.02)
    faster = seizure.run(resample(unseen, 320), model=trained.model)
    assert np.abs(probability(faster) - expected).mean() < 0.03


def test_the_reference_does_not_matter(trained, unseen):
    expected = probability(seizure.run(unseen, model=trained.model))
    for channels in ((), unseen.names[:2]):
        other = seizure.run(rereference(unseen, channels), model=trained.model)
        assert np.allclose(probability(other), expected, atol=0.02)
        assert not any(caution.is_doubt for caution in other.cautions)
    again = seizure.run([rereference(one) for one in trained.sources], QUICK)
    assert np.abs(again.window_scores.probability - trained.window_scores.probability).mean() < 0.02


def test_a_model_that_cannot_ignore_the_reference_says_so(trained, unseen):
    old = seizure.run(unseen, model=read_model(Path(__file__).with_name("model_v1.eeglens")))
    assert not old.extraction.band.average and "reference as recorded" in " ".join(old.warnings)
    few = seizure.run(unseen.pick(range(4)), model=trained.model)
    assert any("keeps its own" in c.message for c in few.cautions)


@pytest.mark.parametrize("size", [0, 2, 1000])
def test_one_dead_or_wild_channel_changes_few_calls(trained, unseen, size):
    data = unseen.data.copy()
    data[0] = np.random.default_rng(0).normal(0, size, unseen.n_samples)
    before, after = (
        seizure.run(x, model=trained.model) for x in (unseen, replace(unseen, data=data))
    )
    changed = np.mean(before.tracks[0].called != after.tracks[0].called)
    assert changed < 0.05 or any(caution.is_doubt for caution in after.cautions)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda a, b: replace(a, name="copy", subject=b.subject), "same signal"),
        (
            lambda a, b: replace(
                b, subject="0" + a.subject if a.subject.isdigit() else a.subject.upper()
            ),
            "spelt in two ways",
        ),
        (lambda a, b: replace(b, patient=a.patient), "name one patient"),
    ],
)
def test_unseen_patients_are_not_claimed_in_doubt(trained, change, cause):
    first, second, *rest = (replace(x, patient={"his_id": x.name}) for x in trained.sources)
    result = seizure.run([first, change(first, second), *rest], QUICK.replace(classifier="kNN"))
    caution = result.cautions[0]
    assert caution.is_doubt and cause in caution.message and first.name in caution.recordings
    assert not result.summary()["validation"]["unseen_patients"]
    assert "not confirmed" in result.methods_text()
    assert trained.summary()["validation"]["unseen_patients"] and not trained.cautions


def test_a_long_recording_of_another_size_is_rescaled_with_a_warning(trained, unseen):
    model = seizure.run(trained.sources, QUICK.replace(amplitude="auto")).model
    result = seizure.run(unseen.transform(lambda x: 8 * x), model=model)
    assert "rescaled" in result.warnings[0] and result.tracks[0].called.mean() < 0.4


def test_streaming_in_blocks_gives_the_answer_in_memory(trained, unseen, tmp_path, monkeypatch):
    (path := tmp_path / "x.edf").write_bytes(edf_bytes(edit(unseen, bad_spans=[(133, 9, "BAD_x")])))
    whole = seizure.run(read_recording(path), model=trained.model).tracks[0]
    monkeypatch.setattr(windows, "BLOCK_VALUES", 1)
    streamed = seizure.run(open_recording(path), model=trained.model).tracks[0]
    assert np.array_equal(streamed.onsets, whole.onsets)
    assert np.allclose(streamed.probability, whole.probability, atol=0.02)
    assert np.array_equal(
        streamed.probability, probability(seizure.run(read_recording(path), model=trained.model))
    )


def test_a_replay_sees_only_the_past(trained, unseen):
    later = replace(
        unseen, data=unseen.data * np.where(np.arange(unseen.n_samples) < 128 * 60, 1, -1.2)
    )
    first, second = (
        list(replay(seizure.run(x, model=trained.model), 0, 5, 8)) for x in (unseen, later)
    )
    same = [np.array_equal(a.signals, b.signals) for a, b in zip(first, second, strict=True)]
    assert same == [tick.now <= 60 for tick in first] and any(same)


@pytest.mark.parametrize("classifier", ["kNN", "SVM", "C4.5", "extra trees"])
def test_a_saved_model_answers_the_same(trained, unseen, tmp_path, classifier):
    model = seizure.run(trained.sources, QUICK.replace(classifier=classifier)).model
    model.save(path := tmp_path / "m.eeglens")
    assert np.array_equal(
        *(probability(seizure.run(unseen, model=m)) for m in (model, read_model(path)))
    )
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(UserError, match="damaged"):
        read_model(path)


def test_a_version_1_model_detects_from_the_command_line(eeglens, unseen, tmp_path):
    (tmp_path / "p7.edf").write_bytes(edf_bytes(unseen))
    model = Path(__file__).with_name("model_v1.eeglens")
    eeglens("seizure", "detect", tmp_path / "p7.edf", "--model", model, "--out", tmp_path)
    events, (true,) = read_labels(tmp_path / "p7_events.tsv")[""], unseen.annotations
    assert any(event.onset < true.end and event.end > true.onset for event in events)
    assert json.loads((tmp_path / "summary.json").read_bytes())["n_events"] == len(events)
    assert list(pd.read_csv(tmp_path / "p7_windows.csv")) == [
        "onset",
        "duration",
        "probability",
        "seizure",
    ]
