"""The frequency and power of each partial of the held note, frame after frame. One partial to a lane."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    floor,
    larger,
    largest,
    load,
    smaller,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import first_lanes
from realtime_masp.dsp.spectrum.probe import HIGHEST_HZ, PROBE, probe
from realtime_masp.dsp.tuner.envelope import TOP_HZ
from realtime_masp.dsp.tuner.series import VECTOR, numbers

KEPT = 512  # frames
SHORTEST_WINDOW_S, LONGEST_WINDOW_S = 0.03, 0.1
PERIODS = 8  # which shut out a string that rings a third away
ABOVE_NOISE = 8.0  # in power; below it a phase can slip by a whole cycle
FAINTEST = 1e-5  # of the strongest partial's power
# In a trough the phase lurches away from both tones of a beat, so a frame counts less below this share of the usual
# power. A lone note keeps more, or the reading would lean towards whatever faint sound beats with it.
TROUGH, UNISON_TROUGH = 0.1, 1.0
LOST = 0.5  # of the last frame's power. Probes that find less where the pitch has gone stay where they were
FORGETTING = 0.7  # of the frames for which a partial has been heard, so many count after one in which it was not
NOISE_RATE, USUAL_RATE, FOLLOWING_RATE = 0.1, 0.03, 0.4  # of the running means, per frame
# A new pluck of the same note breaks the phase. It shows as a splash between the partials that is `ABOVE_NOISE`,
# and so large a share of their power.
SPLASH_SHARE = 3e-4
# How far a probe follows its partial, of the spacing between two. A low one would wander off to another string's.
_MOST_STRAY = np.minimum(0.03 * np.arange(1, LANES + 1) ** 2, 0.35).astype(np.float32)
# Of the pitch: the partials, then the points halfway down to the next.
_MULTIPLES = np.add.outer([1, 0.5], np.arange(PARTIALS)).astype(np.float32).ravel()

PHASES = layout(
    probes=PROBE,
    # For each frame, the partials' weights times their detunings, which are Hz / (k anchor_hz) - 1; then the weights.
    detunings=("f4", (KEPT + 1, LANES)),
    powers=("f4", (KEPT, LANES)),
    newest="i8",
    unbroken="i8",  # frames since the note began or was plucked again
    filled="i8",  # those of them whose window lay wholly within the note
    anchor_hz="f8",  # near the note's first pitch
    pitch_hz="f8",
    window_s="f8",
    middle_s="f8",
    strays=("f4", 2 * LANES),  # of the probes from `_MULTIPLES`
    background=("f4", 2 * LANES),  # running mean of the probes' power; the padding is louder than any
    cycles=VECTOR,
    hz=VECTOR,
    power=VECTOR,
    usual=VECTOR,  # its running mean
    noise=VECTOR,
    least=VECTOR,  # the power that a partial needs to be heard
    is_heard=VECTOR,
    heard=VECTOR,  # for how many frames it has been
)


@inner
def _wrapped(cycles: Vector) -> Vector:
    return cycles - floor(cycles + 0.5)


@inner
def _weigh_partials(state: State, probes: State, count: int) -> None:
    """Their power, the noise about them, and whether the note has been plucked again."""
    power = load(probes.later_power, 0) * first_lanes(count)
    between = first_lanes(PARTIALS + max(int(TOP_HZ / state.pitch_hz + 0.5), 1)) - first_lanes(PARTIALS)
    now, background, usual = load(probes.power, 0), load(state.background, 0), load(state.usual, 0)
    is_broken = total(now * between) > max(ABOVE_NOISE * total(background * between), SPLASH_SHARE * total(usual))
    state.unbroken = 0 if is_broken else state.unbroken + 1
    state.filled = max(state.unbroken - int(state.window_s * FRAME_RATE), 0)

    # The small terms keep the means from denormal numbers, which are slow.
    settling = 1 / max(state.filled, 1)
    store(state.background, 0, background + (now - background) * max(NOISE_RATE, settling) + 1e-24)
    store(state.usual, 0, usual + (power - usual) * max(USUAL_RATE, settling) + 1e-24)
    noise = load(state.background, PARTIALS)
    for up in range(1, 3):  # other strings may lie in some of the gaps
        noise = smaller(noise, load(state.background, PARTIALS + up))
    store(state.noise, 0, noise)
    store(state.least, 0, larger(noise * ABOVE_NOISE, largest(power) * FAINTEST))
    store(state.power, 0, power)
    store(state.powers, state.newest % KEPT * LANES, power)


@inner
def _turn_partials(state: State, probes: State, elapsed_s: float, trough: float) -> None:
    """Their detunings, by how far their phases have turned since the last frame."""
    power, offset_hz, strays = load(state.power, 0), load(probes.offset_hz, 0), load(state.strays, 0)
    loudness, most = power - load(state.least, 0), load(_MOST_STRAY, 0)
    fullness = power / load(state.usual, 0)
    following = offset_hz * smaller(fullness, 1.0) * (FOLLOWING_RATE / state.pitch_hz)
    strays += where_positive(loudness, following, strays * -NOISE_RATE + 1e-12)
    for half in (0, PARTIALS):
        store(state.strays, half, smaller(larger(strays, 0.0 - most), most))

    # Whole cycles are taken out first, or float32 would round the turn.
    hz, due = load(probes.hz, 0) + offset_hz, state.anchor_hz * elapsed_s
    rough = ((hz + load(state.hz, 0)) * 0.5 - numbers() * state.anchor_hz) * elapsed_s
    turn = load(probes.phase, 0) - load(state.cycles, 0) - _wrapped(numbers() * (due - np.rint(due)))
    turn -= floor(turn - rough + 0.5)
    is_heard = where_positive(smaller(loudness, 1 / state.window_s - absolute(offset_hz)), state.filled > 0, 0.0)
    is_measured = is_heard * load(state.is_heard, 0)
    weight, row = is_measured * smaller(fullness / trough, 1.0), state.newest % KEPT * LANES
    store(state.detunings, row, weight * turn / (numbers() * state.anchor_hz))
    store(state.detunings, row + PARTIALS, weight * elapsed_s)
    heard = where_positive(is_measured, load(state.heard, 0) + 1.0, load(state.heard, 0) * FORGETTING - 1.0)
    store(state.heard, 0, smaller(larger(heard, 0.0), min(state.filled, KEPT)))
    store(state.is_heard, 0, is_heard)
    store(state.cycles, 0, load(probes.phase, 0))
    store(state.hz, 0, hz)


@inner
def follow_phases(state: State, pyramid: State, pitch_hz: float, is_new_note: bool, is_unison: bool) -> None:
    if is_new_note:
        state.unbroken, state.pitch_hz = 0, pitch_hz
        state.anchor_hz = np.rint(pitch_hz * 1024 / FRAME_RATE) * FRAME_RATE / 1024  # whose turn is exact in float32
        state.strays[:], state.background[LANES:] = 0.0, 1e20
    # A long window lies behind the frame, and so must its pitch. A frame's jitter would leak like a new pluck's splash.
    # In a unison the tracker's pitch swings with the beat, and the tones do not.
    rate = USUAL_RATE if is_unison else 1 / (1 + max(-state.middle_s, 0.0) * FRAME_RATE)
    probes = state.probes
    # While a beat silences a stiff string's first partial, the pitch lurches to the sharp second, and no partial moves.
    for hz in (state.pitch_hz + (pitch_hz - state.pitch_hz) * rate, state.pitch_hz):
        # With four periods, the points halfway between partials hear only noise.
        periods = max(4, int(hz * SHORTEST_WINDOW_S + 0.5), min(PERIODS, int(hz * LONGEST_WINDOW_S)))
        store(probes.hz, 0, (load(_MULTIPLES, 0) + load(state.strays, 0)) * hz)
        probe(probes, pyramid, hz, periods, 1)
        state.pitch_hz, count = hz, min(PARTIALS, int(HIGHEST_HZ / hz))
        if is_new_note or total(load(probes.later_power, 0) * first_lanes(count)) > LOST * total(load(state.power, 0)):
            break
    elapsed_s = 1 / FRAME_RATE + (probes.middle_s - state.middle_s)
    state.newest, state.window_s, state.middle_s = state.newest + 1, periods / state.pitch_hz, probes.middle_s
    _weigh_partials(state, probes, count)
    _turn_partials(state, probes, elapsed_s, UNISON_TROUGH if is_unison else TROUGH)


@inner
def power_before(state: State, frames: int) -> float:
    """The mean square of the note's partials, so many frames ago."""
    return float(total(load(state.powers, (state.newest - frames) % KEPT * LANES))) / 2
