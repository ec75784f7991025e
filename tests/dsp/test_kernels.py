"""Each kernel against a plain NumPy version of its equation, on the state that it leaves in a real tracker."""

import numpy as np
import pytest

from realtime_masp import Config, Tracker
from realtime_masp.dsp.pitch import background, combs, periodicity
from realtime_masp.dsp.spectrum import constant_q, harmonicity, partials, pyramid, resampler
from realtime_masp.dsp.spectrum.equations import masp_factors, redrawn_spectrum, smoothing_weights
from tests.tones import RATE, sawtooth, tone, with_noise

SETTINGS = [{}, {"b": 0.1, "harmonics": 40, "bins_per_octave": 96, "q": 48, "max_window_s": 2}, {"b": 2, "q": 12}]


def heard(signal, rate=RATE, **analysis):
    tracker = Tracker(rate, Config(analysis=analysis))
    frames = tracker.process(signal)
    return tracker, frames, tracker._state[0]


def chord(seconds=0.5):
    return with_noise(tone(sawtooth(55) + sawtooth(311) + sawtooth(1047), seconds), 40)


def without_offset(signal, rate):
    """The tracker's first-order high-pass, applied in the frequency domain."""
    hz = np.fft.rfftfreq(2 * len(signal), 1 / rate)
    delay, leak = np.exp(-2j * np.pi * hz / resampler.RATE), 2 * np.pi * resampler.OFFSET_CORNER_HZ / resampler.RATE
    return np.fft.irfft(np.fft.rfft(signal, 2 * len(signal)) * (1 - delay) / (1 - (1 - leak) * delay))[: len(signal)]


def windowed_dft(signal, hz, time_s, *, q, max_window_s):
    """At the input's own rate: a Hann window centred on the frame's time, or as near to that as has been heard."""
    length_s = constant_q.window_s(hz, q=q, max_window_s=max_window_s)
    level = int(np.clip(np.log2(pyramid.CLEAN_BAND * resampler.RATE / hz), 0, pyramid.LEVELS - 1))
    after = np.rint(max(pyramid.AHEAD[level] + 0.5, length_s * pyramid.RATES[level] / 2))  # whole samples
    middle_s = time_s + (pyramid.AHEAD[level] + 0.5 - after) / pyramid.RATES[level]
    n = np.arange(int((middle_s - length_s / 2) * RATE) + 1, int((middle_s + length_s / 2) * RATE))
    t = n / RATE - middle_s
    window = np.cos(np.pi * t / length_s) ** 2
    return 2 * np.sum(signal[n] * window * np.exp(-2j * np.pi * hz * t)) / window.sum()


def gaussians(found, power, bins, lowest_hz, bins_per_octave, sigma_cents):
    hz, amplitude = found
    places = bins_per_octave * np.log2(hz / lowest_hz)
    inside = (places >= 0) & (places < bins)
    distance_cents = (np.arange(bins) - places[inside, None]) * 1200 / bins_per_octave
    return amplitude[inside].astype(float) ** power @ np.exp(-0.5 * (distance_cents / sigma_cents) ** 2)


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 44101.5, 48000, 192000])
def test_every_level_of_the_pyramid_holds_the_input_at_the_right_time(rate):
    hz = 330.0
    _, frames, state = heard(np.sin(2 * np.pi * hz * np.arange(int(rate * 0.7)) / rate), rate)
    response = 1 / (1 + resampler.OFFSET_CORNER_HZ / (1j * hz))
    for level, end in enumerate(state["pyramid"]["end"]):
        times = frames.time[-1] + (pyramid.AHEAD[level] + np.arange(-99, 1)) / pyramid.RATES[level]
        expected = (response * np.exp(2j * np.pi * hz * times)).imag
        np.testing.assert_allclose(state["pyramid"]["samples"][level, end - 100 : end], expected, atol=2e-3)


