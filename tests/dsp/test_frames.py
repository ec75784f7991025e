import numpy as np
import pytest

from realtime_masp import Config, Tracker
from realtime_masp.errors import UserError

RATE = 16000
TONE = 0.1 * np.sin(2 * np.pi * 110 * np.arange(RATE) / RATE)
GUITAR = Config(tuning={"instrument": "guitar"})


def test_frames_join_in_order():
    tracker = Tracker(RATE, GUITAR)
    frames = tracker.process(TONE[:10]) + tracker.process(TONE[10:]) + tracker.flush()
    np.testing.assert_array_equal(frames.time, np.arange(100) / 100)
    assert frames.string_frequency.shape == (100, 6)
    assert frames.masp.shape == frames.spectrum.shape == (100, len(tracker.frequencies))


def test_frames_of_other_settings_do_not_join():
    with pytest.raises(UserError, match="same settings"):
        Tracker(RATE, GUITAR).process(TONE) + Tracker(RATE).process(TONE)
    with pytest.raises(TypeError):
        Tracker(RATE).process(TONE) + 1


def test_an_instrument_without_strings_has_no_columns_for_them():
    frames = Tracker(RATE).process(TONE)
    assert frames.string_frequency.shape == (len(frames), 0)


def test_frames_without_spectra_keep_every_other_public_field():
    whole = Tracker(RATE, GUITAR).process(TONE)
    slim = whole.without_spectra()
    for field in ("time", "frequency", "confidence", "harmonicity", "level_db", "steady_frequency", "string_frequency"):
        np.testing.assert_array_equal(getattr(slim, field), getattr(whole, field))
    assert slim.spectrum.shape == slim.masp.shape == (len(whole), 0)
    assert slim.rows.nbytes == len(whole) * (128 + 6 * 8)
