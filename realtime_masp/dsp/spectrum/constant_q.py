"""The constant-Q transform: each band is one short inner product, at the lowest rate that holds it.

Bands lie half their own bandwidth apart, which loses nothing; the finer bins that the tracker hands out are
interpolated between them. A window is symmetric, so the samples on its two sides are added and subtracted first, which
halves the products and the table. A frame is computed afresh from the pyramid, so no error can build up.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats, State, aligned_zeros, inner, kernel, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    backwards,
    load,
    load_fours,
    splat,
    sqrt,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import totals
from realtime_masp.dsp.spectrum.grid import MAX_BINS
from realtime_masp.dsp.spectrum.pyramid import AHEAD, CAPACITY, CLEAN_BAND, LEVELS, RATES

MAX_BANDS = 640
BANDS_PER_WIDTH = 2  # a width is 1 / the window's length

TRANSFORM = layout(
    bands="i8",
    bins="i8",
    hz=("f4", MAX_BANDS),
    width_hz=("f4", MAX_BANDS),
    level=("u4", MAX_BANDS),
    back=("u4", MAX_BANDS),  # from the end of the level to the first sample after the window's middle
    first_tap=("u4", MAX_BANDS),  # in the table, where vectors of real and imaginary parts alternate
    turn_real=("f4", MAX_BANDS),  # the band's own advance in one sample
    turn_imag=("f4", MAX_BANDS),
    real=("f4", MAX_BANDS),
    imag=("f4", MAX_BANDS),
    sums=("f4", (2, LANES, LANES)),
    rates=("f4", LANES),
    power=("f4", MAX_BANDS),
    amplitude=("f4", MAX_BANDS),
    bin_band=("i4", MAX_BINS),  # the first of the four bands that a bin is interpolated from
    bin_weights=("f4", (4, MAX_BINS)),
)


def window_s(hz: NDArray[np.float64], *, q: float, max_window_s: float) -> NDArray[np.float64]:
    """Length of the Hann window: q cycles, bending smoothly into the cap in the bass."""
    return 1 / np.hypot(hz / q, 1 / max_window_s)


def samples_back(level: NDArray[np.int64], length: NDArray[np.float64]) -> NDArray[np.int64]:
    """How many samples follow a window's middle. Short ones are centred on the frame's time; longer ones end now."""
    return np.rint(np.maximum(AHEAD[level] + 0.5, length / 2)).astype(np.int64)


def design(state: State, bins_hz: NDArray[np.float64], *, q: float, max_window_s: float) -> Floats:
    """Set up `state`, and return the table of windowed complex exponentials."""
    # The integral of window_s over frequency counts widths.
    place = BANDS_PER_WIDTH * q * np.arcsinh(bins_hz * max_window_s / q)
    steps = np.arange(np.floor(place[0]) - 1, np.floor(place[-1]) + 3)
    hz = q / max_window_s * np.sinh(steps / (BANDS_PER_WIDTH * q))
    seconds = window_s(hz, q=q, max_window_s=max_window_s)
    level = np.clip(np.floor(np.log2(CLEAN_BAND * RATES[0] / np.maximum(hz, 1))), 0, LEVELS - 1).astype(int)
    length, cycles = seconds * RATES[level], hz / RATES[level]
    back = samples_back(level, length)
    taps = LANES * np.ceil(length / 2 / LANES).astype(int)
    first = np.concatenate([[0], np.cumsum(taps)])

    band = np.repeat(np.arange(len(hz)), taps)
    offset = np.arange(first[-1]) - first[band] + 0.5
    window = np.cos(np.pi * np.minimum(offset / length[band], 0.5).astype(np.float32)) ** 2
    window[window < 1e-9] = 0
    window /= np.add.reduceat(window, first[:-1])[band]
    angle = (-2 * np.pi * (offset * cycles[band] % 1)).astype(np.float32)
    table = aligned_zeros(2 * len(band))
    pairs = table.reshape(-1, 2, LANES)
    pairs[:, 0], pairs[:, 1] = (window * np.cos(angle)).reshape(-1, LANES), (window * np.sin(angle)).reshape(-1, LANES)

    state["bands"], state["bins"] = len(hz), len(bins_hz)
    place -= steps[0]
    columns = {
        "hz": hz,
        "width_hz": 1 / seconds,
        "level": level,
        "back": back,
        "first_tap": 2 * first,
        "turn_real": np.cos(2 * np.pi * cycles),
        "turn_imag": np.sin(2 * np.pi * cycles),
        "bin_band": np.floor(place) - 1,
    }
    for name, values in columns.items():
        state[name][: len(values)] = values
    state["bin_weights"][:, : len(place)] = _cubic_weights(place % 1)
    return table


def _cubic_weights(t: NDArray[np.float64]) -> NDArray[np.float64]:
    """Lagrange's weights for points at -1, 0, 1 and 2."""
    a, b, c = t + 1, t - 1, t - 2
    return np.stack([-t * b * c / 6, a * b * c / 2, -a * t * c / 2, a * t * b / 6])