@pytest.mark.parametrize("analysis", SETTINGS)
def test_the_transform_is_a_direct_windowed_dft(analysis):
    signal, settings = chord(2.2), Config(analysis=analysis).analysis
    tracker, frames, state = heard(signal, **analysis)
    signal, windows = without_offset(signal, RATE), {"q": settings.q, "max_window_s": settings.max_window_s}
    bands = state["transform"]
    direct = np.array(
        [windowed_dft(signal, float(hz), frames.time[-1], **windows) for hz in bands["hz"][: bands["bands"]]]
    )
    ours = (bands["real"] + 1j * bands["imag"])[: bands["bands"]]
    np.testing.assert_allclose(ours, direct, atol=1e-3 * np.abs(direct).max())

    # The bins lie between the bands. Only in the sharp notches between partials does interpolation show.
    direct = np.abs([windowed_dft(signal, hz, frames.time[-1], **windows) for hz in tracker.frequencies]) ** 2
    np.testing.assert_allclose(frames.spectrum[-1], direct, atol=0.03 * direct.max())


def test_partials_have_the_frequency_and_amplitude_that_were_played():
    played = [(61.3, 0.2), (440.7, 0.1), (3333.3, 0.01)]
    t = np.arange(RATE // 2) / RATE
    hz, amplitude = heard(sum(size * np.sin(2 * np.pi * f * t) for f, size in played))[0].partials
    np.testing.assert_allclose(hz, [f for f, _ in played], rtol=5e-4)
    np.testing.assert_allclose(amplitude, [size for _, size in played], rtol=0.05)


def test_the_weights_start_at_a_half_and_fall_as_equation_2_says():
    np.testing.assert_allclose(smoothing_weights(4, b=0.5)[[0, 3]], [1 / 2, 1 / 3])


@pytest.mark.parametrize("analysis", SETTINGS)
def test_the_masp_spectrum_is_the_product_of_equation_11_scaled_by_equation_6(analysis):
    settings = Config(analysis=analysis).analysis
    tracker, frames, _ = heard(chord(), **analysis)
    drawn = redrawn_spectrum(*tracker.partials, tracker.frequencies)
    np.testing.assert_allclose(tracker.partial_spectrum, drawn / drawn.mean(), atol=0.015 * drawn.max() / drawn.mean())

    factors = masp_factors(
        tracker.partial_spectrum, settings.bins_per_octave, b=settings.b, harmonics=settings.harmonics
    )
    product = factors.prod(axis=0)
    np.testing.assert_allclose(
        frames.masp[-1], product * np.log1p(frames.spectrum[-1].sum()) / product.sum(), rtol=1e-3
    )


def test_live_h_is_equation_12():
    tracker, frames, state = heard(tone(sawtooth(440) + sawtooth(660), 0.3))
    bins, per_octave = int(state["harmonicity"]["bins"]), harmonicity.BINS_PER_OCTAVE
    hz, amplitude = tracker.partials
    weighted = hz, amplitude * hz**2 / (hz**2 + partials.RUMBLE_HZ**2)
    drawn = gaussians(weighted, 3, bins, harmonicity.LOWEST_HZ, per_octave, harmonicity.SIGMA_CENTS)
    k, padded = np.arange(1, harmonicity.HARMONICS + 1)[:, None], np.pad(drawn / drawn.mean(), (0, bins))
    nearest_bins = np.arange(bins) + np.rint(per_octave * np.log2(k)).astype(int)
    product = np.prod(1 + k**-harmonicity.B * padded[nearest_bins], axis=0)
    m = np.arange(bins) / per_octave
    expected = 2 ** (np.average(m, weights=product) - np.average(m, weights=drawn))
    assert frames.harmonicity[-1] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("level", range(pyramid.LEVELS))
def test_similarity_is_the_normalised_autocorrelation_of_the_band(level):
    _, _, state = heard(chord(), rule="highest-peak")  # which skips no frame
    band = np.correlate(state["pyramid"]["samples"][level, : state["pyramid"]["end"][level]], periodicity.BAND_PASS)
    end, count = len(band) - periodicity.CENTRED_BACK[level], periodicity.CENTRED_SAMPLES[level]
    windows = np.array([band[end - count - lag : end - lag] for lag in range(periodicity.LAGS)], float)
    norms = np.linalg.norm(windows, axis=1)
    ours = state["periodicity"]["similarity"][periodicity.CENTRED, level, ::-1]
    np.testing.assert_allclose(ours, windows @ windows[0] / (norms * norms[0]), atol=5e-4)  # of 13-bit samples


def test_the_combs_add_up_what_stands_out_of_a_plain_fourier_spectrum():
    _, _, state = heard(chord(), rule="highest-peak")
    end = state["pyramid"]["end"][combs.LEVEL]
    samples = state["pyramid"]["samples"][combs.LEVEL, end - combs.SAMPLES : end]
    spectrum = np.fft.rfft(samples * combs.WINDOW, 2 * combs.SAMPLES)
    roots = np.sqrt(np.abs(spectrum[: combs.LINES]))
    contrast = roots - np.convolve(np.pad(roots, 8, "edge"), np.ones(17) / 17, "valid")
    hz = 2 ** (combs.LOWEST_OCTAVE + np.arange(combs.PLACES) / combs.PER_OCTAVE)
    contrast = np.pad(np.interp(hz / combs.LINE_HZ, np.arange(combs.LINES), contrast), (0, combs.SHIFTS[-1]))
    expected = combs.SIZES @ contrast[combs.SHIFTS[:, None] + np.arange(combs.PLACES)]
    ours = state["combs"]["sums"][combs.WHOLE, combs.BEFORE :][: combs.PLACES]
    np.testing.assert_allclose(ours, expected, atol=1e-3 * expected.max())


def test_a_partial_that_has_just_begun_is_new_and_one_that_was_there_is_not():
    signal = tone([(300, 1)], 3)
    signal[-RATE // 10 :] += tone([(900, 1)], 0.1)
    _, _, state = heard(signal)
    old, new = (np.abs(state["transform"]["hz"] - hz).argmin() for hz in (300, 900))
    novelty, onset = state["background"]["novelty"][background.NEW], state["background"]["views"][background.ONSET]
    assert max(novelty[old], onset[old]) < 0.1
    assert min(novelty[new], onset[new]) > 0.8


def test_the_candidates_begin_with_the_highest_peak_and_have_the_heights_of_the_masp_spectrum_that_is_handed_out():
    tracker = Tracker(RATE)
    shortlist = tracker._state[0]["shortlist"]
    for block in with_noise(chord(), 5).reshape(-1, 2400):
        row, count = tracker.process(block).masp[-1], shortlist["count"]
        bins, heights = np.floor(shortlist["bin"][:count] + 0.5).astype(int), shortlist["around"][1, :count]
        assert bins[0] == row.argmax()
        np.testing.assert_allclose(heights / heights[0], row[bins] / row.max(), rtol=1e-4)


def test_level_is_the_rms_in_dbfs():
    assert heard(tone([(1000, 1)], rms=0.1))[1].level_db[-1] == pytest.approx(-20, abs=0.02)


def test_the_partials_phases_are_those_of_the_sound_at_the_frames_time():
    t, hz, starts = np.arange(RATE) / RATE, 440.3, np.array([0.1, 0.7, 0.4])
    _, frames, _ = heard(sum(0.1 / k * np.cos(2 * np.pi * (k * hz * t + starts[k - 1])) for k in (1, 2, 3)))
    expected = np.outer(frames.time[50:], hz * np.arange(1, 4)) + starts
    np.testing.assert_allclose((frames.partial_phase[50:, :3] - expected + 0.5) % 1, 0.5, atol=0.003)
    np.testing.assert_allclose(frames.partial_amplitude[-1], [0.1, 0.05, 0.1 / 3, 0, 0, 0, 0, 0], rtol=0.01)


def test_rumble_does_not_lift_live_h_and_h_never_passes_1():
    plain = heard(tone(sawtooth(220) + sawtooth(311)))[1].harmonicity[-1]
    assert heard(tone([*sawtooth(220), *sawtooth(311), (22, 2)]))[1].harmonicity[-1] == pytest.approx(plain, rel=0.1)
    assert heard(tone([(27.5, 1)]))[1].harmonicity[-1] <= 1
