"""The peaks of a spectrum, in NumPy and in the kernels."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.dsp.native.kernels import aligned_zeros
from realtime_masp.dsp.native.simd import LANES
from realtime_masp.dsp.spectrum.maxima import peaks_of
from realtime_masp.dsp.spectrum.peaks import PEAKS, WORK, pick_peaks, take_spectrum
from tests.tones import sawtooth, tone, with_noise

RATE, LENGTH = 6000, 4096


@numba.njit
def _find(states, work, samples, least_prominence):  # Python cannot call a kernel
    take_spectrum(states[0], work, samples, LENGTH, RATE)
    pick_peaks(states[0], work, 0.0, least_prominence, 4 * states[0].blur_hz)


@pytest.fixture(scope="module")
def find():
    """Compiled before Hypothesis starts its clock."""

    def peaks_in(samples, least_prominence):
        states = aligned_zeros(1, PEAKS)
        _find(states, np.zeros(WORK[1], WORK[0]), samples.astype("f4"), least_prominence)
        return states[0]

    peaks_in(np.zeros(LENGTH), 0.0)
    return peaks_in


def test_a_peak_lies_at_the_top_of_its_parabola_and_a_plateau_counts_once():
    places, heights = peaks_of(np.r_[-((np.arange(5) - 2.3) ** 2), -9, 1, 1, -9])
    assert places == pytest.approx([2.3, 6.5])
    assert heights == pytest.approx([-0.09, 1])


@settings(max_examples=10)
@given(st.integers(0, 999))
def test_the_kernel_finds_the_peaks_that_numpy_does(find, seed):
    found = find(np.random.default_rng(seed).normal(size=LENGTH), -np.inf)
    places, _ = peaks_of(found["level"][LANES:][: found["lines"]].astype(float))
    hz = found["hz"][: found["count"]]
    assert hz == pytest.approx(places * found["line_hz"], abs=1e-3)
    lines_hz = np.arange(found["lines"]) * found["line_hz"]
    apart_hz = np.abs(hz[found["nearest"][: found["lines"]]] - lines_hz)
    assert np.all(apart_hz < np.abs(hz[:, None] - lines_hz).min(axis=0) + 2 * found["line_hz"])


def test_only_partials_are_prominent_in_noise(find):
    found = find(with_noise(tone(sawtooth(110.3), rate=RATE), 10), 6.0)
    assert found["hz"][: found["count"]] == pytest.approx(110.3 * np.arange(1, 9), abs=0.2)
