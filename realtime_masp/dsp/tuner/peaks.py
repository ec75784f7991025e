"""The spectral peaks of the sound since the last attack. A second of it parts strings that the tracker hears as one."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, load, total
from realtime_masp.dsp.spectrum.fft import MAX_SIZE, log_power_spectrum, padded
from realtime_masp.dsp.spectrum.pyramid import RATES
from realtime_masp.dsp.spectrum.resampler import HOP

MAX_PEAKS = 400
CLEAN_BAND = 0.36  # of the rate, past which aliases come in
TOP_PERIOD = 12.0  # in samples, at the least, which keeps four partials of the highest note
# In power, over the geometric mean of the lines to its quieter side: of any peak, and of one that noise cannot make.
PROMINENCE, TONAL = 10.0, 100.0
FAINTEST = 1e-6  # of the strongest line's power

PEAKS = layout(
    samples=("f4", 2 * MAX_SIZE),  # a ring, twice over, so that any window lies in one piece
    work=("f4", (3, MAX_SIZE)),
    levels=("f4", MAX_SIZE // 2),  # log2 of power
    level="i8",  # of the pyramid
    lowest_hz="f8",  # below it there is only rumble
    written="i8",
    blur_hz="f8",  # peaks nearer than this run together
    count="i8",
    strongest="f8",
    cents=("f4", MAX_PEAKS + 1),  # above 1 Hz, rising; infinite after the last
    cents_per_hz=("f4", MAX_PEAKS),
    power=("f4", MAX_PEAKS),  # against the strongest
    prominence=("f4", MAX_PEAKS),
    weight=("f4", MAX_PEAKS),  # set by the caller, for `best_peak`
)


def design(state: State, lowest_hz: float, highest_hz: float) -> None:
    """For notes between the two."""
    state["level"] = max(int(np.count_nonzero(TOP_PERIOD * highest_hz <= RATES)) - 1, 0)
    state["lowest_hz"] = lowest_hz


@inner
def keep_samples(state: State, pyramid: State) -> None:
    count = HOP >> state.level
    for i in range(count):
        place, sample = (
            (state.written + i) % MAX_SIZE,
            pyramid.samples[state.level, pyramid.end[state.level] - count + i],
        )
        state.samples[place] = state.samples[place + MAX_SIZE] = sample
    state.written += count


@kernel
def find_long_peaks(state: State, frames: int) -> None:
    """Of the newest `frames`, or of as many as the ring holds."""
    rate, levels = RATES[state.level], state.levels
    length = min(max(int(frames * rate / FRAME_RATE) // LANES, 8) * LANES, MAX_SIZE)
    size = padded(length, MAX_SIZE)
    first, lines = int(state.lowest_hz / rate * size) + 1, int(CLEAN_BAND * size)
    log_power_spectrum(state.samples[(state.written - length) % MAX_SIZE :], length, state.work, levels, lines)
    top = -np.inf
    for i in range(first, lines):
        top = max(top, levels[i])

    count, step = 0, max(LANES * size // (2 * length), LANES)
    for i in range(first, lines - LANES):
        below, here, above = levels[i - 1], levels[i], levels[i + 1]
        if here > top + np.log2(FAINTEST) and below < here >= above and count < MAX_PEAKS:
            left, right = max(i - step - LANES // 2, 0), min(i + step - LANES // 2, lines - LANES)
            rise = here - min(total(load(levels, left)), total(load(levels, right))) / LANES
            if rise > np.log2(PROMINENCE):
                hz = (i + (below - above) / (2 * (below - 2 * here + above))) * rate / size
                state.cents[count], state.cents_per_hz[count] = 1200 * np.log2(hz), 1200 / np.log(2) / hz
                state.power[count], state.prominence[count] = 2.0 ** (here - top), 2.0**rise
                count += 1
    state.cents[count], state.count = np.inf, count
    state.strongest, state.blur_hz = 2.0**top, 2 * rate / length  # half a Hann window's main lobe


@inner
def cents_in(hz: float, at_cents: float) -> float:
    """The width of a small step."""
    return float(hz * 1200 / np.log(2) * np.exp2(-at_cents / 1200))


@inner
def first_peak(state: State, cents: float) -> int:
    """The lowest one from `cents` up."""
    low, high = 0, state.count
    while low < high:
        middle = (low + high) // 2
        if state.cents[middle] < cents:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def nearness(apart: float) -> float:
    """From 1 at no distance to 0 at a distance of 1."""
    return (1 - apart * apart) ** 2


@inner
def best_peak(state: State, cents: float, reach_cents: float) -> tuple[int, float]:
    """The peak with the most weight times nearness, and that product. It is 0 if there is none in reach."""
    best, most, i = 0, 0.0, first_peak(state, cents - reach_cents)
    while state.cents[i] < cents + reach_cents:
        merit = state.weight[i] * nearness((state.cents[i] - cents) / reach_cents)
        if merit > most:
            best, most = i, merit
        i += 1
    return best, most
