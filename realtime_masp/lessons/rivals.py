"""The pitch models that the paper weighs against MASP (its sections II.B and III), each as it describes them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.spectrum.equations import PITCH_SIGMA_CENTS
from realtime_masp.lessons.spectrum import Peaks, highest_peaks_hz

LOWEST_HZ = 20.0  # no model looks under the range of hearing
GCD_TOLERANCE_HZ = 1.0  # room for the error of measurement, and no more: the model takes partials as exact
HISTOGRAM_PARTIALS = 10
HISTOGRAM_DIVISORS = 40
HISTOGRAM_BIN_CENTS = 3
HPS_FACTORS = 5
HPS_REACH_SIGMAS = 4  # beyond this there is no partial, and the spectrum is 0
AGREEMENT_CENTS = 50  # the nearest note is the same

_NOTHING = np.zeros(0)


class Estimate(NamedTuple):
    """A model's answer, and the evidence that it weighed: bars or a curve, from 0 to 1, over frequency."""

    hz: float | None
    evidence_hz: NDArray[np.floating] = _NOTHING
    evidence: NDArray[np.floating] = _NOTHING
    is_curve: bool = False


def lowest_partial(peaks: Peaks) -> Estimate:
    if not len(peaks.hz):
        return Estimate(None)
    return Estimate(float(peaks.hz[0]), peaks.hz, peaks.amplitude / peaks.amplitude.max())


def partial_spacing(peaks: Peaks) -> Estimate:
    """The mean gap between neighbouring partials."""
    gaps = np.diff(peaks.hz)
    return Estimate(float(gaps.mean()), gaps, np.ones(len(gaps))) if len(gaps) else Estimate(None)


def greatest_common_divisor(peaks: Peaks) -> Estimate:
    """The highest frequency of which every partial is a whole multiple."""
    if not len(peaks.hz):
        return Estimate(None)
    guesses = peaks.hz[0] / np.arange(1, (peaks.hz[0] + GCD_TOLERANCE_HZ) // LOWEST_HZ + 1)
    multiples = np.round(peaks.hz / guesses[:, None])
    divisors = multiples @ peaks.hz / np.sum(multiples**2, axis=1)
    common = divisors[np.all(np.abs(multiples * divisors[:, None] - peaks.hz) < GCD_TOLERANCE_HZ, axis=1)]
    return Estimate(float(common[0]), common, np.ones(len(common))) if len(common) else Estimate(None)


def subharmonic_histogram(peaks: Peaks) -> Estimate:
    """Each partial votes for itself divided by 1, 2, 3 ... The rightmost of the fullest bins wins."""
    if not len(peaks.hz):
        return Estimate(None)
    votes = np.sort((peaks.hz[:HISTOGRAM_PARTIALS, None] / np.arange(1, HISTOGRAM_DIVISORS + 1)).ravel())
    votes = votes[votes >= LOWEST_HZ]
    # A bin begins at each vote, so that no fixed edge splits votes that agree.
    counts = votes.searchsorted(votes * 2 ** (HISTOGRAM_BIN_CENTS / 1200)) - np.arange(len(votes))
    return Estimate(float(votes[counts == counts.max()][-1]), votes, counts / counts.max())


def harmonic_product(peaks: Peaks) -> Estimate:
    """Equation 1, unsmoothed, of partials as wide as MASP's. One missing harmonic makes a candidate's product 0."""
    candidates = LOWEST_HZ * 2 ** (np.arange(0, 9 * 1200, 20) / 1200)
    product = np.ones(len(candidates))
    for k in range(1, HPS_FACTORS + 1):
        sigmas = 1200 * np.log2(k * candidates[:, None] / peaks.hz) / PITCH_SIGMA_CENTS
        near = np.abs(sigmas) < HPS_REACH_SIGMAS
        product *= np.exp(-(sigmas**2) / 2, where=near, out=np.zeros_like(sigmas)) @ peaks.amplitude**2
    return highest_peak(candidates, product)


def highest_peak(frequencies: NDArray[np.floating], spectrum: NDArray[np.floating]) -> Estimate:
    """The paper's rule for a product spectrum, smoothed or not."""
    found = highest_peaks_hz(frequencies, spectrum)
    return Estimate(float(found[0]), frequencies, spectrum / spectrum.max(), True) if len(found) else Estimate(None)


RIVALS: dict[str, Callable[[Peaks], Estimate]] = {
    "Lowest partial": lowest_partial,
    "Partial spacing": partial_spacing,
    "Greatest common divisor": greatest_common_divisor,
    "Subharmonic histogram": subharmonic_histogram,
    "Harmonic product (HPS)": harmonic_product,
}
MODELS = (*RIVALS, "MASP")


def compare(peaks: Peaks, frequencies: NDArray[np.floating], masp: NDArray[np.floating]) -> dict[str, Estimate]:
    """Every model's answer. MASP's is the highest peak of the tracker's MASP spectrum, with no help from its scorer."""
    answers = {name: model(peaks) for name, model in RIVALS.items()}
    return {**answers, "MASP": highest_peak(frequencies, masp) if len(peaks.hz) else Estimate(None)}


def agrees(hz: float | None, heard_hz: tuple[float, ...]) -> bool:
    """Whether an answer is one of the pitches that listeners report."""
    return hz is not None and any(abs(1200 * np.log2(hz / heard)) < AGREEMENT_CENTS for heard in heard_hz)
