import numpy as np
import pytest

from realtime_masp.tuner.strobe import GEARED_TO_HZ
from tests.tones import RATE, sawtooth, tone
from tests.tuner.bench import BLOCK, Bench, detuned, held, pluck, silence


def paint_steps(bench, sound):
    """How far each band turns from one paint to the next, once the note has settled."""
    bench.play(sound[: 20 * BLOCK])
    turns = []
    for start in range(20 * BLOCK, len(sound) - BLOCK, BLOCK):
        bench.play(sound[start : start + BLOCK])
        turns.append(bench.model.needle.strobe.turns)
    return (np.diff(turns, axis=0) + 0.5) % 1 - 0.5


@pytest.mark.parametrize("hz", [55, 440, 880])
@pytest.mark.parametrize("cents", [-3, 0, 0.1])
def test_every_band_drifts_by_the_error_at_one_speed_on_every_note(hz, cents):
    turns_per_s = paint_steps(Bench(), held(detuned(hz, cents), 2)).mean(axis=0) * RATE / BLOCK
    per_cent = detuned(GEARED_TO_HZ, 1) - GEARED_TO_HZ
    assert turns_per_s / per_cent == pytest.approx([cents] * 8, abs=0.03)


def test_a_high_note_far_off_never_seems_to_run_backwards():
    steps = paint_steps(Bench(), held(detuned(1760, 45)))[:, :4]
    assert (steps > 0).all()
    assert steps.max() < 0.25


@pytest.mark.parametrize(("hz", "b", "partials"), [(220, 0.0005, 8), (880, 0.002, 4)])
def test_a_stiff_strings_upper_bands_stand_still_with_its_first(hz, b, partials):
    bench = Bench()
    bench.play(silence(0.2), pluck(hz, 2, stiffness=b))
    assert bench.model.needle.strobe.cents[:partials] == pytest.approx([0] * partials, abs=0.5)


def test_a_pianos_lowest_key_turns_band_1_though_its_first_partial_is_missing():
    bench, hz = Bench(tuning={"instrument": "piano"}), detuned(27.5, -6) / np.sqrt(1.0003)
    steps = paint_steps(bench, tone(sawtooth(hz, range(2, 25), 0.0003), 3))
    strobe = bench.model.needle.strobe
    assert strobe.strength[0] > 0.3
    assert strobe.cents == pytest.approx([-6] * 8, abs=1)
    assert (steps[-20:, 0] < 0).all()


def test_a_missing_partials_band_is_dark():
    bench = Bench()
    bench.play(tone(sawtooth(220, harmonics=(1, 3, 5, 7))))
    assert bench.model.needle.strobe.strength[::2].min() > 0.5
    assert bench.model.needle.strobe.strength[1::2].max() < 0.1


def test_the_strobe_stands_still_on_a_true_pitch_once_the_clock_is_corrected():
    steps = paint_steps(Bench(tuning={"clock_ppm": 500}), held(440 / 1.0005, 2))
    assert abs(steps.sum(axis=0)).max() < 0.01
