"""The beat of a unison. Between two tones that lie d Hz apart, the k-th partial swells and fades k d times a second.

So the upper partials tell a slow beat long before the first has been through one. They also tell it from a tremolo,
where all swell together, and from a lone string, where each has a slow beat of its own. Only levels are used: a pluck's
falling pitch turns the phases of one string just as a second string would.
"""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    lane_of,
    larger,
    load,
    smaller,
    splat,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import log2
from realtime_masp.dsp.tuner.fft import BIT_REVERSED, ROWS, transform_lanes
from realtime_masp.dsp.tuner.phases import KEPT
from realtime_masp.dsp.tuner.series import numbers

NARROWEST_CENTS, WIDEST_CENTS = 2.0, 70.0  # one string's two planes of swing lie nearer, and two notes further
SHALLOW = 0.4  # variance of log2 power, in the beat of a tone with one 10 dB softer
FEWEST_CYCLES = 0.7  # of a partial's beat, for it to have a say. With one more it has a full one
FOUND, LOST = 0.35, 0.25  # the share of the partials' swelling that a beat must explain, at first and from then on
LATEST_LOOK = 32  # frames. A young note is looked at more often
_BIN_HZ = FRAME_RATE / ROWS

BEATS = layout(
    real=("f4", ROWS * LANES),
    imag=("f4", ROWS * LANES),
    swelling=("f4", (ROWS // 2, LANES)),  # by its rate: the variance that a sinusoid explains
    shape=("f4", KEPT),
    picked=("f4", LANES),
    looked="i8",  # `phases.filled` at the last look
    hz="f8",  # NaN for none
)


@inner
def _taper_levels(state: State, phases: State, frames: int) -> Vector:
    """Put log2 of the partials' power into `real`, less its decay, under a parabola. Returns its variance."""
    levels, least = state.real, load(phases.least, 0)
    for n in range(frames):
        store(levels, n * LANES, log2(load(phases.powers, (phases.newest - n) % KEPT * LANES) + least * 0.5))
    for degree in range(3):  # these polynomials are orthogonal under the parabola
        along, norm = splat(0.0), 0.0
        for n in range(frames):
            u = (2 * n + 1) / frames - 1
            state.shape[n] = shape = (1.0, u, u * u - 0.2)[degree]
            along, norm = along + load(levels, n * LANES) * (shape * (1 - u * u)), norm + shape * shape * (1 - u * u)
        along /= norm
        for n in range(frames):
            store(levels, n * LANES, load(levels, n * LANES) - along * state.shape[n])
    variance = splat(0.0)
    for n in range(frames):
        level, taper = load(levels, n * LANES), (1 - ((2 * n + 1) / frames - 1) ** 2) * 1.5 / frames
        variance += level * level * taper
        store(levels, n * LANES, level * taper)
    return variance


@inner
def _find_swelling(state: State, frames: int) -> Vector:
    """Returns the bin at which each partial swells most."""
    for n in range(ROWS):
        store(state.real, n * LANES, load(state.real, n * LANES) if n < frames else splat(0.0))
        store(state.imag, n * LANES, splat(0.0))
    transform_lanes(state.real, state.imag)
    most = place = splat(0.0)
    for i in range(ROWS // 2):
        x, y = load(state.real, BIT_REVERSED[i]), load(state.imag, BIT_REVERSED[i])
        swelling = (x * x + y * y) * 2.0
        store(state.swelling, i * LANES, swelling)
        most, place = larger(swelling, most), where_positive(swelling - most, i, place)
    return smaller(larger(place, 1.0), ROWS // 2 - 2)


@inner
def _explained(state: State, phases: State, hz: float, variance: Vector, frames: int) -> float:
    """The share of their swelling that such a beat explains, over the partials that could show it."""
    for k in range(PARTIALS):
        state.picked[k] = state.swelling[min(int((k + 1) * hz / _BIN_HZ + 0.5), ROWS // 2 - 1), k]
    rates, is_heard = numbers() * hz, smaller(load(phases.heard, 0), 1.0)
    say = is_heard * smaller(larger(rates * (frames / FRAME_RATE) - FEWEST_CYCLES, 0.0), 4.0)
    say = where_positive(min(0.45 * FRAME_RATE, 1 / phases.window_s) - rates, say, 0.0)
    # As if one more partial had said no, so that few must agree well. A note that has only a few is let off.
    return float(total(say * load(state.picked, 0) / (variance + SHALLOW)) / (total(say) + 1.5))


@inner
def follow_beats(state: State, phases: State) -> None:
    frames = min(phases.filled, KEPT)
    if frames < 8 or 0 <= phases.filled - state.looked < min(frames // 3, LATEST_LOOK):
        return
    state.looked, variance = phases.filled, _taper_levels(state, phases, frames)
    is_heard, was_hz, most = smaller(load(phases.heard, 0), 1.0), state.hz, LOST if state.hz > 0 else FOUND
    if was_hz * frames > FRAME_RATE / 2:  # or else the phases have broken too lately to say that it has gone
        state.hz = np.nan
    if total(is_heard * variance) <= most * SHALLOW * total(is_heard):
        return
    places, cent_hz = _find_swelling(state, frames), phases.pitch_hz * (2 ** (1 / 1200) - 1)
    for k in range(PARTIALS):  # each partial proposes its own rate
        i = int(lane_of(places, k))
        below, here, above = state.swelling[i - 1, k], state.swelling[i, k], state.swelling[i + 1, k]
        hz = (i + (below - above) / (2 * (below - 2 * here + above))) * _BIN_HZ / (k + 1)
        if phases.heard[k] and NARROWEST_CENTS < hz / cent_hz < WIDEST_CENTS:
            share = _explained(state, phases, hz, variance, frames)
            if share > most:
                state.hz, most = hz, share
