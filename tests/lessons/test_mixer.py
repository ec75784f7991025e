from dataclasses import replace

import numpy as np
import pytest

from realtime_masp.audio.synth import RATE
from realtime_masp.lessons.mixer import Channel, Mix
from realtime_masp.lessons.spectrum import measure_partials
from realtime_masp.lessons.timbres import WAVEFORMS
from tests.lessons.listening import hear
from tests.tones import assert_reads


@pytest.mark.parametrize("hz", [55, 220, 560])
@pytest.mark.parametrize("waveform", [name for name in WAVEFORMS if name != "sine"])
def test_every_waveform_keeps_its_pitch_without_its_fundamental(waveform, hz):
    whole = Mix(hz).with_waveform(waveform)
    for mix in (whole, whole.toggled(1)):
        assert_reads(hear(mix.partials)[1], hz, within_cents=5)


def test_level_detuning_and_shift_reach_the_sound():
    mix = replace(Mix(200).with_waveform("sine"), shift_hz=30).with_channel(16, Channel(True, -12, detune_cents=50))
    hz, amplitude = measure_partials(hear(mix.partials)[0], RATE)
    assert hz == pytest.approx([230, 3200 * 2 ** (50 / 1200) + 30], abs=0.05)
    assert 20 * np.log10(amplitude[1] / amplitude[0]) == pytest.approx(-12, abs=0.3)


def test_shifting_the_partials_moves_the_pitch_though_their_spacing_stays():
    mix = Mix(200, shift_hz=40).with_channel(1, Channel(False, 0)).toggled(2)
    pitch_hz = np.median(hear(mix.partials)[1].frequency)
    assert 202 < pitch_hz < 215
