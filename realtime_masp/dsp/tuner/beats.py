"""The beat of a unison. Between two tones that lie d Hz apart, the k-th partial swells and fades k d times a second.

So the upper partials tell a slow beat long before the first has been through one. They also tell it from a tremolo,
where all swell together, and from a lone string, where each has a slow beat of its own. Only levels are used: a pluck's
falling pitch turns the phases of one string just as a second string would.
"""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, Vector, larger, load, smaller, splat, store, total, where_positive
from realtime_masp.dsp.native.vector_math import log2
from realtime_masp.dsp.spectrum.fft import MAX_SIZE, butterflies, padded, shuffled
from realtime_masp.dsp.spectrum.peaks import vertex
from realtime_masp.dsp.tuner.note import vibrato_cents
from realtime_masp.dsp.tuner.phases import KEPT, LONGEST_WINDOW_S, PERIODS
from realtime_masp.dsp.tuner.series import CENT, VECTOR, numbers

NARROWEST_CENTS, WIDEST_CENTS = 2.0, 70.0  # one string's two planes of swing lie nearer, and two notes further
SHALLOW, DEEP = 0.55, 1.5  # variance of log2 power, in the beat of a tone with one 9 dB softer, and 5 dB softer
CYCLES = 0.66, 3.7  # of a partial's beat, between which its say grows from nothing
SCEPTICISM = 0.5  # so much say is against any beat, for each partial up to two
FOUND = 0.36  # the share of the partials' swelling that a beat must explain at first. Half of it keeps the beat
LOOKS = 8, 32  # frames to the first look, and at most to the next: a young note is looked at more often
_ROWS = MAX_SIZE // LANES // 2

BEATS = layout(
    levels=("f4", (_ROWS, LANES)),  # the newest first
    real=("f4", MAX_SIZE),
    imag=("f4", MAX_SIZE),
    swelling=("f4", (_ROWS, LANES)),  # by its rate: the variance that a sinusoid explains
    variance=VECTOR,  # of `levels`
    deepest=VECTOR,  # the row at which each partial swells most
    picked=VECTOR,
    line_hz="f8",  # between the rows of `swelling`
    stride="i8",  # frames from one of `levels` to the next
    looked="i8",  # `phases.filled` at the last look
    hz="f8",  # NaN for none
    width_cents="f8",  # of the unison, even if it has too many tones for one beat; 0 for none
)


@inner
def _heard(phases: State) -> Vector:
    return smaller(load(phases.heard, 0), 1.0)


@inner
def _taper_levels(state: State, phases: State, count: int) -> None:
    """Set `levels` to log2 of the partials' power, less what is no beat, under a parabola."""
    levels, least, partials = state.levels, load(phases.least, 0), total(_heard(phases))
    # What all share is a tremolo, or the player's breath. It takes five partials to tell that, and two cannot.
    common = _heard(phases) * (min(max(partials - 2, 0) / 3, 1) / max(partials, 1))
    step, mean, slope, bend = 2 / count, splat(0.0), splat(0.0), splat(0.0)
    for n in range(count):
        power = load(phases.powers, (phases.newest - n * state.stride) % KEPT * LANES)
        level, u = log2((power + least * 0.5) / (load(phases.usual, 0) + least)), (n + 0.5) * step - 1
        level -= total(level * common)
        store(levels, n * LANES, level)
        # The decay, in the first three polynomials that are orthogonal under the parabola.
        level *= (1 - u * u) * step
        mean += level * (3 / 4)
        slope += level * (15 / 4 * u)
        bend += level * (525 / 32 * (u * u - 1 / 5))
    variance = splat(0.0)
    for n in range(count):
        u = (n + 0.5) * step - 1
        level, taper = load(levels, n * LANES) - mean - slope * u - bend * (u * u - 1 / 5), (1 - u * u) * step * 3 / 4
        variance += level * level * taper
        store(levels, n * LANES, level * taper)
    store(state.variance, 0, variance)


