"""The spectral peaks of the sound since the last attack. A second of it parts strings that the tracker hears as one."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.native.simd import LANES, load, splat, store, total
from realtime_masp.dsp.native.vector_math import RAMP, cosine, log2
from realtime_masp.dsp.spectrum.pyramid import RATES
from realtime_masp.dsp.spectrum.resampler import HOP
from realtime_masp.dsp.tuner.fft import BIT_REVERSED, ROWS, transform_lanes

SIZE = ROWS * LANES  # of the transform, and of the ring of samples
BINS = 2944  # up to 0.36 of the rate, past which aliases come in
MAX_PEAKS = 400
TOP_PERIOD = 12.0  # in samples, at the least, which keeps four partials of the highest note
PROMINENCE = np.log2(10.0)  # in power, over the geometric mean of the bins to its quieter side
TONAL = 100.0  # likewise, for a peak that noise cannot make
FAINTEST = np.log2(1e-6)  # of the strongest bin's power
MAIN_LOBE = 2.0  # of a Hann window, to either side, in cycles per window

_LANE_TURNS = np.array([f(-2 * np.pi * np.arange(LANES) / SIZE) for f in (np.cos, np.sin)], np.float32)

PEAKS = layout(
    samples=("f4", SIZE + LANES),  # the first vector is repeated at the end
    real=("f4", SIZE),
    imag=("f4", SIZE),
    levels=("f4", BINS),  # log2 of power
    level="i8",  # of the pyramid
    first_bin="i8",  # below it there is only rumble
    written="i8",
    blur_hz="f8",  # peaks nearer than this run together
    count="i8",
    strongest="f8",
    cents=("f4", MAX_PEAKS + 1),  # above 1 Hz, rising; infinite after the last
    power=("f4", MAX_PEAKS),  # against the strongest
    prominence=("f4", MAX_PEAKS),
    cents_per_hz=("f4", MAX_PEAKS),
    weight=("f4", MAX_PEAKS),  # set by the caller, for `best_peak`
)


def design(state: State, lowest_hz: float, highest_hz: float) -> None:
    """For notes between the two."""
    state["level"] = level = max(int(np.count_nonzero(TOP_PERIOD * highest_hz <= RATES)) - 1, 0)
    state["first_bin"] = np.clip(lowest_hz / RATES[level] * SIZE, 1, BINS)


@inner
def keep_samples(state: State, pyramid: State) -> None:
    count = HOP >> state.level
    for i in range(count):
        state.samples[(state.written + i) % SIZE] = pyramid.samples[state.level, pyramid.end[state.level] - count + i]
    state.written += count


@inner
def _transform(real: Floats, imag: Floats, power: Floats) -> None:
    """A fast Fourier transform of every 16th sample in each lane, then the sum of the lanes, each with its delay."""
    transform_lanes(real, imag)
    c, s, step_c, step_s = splat(1.0), splat(0.0), load(_LANE_TURNS, 0), load(_LANE_TURNS, LANES)
    for i in range(BINS):
        x, y = load(real, BIT_REVERSED[i % ROWS]), load(imag, BIT_REVERSED[i % ROWS])
        power[i] = total(x * c - y * s) ** 2 + total(x * s + y * c) ** 2
        c, s = c * step_c - s * step_s, c * step_s + s * step_c


@inner
def find_long_peaks(state: State, frames: int) -> None:
    """Of the newest `frames`, or of as many as the ring holds."""
    rate, levels = RATES[state.level], state.levels
    length = min(int(frames * rate / FRAME_RATE) // LANES * LANES, SIZE)
    store(state.samples, SIZE, load(state.samples, 0))
    for n in range(0, SIZE, LANES):
        window = (1.0 - cosine((load(RAMP, 0) + n) / length)) * ((n < length) * 2 / length)
        store(state.real, n, load(state.samples, (state.written - length + n) % SIZE) * window)
        store(state.imag, n, splat(0.0))
    _transform(state.real, state.imag, levels)
    for i in range(0, BINS, LANES):
        store(levels, i, log2(load(levels, i) + 1e-20))
    top = np.float32(-np.inf)
    for i in range(state.first_bin, BINS):
        top = max(top, levels[i])

    count, step = 0, max(LANES * SIZE // (2 * length), LANES)
    for i in range(state.first_bin, BINS - LANES):
        below, here, above = levels[i - 1], levels[i], levels[i + 1]
        if here > top + FAINTEST and below < here >= above and count < MAX_PEAKS:
            left, right = max(i - step - LANES // 2, 0), min(i + step - LANES // 2, BINS - LANES)
            rise = here - min(total(load(levels, left)), total(load(levels, right))) / LANES
            if rise > PROMINENCE:
                hz = (i + (below - above) / (2 * (below - 2 * here + above))) * rate / SIZE
                state.cents[count], state.power[count] = 1200 * np.log2(hz), np.exp2(np.float64(here - top))
                state.prominence[count], state.cents_per_hz[count] = np.exp2(np.float64(rise)), 1200 / np.log(2) / hz
                count += 1
    state.cents[count], state.count = np.inf, count
    state.strongest, state.blur_hz = np.exp2(np.float64(top)), MAIN_LOBE * rate / length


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
