"""A note outside a narrowed range is named as such."""

import numpy as np
import pytest

from realtime_masp.live.ranges import CLEAR_FRAMES, SHOWN_FRAMES, OutOfRangeDetector, outside_message
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config

F2_HZ = 87.3


def hear(detector, frames, *, inside=np.nan, outside=np.nan):
    detector.hear(np.resize(inside, frames), np.resize(outside, frames))
    return detector.hz


def test_a_held_note_counts_with_vibrato_too_but_a_blip_or_scattered_readings_do_not():
    assert hear(OutOfRangeDetector(), CLEAR_FRAMES - 1, outside=F2_HZ) is None
    assert hear(OutOfRangeDetector(), 200, outside=[60.0, 90.0, 75.0]) is None
    vibrato = F2_HZ * 2 ** (np.sin(np.arange(100) * 2 * np.pi * 0.055) / 12)
    assert hear(OutOfRangeDetector(), 100, outside=vibrato) == pytest.approx(F2_HZ, rel=0.02)


def test_it_stays_long_enough_to_be_read_unless_a_note_in_the_range_follows():
    for frames, inside_hz in ((SHOWN_FRAMES // 2, np.nan), (CLEAR_FRAMES // 2, 440.0)):
        detector = OutOfRangeDetector()
        hear(detector, CLEAR_FRAMES + 1, outside=F2_HZ)
        assert hear(detector, frames, inside=inside_hz) == pytest.approx(F2_HZ)
        assert hear(detector, frames, inside=inside_hz) is None


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"tuning.instrument": "violin"}, "F2 is below the range, C3 to C#8 (Violin). Choose another instrument."),
        ({"analysis.min_hz": 200}, "F2 is below the range, G#3 to C#8. Widen it in the settings."),
        ({"analysis.max_hz": 70}, "F2 is above the range, A0 to C#2. Widen it in the settings."),
        ({"analysis.max_hz": 1000}, ""),
    ],
)
def test_the_message_names_the_note_the_range_and_the_way_out(values, message):
    config = Config().with_values(values)
    assert outside_message(F2_HZ, config, Scale.from_config(config)) == message


@pytest.mark.parametrize("values", [{}, {"tuning.instrument": "violin"}, {"analysis.max_hz": 1000}])
def test_a_tone_above_every_range_is_named_with_no_advice_to_widen_it(values):
    config = Config().with_values(values)
    message = outside_message(6020, config, Scale.from_config(config))
    assert message == "A tone near 6.0 kHz is above the range. No setting reads above 4.5 kHz."
