import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.audio.synth import MAX_PEAK, MAX_RMS, RATE, UNIT_AMPLITUDE, Synth
from realtime_masp.lessons.timbres import tone
from tests.lessons.listening import amplitude_at, click_db

quick = settings(derandomize=True, deadline=None, max_examples=25)
low_partials = st.lists(st.tuples(st.floats(30, 2000), st.floats(-5, 5)), max_size=12)


@pytest.mark.parametrize("rate", [22050, 44100, 48000])
def test_a_tone_has_its_frequency_to_a_thousandth_of_a_cent(rate):
    samples = Synth([(442.5, 1)], rate=rate).read(3 * rate)[rate:]
    turned = samples * np.exp(-2j * np.pi * 442.5 * np.arange(len(samples)) / rate)
    first, second = turned.reshape(2, rate) @ np.hanning(rate)
    assert abs(np.angle(second / first) / (2 * np.pi)) < 442.5 * (2 ** (0.001 / 1200) - 1)


@quick
@given(st.lists(st.tuples(low_partials, st.booleans(), st.integers(1, 4000)), min_size=1, max_size=6))
def test_no_change_clicks_or_passes_the_peak_level(changes):
    synth, blocks = Synth(), [np.zeros(2000)]
    for partials, afresh, count in [*changes, ((), False, 5000)]:
        synth.set_partials(partials, afresh=afresh)
        blocks.append(synth.read(count))
    samples = np.concatenate(blocks)
    assert click_db(samples, above_hz=5000) < -70
    assert np.abs(samples).max() <= MAX_PEAK * 1.001
    assert samples[-1] == 0


def test_the_measure_of_clicks_hears_a_quiet_tone_being_cut_off():
    samples = Synth([(440, 0.1)]).read(10_000)
    assert click_db(np.append(samples, np.zeros(2000)), above_hz=5000) > -60


@pytest.mark.parametrize("partials", [[(440, 100)], [(440, 1)] * 3, [(100 * k, 1) for k in range(1, 41)]])
def test_no_sound_is_louder_than_the_safe_level(partials):
    assert Synth(partials).read(RATE)[RATE // 2 :].std() <= MAX_RMS * 1.001


def test_taking_the_fundamental_out_leaves_the_other_partials_as_they_were():
    synth = Synth(tone(220, "sawtooth", 16))
    whole = synth.read(RATE)[RATE // 2 :]
    synth.set_partials(tone(220, "sawtooth", 16, without=[1]))
    thin = synth.read(RATE)[RATE // 2 :]
    assert amplitude_at(whole, 220) == pytest.approx(UNIT_AMPLITUDE, rel=0.001)
    assert amplitude_at(thin, 220) < 1e-6
    assert amplitude_at(thin, 660) == pytest.approx(amplitude_at(whole, 660), rel=0.001)


def test_partials_that_cannot_be_played_are_left_out():
    bad = [(30_000, 1), (-5, 1), (0, 1), (np.nan, 1), (np.inf, 1), (500, np.nan)]
    assert np.allclose(Synth([(440, 1), *bad]).read(5000), Synth([(440, 1)]).read(5000), atol=1e-7)


@quick
@given(st.lists(st.integers(0, 1500), max_size=10))
def test_the_sound_does_not_depend_on_how_it_is_read(counts):
    def glide(time_s):
        return [(440 + 100 * time_s, 1)]

    synth = Synth(glide, seconds=0.3)
    pieces = np.concatenate([synth.read(count) for count in [*counts, RATE]])
    assert np.array_equal(pieces, Synth(glide, seconds=0.3).read(RATE))
    assert len(pieces) == 0.3 * RATE