@inner
def _find_swelling(state: State, count: int) -> None:
    size = padded(max(count, 2 * LANES) * LANES, MAX_SIZE)
    rows, state.line_hz = size // LANES, FRAME_RATE / state.stride * LANES / size
    for n in range(rows):
        store(state.real, shuffled(n, size), load(state.levels, n * LANES) if n < count else splat(0.0))
        store(state.imag, n * LANES, splat(0.0))
    butterflies(state.real, state.imag, size)
    most = place = splat(0.0)
    for i in range(rows // 2):
        x, y = load(state.real, i * LANES), load(state.imag, i * LANES)
        swelling = (x * x + y * y) * 2.0
        store(state.swelling, i * LANES, swelling)
        most, place = larger(swelling, most), where_positive(swelling - most, i, place)
    store(state.deepest, 0, smaller(larger(place, 1.0), rows // 2 - 2))


@inner
def _explained(state: State, phases: State, hz: float, count: int) -> float:
    """The share of their swelling that such a beat explains, over the partials that could show it."""
    fastest_hz = min(FRAME_RATE / state.stride / 2 - state.line_hz, 1 / phases.window_s)
    for k in range(PARTIALS):
        state.picked[k] = state.swelling[int(min((k + 1) * hz, fastest_hz) / state.line_hz + 0.5), k]
    cycles = smaller(larger(numbers() * (hz * count * state.stride / FRAME_RATE), CYCLES[0]), CYCLES[1])
    say = where_positive(fastest_hz - numbers() * hz, _heard(phases) * (cycles - CYCLES[0]), 0.0)
    against = SCEPTICISM * min(total(_heard(phases)), 2)
    return float(total(say * load(state.picked, 0) / (load(state.variance, 0) + SHALLOW)) / (total(say) + against))


@inner
def _choose_beat(state: State, phases: State, count: int, least_share: float, narrowest_cents: float) -> None:
    """Each partial proposes its own rate."""
    _find_swelling(state, count)
    most, deep, narrowness = least_share, 0, 0.0
    for k in range(PARTIALS):
        i, swelling = int(state.deepest[k]), state.swelling[:, k]
        hz = (i + vertex(swelling[i - 1], swelling[i], swelling[i + 1])) * state.line_hz / (k + 1)
        width_cents = hz / (CENT * phases.pitch_hz)
        if phases.heard[k] and narrowest_cents < width_cents < WIDEST_CENTS:
            share = _explained(state, phases, hz, count)
            if share > most:
                state.hz, state.width_cents, most = hz, width_cents, share
            if state.variance[k] > DEEP:
                deep, narrowness = deep + 1, narrowness + 1 / width_cents
    if np.isnan(state.hz) and deep > max(total(_heard(phases)) / 2, 2):  # three tones or more have no one beat
        state.width_cents = deep / narrowness


@kernel
def follow_beats(state: State, phases: State, note: State, is_new: bool) -> None:
    """A vibrato makes partials swell too, but its pitch swings further than a unison that swelled so would be wide."""
    if is_new:
        state.hz, state.width_cents, state.looked = np.nan, 0.0, 0
    if phases.filled < LOOKS[0] or 0 <= phases.filled - state.looked < min(phases.filled // 4, LOOKS[1]):
        return
    least_share = FOUND / 2 if state.hz > 0 else FOUND
    # After a break in the phases, a beat stands until there has been time to see it again.
    if not state.hz * phases.filled < FRAME_RATE / 2:
        state.hz, state.width_cents = np.nan, 0.0
    # The bass has slow beats, and windows so long that every other frame will do.
    state.stride = 2 if phases.filled > _ROWS and phases.pitch_hz * LONGEST_WINDOW_S < PERIODS + 2 else 1
    state.looked, count = phases.filled, min(phases.filled // state.stride, _ROWS)
    _taper_levels(state, phases, count)
    if total(_heard(phases) * load(state.variance, 0)) > least_share * SHALLOW * total(_heard(phases)):
        _choose_beat(state, phases, count, least_share, max(NARROWEST_CENTS, vibrato_cents(note)))
