from dataclasses import replace

import mne
import numpy as np
import pytest

from analysis import UserError
from analysis.core.recording import Annotation, Channel, Recording
from analysis.measures.spectra import find_mains, power_spectrum
from analysis.preprocess import Preprocessing, band_pass, crop, preprocess, rereference, resample
from analysis.simulate import simulate_rest

RATE = 250.0
TIME = np.arange(int(20 * RATE)) / RATE
MIDDLE = slice(int(4 * RATE), int(16 * RATE))


def tone(hz):
    return np.sin(2 * np.pi * hz * TIME)


def recording_of(*rows, types=(), **fields):
    types = types or ["eeg"] * len(rows)
    channels = tuple(Channel(f"c{i}", type=kind) for i, kind in enumerate(types))
    return Recording(np.array(rows), RATE, channels, **fields)


def test_the_band_pass_keeps_its_band_in_phase_and_stops_the_rest():
    filtered = band_pass(recording_of(tone(10) + tone(0.2) + tone(90) + 30_000), 2, 30)
    np.testing.assert_allclose(filtered.data[0, MIDDLE], tone(10)[MIDDLE], atol=2e-3)


def test_the_high_pass_agrees_with_mne():
    recording = simulate_rest(duration=20, sfreq=RATE)
    butterworth = {"order": 4, "ftype": "butter"}
    theirs = mne.filter.filter_data(
        recording.data.copy(), RATE, 2, None, method="iir", iir_params=butterworth, verbose="error"
    )
    ours = band_pass(recording, 2, 0).data
    np.testing.assert_allclose(ours[:, MIDDLE], theirs[:, MIDDLE], atol=1e-3)


def test_the_notch_takes_the_mains_and_its_harmonic():
    noise = np.random.default_rng(0).normal(0, 0.01, len(TIME))
    humming = recording_of(tone(10) + tone(50) + tone(100) + noise)
    assert find_mains(humming) == 50
    filtered = band_pass(humming, 0, 0, notch=50)
    np.testing.assert_allclose(filtered.data[0, MIDDLE], tone(10)[MIDDLE], atol=0.05)


def test_no_filter_crosses_a_join():
    jump = tone(10) + 30_000 * (TIME >= 10)
    joined = recording_of(jump, breaks=(Annotation(10, 0, "BAD_join"),))
    assert np.abs(band_pass(joined, 1, 40).data).max() < 2
    assert np.abs(band_pass(replace(joined, breaks=()), 1, 40).data).max() > 1000


def test_overlapping_bad_spans_and_flat_stretches_form_one_mask():
    signal = np.where(TIME < 2, 0, tone(10.3))
    spans = (Annotation(10, 8, "BAD_move"), Annotation(13, 3, "bad_cough"))
    recording = recording_of(signal, annotations=(*spans, Annotation(5, 1, "not bad")))
    assert [(span.onset, span.end) for span in recording.bad_spans] == [(0, 2), (10, 18)]
    starts = recording.windows(int(2 * RATE), int(2 * RATE)) / RATE
    assert starts.tolist() == [2, 4, 6, 8, 18]


def test_cropping_moves_events_with_the_signal():
    recording = recording_of(TIME, annotations=(Annotation(15, 0, "go"), Annotation(3, 1, "early")))
    cropped = crop(recording, 10)
    assert cropped.annotations == (Annotation(5, 0, "go"),)
    assert cropped.data[0, int(5 * RATE)] == 15
    with pytest.raises(UserError, match="lasts 20 s"):
        crop(recording, 25)


@pytest.mark.parametrize("rate", [100, 173.61, 512])
def test_resampling_keeps_time_and_offset_and_does_not_alias(rate):
    aliasing = tone(120) * (rate < RATE)
    resampled = resample(recording_of(tone(7) + aliasing + 20_000), rate)
    time = np.arange(resampled.n_samples) / rate
    inner = (time > 2) & (time < 18)
    expected = np.sin(2 * np.pi * 7 * time) + 20_000
    np.testing.assert_allclose(resampled.data[0, inner], expected[inner], atol=0.02, rtol=0)


def test_the_reference_touches_the_eeg_alone():
    recording = recording_of(tone(3), tone(5), tone(7), types=["eeg", "eeg", "ecg"])
    average = rereference(recording)
    np.testing.assert_allclose(average.data[:2].sum(axis=0), 0, atol=1e-12)
    np.testing.assert_array_equal(average.data[2], tone(7))
    np.testing.assert_allclose(rereference(recording, ["c1"]).data[0], tone(3) - tone(5))


def test_impossible_filters_and_references_say_what_to_change():
    with pytest.raises(UserError, match="must lie below the low-pass"):
        preprocess(recording_of(tone(3)), Preprocessing(high_pass_hz=40, low_pass_hz=10))
    with pytest.raises(UserError, match="no channel M1"):
        settings = Preprocessing(reference="channels", reference_channels="M1")
        preprocess(recording_of(tone(3)), settings)


def test_the_spectrum_integrates_to_the_variance():
    frequencies, power = power_spectrum(recording_of(4 * tone(10)))
    assert frequencies[power[0].argmax()] == 10
    assert np.trapezoid(power[0], frequencies) == pytest.approx(8, rel=0.01)
