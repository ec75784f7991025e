import numpy as np
import pytest

from realtime_masp.audio.channels import ChannelFinder
from tests.audio.recordings import clean


def choices(sound):
    finder = ChannelFinder(48000, sound.shape[1])
    return [finder.choose(block) + 1 for block in np.split(sound.astype(np.float32), len(sound) // 480)]


def hiss(channels, seconds=1):
    return np.random.default_rng(0).normal(0, 1e-4, (48000 * seconds, channels))


@pytest.mark.parametrize(("channel", "channels"), [(2, 2), (6, 8), (1, 1)])
def test_the_instrument_is_found_within_a_twentieth_of_a_second_of_its_first_note(channel, channels):
    sound = hiss(channels)
    sound[24000:, channel - 1] += clean(0.5)
    assert set(choices(sound)[55:]) == {channel}


@pytest.mark.filterwarnings("error")
def test_a_constant_offset_or_broken_samples_are_not_taken_for_the_signal():
    sound = np.float32(hiss(3) + np.array([0.5, np.inf, 0]))
    sound[::2, 1] = np.uint32(0x7FA00000).view(np.float32)  # the kind of NaN that warns when it is converted
    sound[:, 2] += 0.01 * clean(1)
    assert set(choices(sound)) == {3}


def test_the_two_sides_of_a_stereo_recording_are_not_swapped_in_mid_note():
    swell = np.linspace(0.7, 1.4, 48000)
    assert set(choices(np.column_stack([clean(1), -swell * clean(1)]))) == {1}


def test_a_rest_does_not_hand_the_choice_to_a_noisier_channel():
    sound = hiss(2, seconds=5) * np.array([10, 1])
    sound[:48000, 1] += clean(1)
    assert set(choices(sound)) == {2}