@inner
def _products(state: State, table: Floats, pyramid: State, band: int, earlier: int) -> tuple[Vector, Vector]:
    """The real and imaginary parts of a band are the totals of these."""
    level = state.level[band]
    after = level * CAPACITY + pyramid.end[level] - state.back[band] - earlier
    before, real, imag = after - LANES, splat(0.0), splat(0.0)
    for tap in range(state.first_tap[band], state.first_tap[1:][band], 2 * LANES):
        late, early = load(pyramid.samples, after), backwards(load(pyramid.samples, before))
        real += (late + early) * load(table, tap)
        imag += (late - early) * load(table, tap + LANES)
        after, before = after + LANES, before - LANES
    return real, imag


@kernel
def transform(state: State, table: Floats, pyramid: State) -> None:
    """Compute every band of the present frame."""
    for band in range(0, state.bands, LANES):
        for i in range(LANES):
            real, imag = _products(state, table, pyramid, band + i, 0)
            store(state.sums[0], i * LANES, real)
            store(state.sums[1], i * LANES, imag)
        real, imag = totals(state.sums[0]), totals(state.sums[1])
        store(state.real, band, real)
        store(state.imag, band, imag)
        power = real * real + imag * imag
        store(state.power, band, power)
        store(state.amplitude, band, sqrt(power))


@inner
def offsets_hz(state: State, table: Floats, pyramid: State, bands: NDArray[np.uint32], count: int) -> Vector:
    """How far the sound in each of up to 16 bands lies from its centre, from the turn of its phase in one sample."""
    for i in range(count):
        band = bands[i]
        old_real, old_imag = _products(state, table, pyramid, band, 1)
        # The present value, turned back by the band's own advance.
        real = state.real[band] * state.turn_real[band] + state.imag[band] * state.turn_imag[band]
        imag = state.imag[band] * state.turn_real[band] - state.real[band] * state.turn_imag[band]
        store(state.sums[0], i * LANES, old_real * real + old_imag * imag)
        store(state.sums[1], i * LANES, old_real * imag - old_imag * real)
        state.rates[i] = RATES[state.level[band]]
    along = totals(state.sums[0])
    tangent = totals(state.sums[1]) / along
    # Near 0 this is the arctangent to fifth order. Far from it, it stays large, which is all that matters there.
    square = tangent * tangent
    cycles = tangent * (15.0 + 4.0 * square) / (15.0 + 9.0 * square) * (0.5 / np.pi)
    return where_positive(along, cycles * load(state.rates, 0), np.inf)


@kernel
def power_spectrum(state: State, spectrum: Floats) -> float:
    """Write the power in each bin, and return the sum. `spectrum` needs room for whole vectors."""
    sums = splat(0.0)
    for i in range(0, state.bins, LANES):
        amplitude = splat(0.0)
        for j, band in enumerate(load_fours(state.amplitude, state.bin_band, i)):
            amplitude += band * load(state.bin_weights[j], i)
        store(spectrum, i, amplitude * amplitude)
        sums += amplitude * amplitude
    return float(total(sums))
