"""The paper's results on pitch and live H, with the tracker's default settings."""

import numpy as np
import pytest

from realtime_masp import Tracker
from realtime_masp.lessons.intervals import TEMPERED
from realtime_masp.lessons.spectrum import highest_peaks_hz
from tests.tones import RATE, assert_reads, cents, sawtooth, tone

STIMULI = {
    **{f"sawtooth at {hz} Hz without partials 1 and 2": (sawtooth(hz, range(3, 41)), hz) for hz in (100, 220, 440)},
    **{f"square wave at {hz} Hz without partial 1": (sawtooth(hz, range(3, 41, 2)), hz) for hz in (100, 220, 440)},
    "930, 1770 ... 5370 Hz": ([(hz, 1) for hz in (930, 1770, 2730, 3570, 4530, 5370)], 900),
    "pure tone": ([(294, 1)], 294),
}


def listen(partials):
    """The settled frames of a tone with random phases, and its MASP peaks, highest first."""
    tracker, samples = Tracker(RATE), tone(partials)
    tracker.process(samples[: RATE // 2])
    frames = tracker.process(samples[RATE // 2 :])
    return frames, highest_peaks_hz(tracker.frequencies, frames.masp.mean(axis=0))


def ranks(values):
    return np.argsort(np.argsort(values))


@pytest.mark.parametrize(("partials", "pitch_hz"), STIMULI.values(), ids=STIMULI)
def test_the_pitch_and_the_highest_masp_peak_are_what_listeners_hear(partials, pitch_hz):
    frames, peaks_hz = listen(partials)
    assert_reads(frames, pitch_hz, within_cents=30, share=0.96)
    assert abs(cents(peaks_hz[0], pitch_hz)) < 40


def test_the_ambiguous_complex_has_its_two_highest_peaks_at_186_and_217_hz():
    _, peaks_hz = listen([(hz, 1) for hz in range(900, 1701, 200)])
    assert sorted(peaks_hz[:2]) == pytest.approx([186, 217], rel=0.02)


@pytest.mark.parametrize("harmonics", [[1], range(1, 9)], ids=["sine", "sawtooth"])
def test_live_h_ranks_intervals_as_table_one_does(harmonics):
    steps = range(2, 13)
    dyads = {step: sawtooth(440, harmonics) + sawtooth(440 * 2 ** (step / 12), harmonics) for step in steps}
    live = {step: np.median(listen(partials)[0].harmonicity) for step, partials in dyads.items()}
    assert np.corrcoef(ranks(list(live.values())), ranks([TEMPERED[step].published for step in steps]))[0, 1] >= 0.7
    assert live[12] > live[7] > live[5]
