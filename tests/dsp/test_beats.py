"""Two strings or reeds on one note."""

import numpy as np
import pytest

from tests.tones import RATE, between, note_hz, sawtooth, tone, track, with_noise


def reeds(hz, apart_cents, softer_db=0.0, seconds=2.0, seed=0, harmonics=range(1, 9)):
    """About `hz`. Returns the sound and its two pitches."""
    low_hz, high_hz = hz * 2 ** (np.array([-apart_cents, apart_cents]) / 2400)
    low, high = (tone(sawtooth(each, harmonics), seconds, seed=seed + i) for i, each in enumerate((low_hz, high_hz)))
    return with_noise(low + high * 10 ** (-softer_db / 20), 50), low_hz, high_hz


@pytest.mark.parametrize(("apart_cents", "softer_db"), [(8, 0), (31, 3)])
def test_two_reeds_on_a4_are_in_doubt_from_their_first_third_of_a_second(apart_cents, softer_db):
    frames = track(reeds(440, apart_cents, softer_db)[0])
    assert not np.any(frames.doubt_cents[between(frames, 0.3)] < 0.4 * apart_cents)


@pytest.mark.parametrize(("midi", "by_s"), [(33, 2.7), (45, 1.6), (69, 0.6), (93, 0.5)])
def test_a_piano_unison_four_cents_wide_is_known_to_beat(midi, by_s):
    t, stiffness = np.arange(round((by_s + 0.3) * RATE)) / RATE, 1e-4 * 2 ** (max(midi - 45, 0) / 9)
    strings = [sawtooth(note_hz(midi + off) / np.sqrt(1 + stiffness), stiffness=stiffness) for off in (-0.02, 0.02)]
    sound = sum(tone(each, by_s + 0.3, seed=i) for i, each in enumerate(strings)) * np.exp(-t * midi / 50)
    frames = track(with_noise(sound, 50))
    wanted_hz = note_hz(midi + 0.02) - note_hz(midi - 0.02)
    assert frames.beat_hz[between(frames, by_s)] == pytest.approx(wanted_hz, rel=0.2)


def test_the_beat_ends_when_one_string_is_muted():
    frames = track(np.concatenate([reeds(440, 8)[0], tone(sawtooth(440), 1.5, seed=7)]))
    assert frames.beat_hz[190] > 0
    assert np.isnan(frames.beat_hz[between(frames, 2.8)]).all()
    assert frames.doubt_cents[-1] < 0.1
