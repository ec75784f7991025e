import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Config, Tracker, chord_harmonicity
from realtime_masp.dsp.frames import join
from realtime_masp.dsp.spectrum.fft import log_power_spectrum
from realtime_masp.dsp.voices import features, network
from realtime_masp.dsp.voices import network_shape as shape
from realtime_masp.dsp.voices.candidates import CANDIDATES, NONE
from tests.tones import RATE, between, cents, moving_tone, note_hz, sawtooth, tone, track, with_noise


def voices(count=6, **analysis):
    return Config(analysis={"voices": count, **analysis})


def chord(tones_hz, seconds=1.0, harmonics=range(1, 9)):
    return with_noise(tone([partial for hz in tones_hz for partial in sawtooth(hz, harmonics)], seconds), 50)


def assert_hears(frames, tones_hz, *, within_cents=3, start_s=0.3, end_s=np.inf):
    """All of them and no other in nine frames of ten, each in one column."""
    shown = frames.voice_frequency[between(frames, start_s, end_s)]
    columns = np.flatnonzero((shown > 0).mean(axis=0) > 0.5)
    assert np.mean((shown > 0).sum(axis=1) == len(tones_hz)) > 0.9, np.nanmedian(shown[:, columns], axis=0)
    errors = cents(np.sort(np.nanmedian(shown[:, columns], axis=0)), np.sort(tones_hz))
    assert np.abs(errors).max() < within_cents, errors


CHORDS = {
    "a major triad": note_hz(np.array([57, 61, 64])),
    "a pure major triad": [220, 275, 330],
    "a pure fifth": [220, 330],
    "a third 20 cents flat": note_hz(np.array([60, 63.8])),
    "a whole tone": note_hz(np.array([60, 62])),
    "a dominant seventh": note_hz(np.array([55, 59, 62, 65])),
    "a thirteenth of six notes": note_hz(np.array([48, 58, 64, 69, 74, 78])),
}


@pytest.mark.parametrize("name", CHORDS)
def test_every_tone_of_a_chord_is_heard_to_three_cents(name):
    assert_hears(track(chord(CHORDS[name]), config=voices()), CHORDS[name])


def test_a_triad_of_sines_is_three_voices_and_a_tone_without_its_fundamental_is_one():
    assert_hears(track(chord(CHORDS["a major triad"], harmonics=[1]), config=voices()), CHORDS["a major triad"])
    assert_hears(track(chord([220], harmonics=range(2, 10)), config=voices()), [220])


@pytest.mark.parametrize("midi", [24, 40, 57, 76, 100])
def test_a_lone_note_is_one_voice(midi):
    assert_hears(track(chord([note_hz(midi)]), config=voices()), [note_hz(midi)])


