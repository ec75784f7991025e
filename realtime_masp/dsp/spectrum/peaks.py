"""The peaks of an FFT, among which are the partials of voices, of strings and of a drum: `maxima`, for kernels."""

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, largest, load, splat, store
from realtime_masp.dsp.native.vector_math import find_peaks, local_mean
from realtime_masp.dsp.spectrum import maxima
from realtime_masp.dsp.spectrum.fft import MAX_SIZE, log_power_spectrum, padded

BAND = 25 / 64  # of the rate, past which aliases come in
DEPTH = 22.0  # of the faintest peak under the highest. Levels are log2 of power, so this is 66 dB
MAX_LINES = int(BAND * MAX_SIZE)
MAX_PEAKS = MAX_LINES // 2 + LANES

PEAKS = layout(
    lines="i8",
    line_hz="f8",
    blur_hz="f8",  # half a Hann window's main lobe: partials nearer than this run together
    top="f4",
    level=("f4", MAX_LINES + 4 * LANES),  # of each line, after a vector of padding
    nearest=("u2", MAX_LINES),  # the peak that is nearest to each line
    count="i8",
    places=("u4", MAX_PEAKS),  # in `level`, rising
    hz=("f4", MAX_PEAKS),
    height=("f4", MAX_PEAKS),
    prominence=("f4", MAX_PEAKS),  # above the mean of the lines around it
)
WORK = ("f4", (3, MAX_SIZE))

vertex = inner(maxima.vertex)


@inner
def take_spectrum(state: State, work: Floats, samples: Floats, length: int, rate: float) -> None:
    """Of the first `length` samples, under the terms of `log_power_spectrum`."""
    size = padded(length, MAX_SIZE)
    state.lines, state.line_hz, state.blur_hz = int(BAND * size), rate / size, 2 * rate / length
    log_power_spectrum(samples, length, work, state.level[LANES:], state.lines)


@kernel
def pick_peaks(state: State, work: Floats, lowest_hz: float, least_prominence: float, aside_hz: float) -> None:
    """With `aside_hz`, prominence is over the lines so far off on the quieter side, clear of a peak's own lobe."""
    level, lines, around, tops = state.level, state.lines, work[0], splat(-60.0)
    first, aside = LANES + int(lowest_hz / state.line_hz), int(aside_hz / state.line_hz)
    store(level, 0, splat(level[first]))
    store(level, LANES + lines, splat(level[LANES + lines - 1]))
    for i in range(first, LANES + lines, LANES):
        tops = larger(tops, load(level, i))
    state.top = largest(tops)
    local_mean(level, LANES, work[1], around, lines)
    count, state.hz[0], state.prominence[0] = 0, 0.0, 0.0  # which stand for the nearest peak if there is none
    for i in state.places[: find_peaks(level, first, LANES + lines - 1, state.top - DEPTH, state.places)]:
        below, here, above = level[i - 1], level[i], level[i + 1]
        prominence = here - min(around[max(i - LANES - aside, 0)], around[min(i - LANES + aside, lines - 1)])
        if prominence > least_prominence:
            state.hz[count] = (i - LANES + vertex(below, here, above)) * state.line_hz
            state.places[count], state.height[count], state.prominence[count] = i, here, prominence
            count += 1
    line = 0
    for peak in range(count - 1):
        halfway = (int(state.places[peak]) + int(state.places[peak + 1]) + 1) // 2 - LANES
        state.nearest[line:halfway], line = peak, halfway
    state.nearest[line:lines], state.count = max(count - 1, 0), count


@inner
def nearest_peak(state: State, hz: float) -> int:
    return int(state.nearest[min(int(hz / state.line_hz + 0.5), state.lines - 1)])