def test_a_lone_singers_vibrato_is_followed_in_every_frame():
    hz = 330 * 2 ** (40 / 1200 * np.sin(2 * np.pi * 6 * np.arange(RATE) / RATE))
    shown = track(with_noise(moving_tone(hz), 40), config=voices()).voice_frequency[30:90]
    assert ((shown > 0).sum(axis=1) == 1).all()
    assert np.abs(cents(np.nanmax(shown, axis=1), hz[:: RATE // 100][30:90])).max() < 10


def test_singers_who_waver_unevenly_are_each_followed_in_every_frame():
    per_second = np.random.default_rng(0).uniform(3, 18, (8, 3, 1))
    wavers_cents = 7 * np.sin(2 * np.pi * per_second * np.arange(2 * RATE) / RATE).sum(axis=0)
    sung_hz = np.array([[196], [247], [330]]) * 2 ** (wavers_cents / 1200)
    shown = track(with_noise(sum(map(moving_tone, sung_hz)), 40), config=voices()).voice_frequency[30:190]
    errors = np.nanmin(np.abs(cents(shown[..., None], sung_hz.T[:: RATE // 100][30:190, None])), axis=1)
    for every_other in (errors[::2], errors[1::2]):  # the network judges only one of the two
        assert np.mean(every_other < 10) > 0.9


def test_a_lone_voice_is_the_pitch_in_front_from_its_first_frame_on_in_one_column():
    frames = track(np.r_[np.zeros(RATE // 4), chord([220], 0.5), np.zeros(RATE // 4)], config=voices())
    is_pitched = frames.frequency > 0
    [column] = np.flatnonzero((frames.voice_frequency > 0).any(axis=0))
    np.testing.assert_allclose(frames.voice_frequency[is_pitched, column], frames.frequency[is_pitched])


@given(st.floats(-12, 9.9), st.floats(21, 108))
@settings(max_examples=15)
def test_voices_are_numbers_at_any_level_and_pitch(log_size, key):
    sound = chord(note_hz(np.array([key, min(key + 4, 108)])), 0.3, harmonics=[1, 2, 3])
    frames = track(sound / np.abs(sound).max() * 10**log_size, config=voices())
    np.testing.assert_array_equal(np.isfinite(frames.voice_frequency), np.isfinite(frames.voice_level_db))


def test_a_triad_is_shown_within_130_ms_and_gone_soon_after_it_ends():
    sound = np.r_[np.zeros(RATE // 2), chord(CHORDS["a major triad"], 0.5), np.zeros(RATE // 2)]
    tracker = Tracker(RATE, voices())
    assert (tracker.process(sound[: round(0.63 * RATE)]).voice_frequency[-1] > 0).sum() == 3
    assert np.isnan(tracker.process(sound[round(0.63 * RATE) :]).voice_frequency[-30:]).all()


def test_a_held_note_keeps_its_column_while_others_come_and_go():
    others = np.concatenate([chord([note_hz(midi)], 0.4) for midi in (55, 69, 57, 67)])
    shown = track(chord([note_hz(64)], 1.6) + others, config=voices(3)).voice_frequency[20:]
    is_held = np.abs(cents(shown, note_hz(64))) < 50
    assert is_held.any(axis=0).sum() == 1
    assert is_held.any(axis=1).mean() > 0.95


def test_no_more_voices_are_shown_than_were_asked_for_and_none_outside_the_range():
    tones_hz = CHORDS["a dominant seventh"]
    two = track(chord(tones_hz), config=voices(2)).voice_frequency[30:]
    assert two.shape[1] == 2
    assert np.abs(cents(two[..., None], tones_hz)).min(axis=2).max() < 10
    assert_hears(track(chord(tones_hz), config=voices(min_hz=220)), tones_hz[1:])


@pytest.mark.parametrize("slope", [0, 0.5, 1])
def test_noise_and_silence_have_no_voices(slope):
    white = np.fft.rfft(np.random.default_rng(0).normal(0, 1, 2 * RATE))
    noise = np.fft.irfft(white / np.arange(50, 50 + len(white)) ** slope)
    frames = track(np.r_[np.zeros(RATE // 2), 0.05 * noise / noise.std()], config=voices())
    assert (frames.voice_frequency > 0).any(axis=1).mean() < 0.02


@settings(max_examples=15)
@given(st.lists(st.floats(40, 84), min_size=1, max_size=6), st.lists(st.integers(1, RATE // 2), max_size=4))
def test_voices_change_no_other_field_ignore_the_blocks_and_give_the_papers_harmonicity(keys, cuts):
    sound, tracker = chord(note_hz(np.array(keys)), 0.5), Tracker(RATE, voices())
    one, six = track(sound), join([tracker.process(block) for block in np.split(sound, sorted(cuts))])
    np.testing.assert_array_equal(six.rows, track(sound, config=voices()).rows)
    for field in ("frequency", "confidence", "harmonicity", "steady_frequency"):
        np.testing.assert_array_equal(getattr(one, field), getattr(six, field))
    assert one.voice_frequency.shape == (len(one), 0)
    assert np.isnan(one.chord_harmonicity).all()
    np.testing.assert_array_equal(np.isfinite(six.voice_level_db), six.voice_frequency > 0)
    for row, found in zip(six.voice_frequency[::9], six.chord_harmonicity[::9], strict=True):
        wanted = chord_harmonicity(row[row > 0]) if (row > 0).sum() > 1 else np.nan
        assert found == pytest.approx(wanted, rel=2e-3, nan_ok=True)


def test_bad_samples_leave_no_trace():
    sound = chord(CHORDS["a major triad"], 1.5)
    sound[1000:1010], sound[2000], sound[3000] = np.nan, np.inf, 1e30
    assert_hears(track(sound, config=voices()), CHORDS["a major triad"], start_s=1.0)


@pytest.mark.parametrize("count", [0, 7])
def test_a_number_of_voices_out_of_range_is_refused(count):
    with pytest.raises(ValueError, match=r"voices is \d, but must be .*6"):
        voices(count)


def test_the_fft_is_numpys():
    spectrum = numba.njit(lambda *arguments: log_power_spectrum(*arguments))  # Python cannot call a kernel
    for length in (128, 4096):
        samples, levels = np.random.default_rng(length).normal(0, 1, length).astype("f4"), np.zeros(length, "f4")
        spectrum(samples, length, np.zeros((3, 2 * length), "f4"), levels, length)
        window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2 * 4 / length
        np.testing.assert_allclose(2 ** (levels / 2), np.abs(np.fft.rfft(samples * window, 2 * length))[:-1], atol=1e-5)


def judged(weights, described, shortlist, state, last_cents):
    """The network as scripts/fit_voices has it. The last row of `state` is that of no candidate."""

    def dense(name, *inputs):
        return np.hstack(inputs) @ weights[name] + weights[f"{name}_bias"]

    def softsign(x):
        return x / (1 + abs(x))

    link, old = shortlist["link"], state[shortlist["link"]]
    embedding = dense("embedding", described, old).clip(0)
    messages = np.pad(dense("message", embedding).clip(0) * described[:, -1:], ((0, 1), (0, 0)))
    heard = messages[shortlist["neighbour"], : shape.MESSAGE].reshape(CANDIDATES, -1)
    to_all = np.tile(messages[:, shape.MESSAGE :].max(axis=0), (CANDIDATES, 1))
    context = (embedding + dense("context", embedding, heard, to_all)).clip(0)
    gate, value = np.hsplit(softsign(dense("update", context)), 2)
    state = old + (0.5 + 0.5 * gate) * (value - old)
    output = dense("output", dense("hidden", context, state).clip(0))
    deviation = described[:, features.DEVIATION :][:, : shape.READINGS]
    readings = (deviation * features.HALF_CENTS / (1.001 - abs(deviation))).clip(-80, 80)
    shares = np.exp(output[:, : shape.READINGS].astype(float))
    measured = 1200.0 * shortlist["octave"] + (shares * readings).sum(axis=1) / shares.sum(axis=1)
    movement = (link != NONE) * (measured - np.append(last_cents, 0)[link])
    pitch = measured - (0.5 + 0.5 * softsign(output[:, shape.HOLD])) * movement
    return np.pad(state, ((0, 1), (0, 0))), 1 / (1 + np.exp(-output[:, shape.PRESENCE])), pitch


def test_the_kernel_is_the_network_that_was_fitted_memory_included():
    weights, tracker = dict(np.load(shape.WEIGHTS_FILE)), Tracker(RATE, voices())
    ensemble = tracker._state[0]["ensemble"]
    state, pitch = np.zeros((CANDIDATES + 1, shape.STATE)), np.zeros(CANDIDATES)
    for block in np.r_[chord([220, 275], 0.3), chord([196, 330, 415], 0.3)].reshape(-1, RATE // 100):
        if len(tracker.process(block)) and ensemble["frames"] % shape.EVERY == 1:
            kernel, count = ensemble["network"], ensemble["shortlist"]["count"]
            described = kernel["described"][:, : features.FEATURES]
            state, chance, pitch = judged(weights, described, ensemble["shortlist"], state, pitch)
            np.testing.assert_allclose(kernel["chance"][:count], chance[:count], atol=1e-3)
            np.testing.assert_allclose(kernel["cents"][:count], pitch[:count], atol=0.05)
    assert (chance > 0.5).sum() == 3


def test_weights_for_other_features_are_refused(monkeypatch):
    monkeypatch.setattr(network, "SIGNATURE", "another")
    with pytest.raises(RuntimeError, match="fitted to other features"):
        network.weights.__wrapped__()
