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
    splat,
    store,
    total,
    where_positive,
)
from realtime_masp.dsp.native.vector_math import first_lanes
from realtime_masp.dsp.spectrum.probe import HIGHEST_HZ, probe
from realtime_masp.dsp.tuner.series import numbers

KEPT = 256  # frames
SHORTEST_WINDOW_S, LONGEST_WINDOW_S = 0.03, 0.1
PERIODS = 8  # which shut out a string that rings a third away
ABOVE_NOISE = 8.0  # in power; below it a phase can slip by a whole cycle
FAINTEST = 1e-5  # of the strongest partial's power
FORGETTING = 0.7  # of the frames for which a partial has been heard, so many count after one in which it was not
NOISE_RATE, USUAL_RATE, FOLLOWING_RATE = 0.1, 0.03, 0.4  # of the running means, per frame
# A new pluck of the same note breaks the phase. It shows as a splash between the partials that is `ABOVE_NOISE`,
# and so large a share of their power.
SPLASH_SHARE = 3e-4
# How far a probe follows its partial, of the spacing between two. A low one would wander off to another string's.
_MOST_STRAY = np.minimum(0.03 * np.arange(1, LANES + 1) ** 2, 0.35).astype(np.float32)
# Of the pitch: the partials, then the points halfway down to the next.
_MULTIPLES = np.add.outer([1, 0.5], np.arange(PARTIALS)).astype(np.float32).ravel()

_VECTOR = ("f4", LANES)
PHASES = layout(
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
    background=("f4", 2 * LANES),  # running mean of the probes' power
    cycles=_VECTOR,
    hz=_VECTOR,
    power=_VECTOR,
    usual=_VECTOR,  # its running mean
    noise=_VECTOR,
    least=_VECTOR,  # the power that a partial needs to be heard
    is_heard=_VECTOR,
    heard=_VECTOR,  # for how many frames it has been
)


def design(state: State) -> None:
    state["background"][LANES:] = 1.0


@inner
def _wrapped(cycles: Vector) -> Vector:
    return cycles - floor(cycles + 0.5)


@inner
def _weigh_partials(state: State, probes: State, count: int) -> None:
    """Their power, the noise about them, and whether the note has been plucked again."""
    power, between = load(probes.later_power, 0) * first_lanes(count), first_lanes(PARTIALS + count)
    between -= first_lanes(PARTIALS)
    now, background, usual = load(probes.power, 0), load(state.background, 0), load(state.usual, 0)
    is_broken = total(now * between) > max(ABOVE_NOISE * total(background * between), SPLASH_SHARE * total(usual))
    state.unbroken = 0 if is_broken else state.unbroken + 1
    state.filled = max(state.unbroken - int(state.window_s * FRAME_RATE), 0)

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
def _turn_partials(state: State, probes: State, elapsed_s: float) -> None:
    """Their detunings, by how far their phases have turned since the last frame."""
    power, offset_hz, strays = load(state.power, 0), load(probes.offset_hz, 0), load(state.strays, 0)
    loudness, most = power - load(state.least, 0), load(_MOST_STRAY, 0)
    strays += where_positive(loudness, offset_hz * (FOLLOWING_RATE / state.pitch_hz), strays * -NOISE_RATE + 1e-12)
    for half in (0, PARTIALS):
        store(state.strays, half, smaller(larger(strays, 0.0 - most), most))

    # Whole cycles are taken out first, or float32 would round the turn.
    hz, due = load(probes.hz, 0) + offset_hz, state.anchor_hz * elapsed_s
    rough = ((hz + load(state.hz, 0)) * 0.5 - numbers() * state.anchor_hz) * elapsed_s
    turn = load(probes.phase, 0) - load(state.cycles, 0) - _wrapped(numbers() * (due - np.rint(due)))
    turn -= floor(turn - rough + 0.5)
    is_heard = where_positive(smaller(loudness, 1 / state.window_s - absolute(offset_hz)), state.filled > 0, 0.0)
    is_measured = is_heard * load(state.is_heard, 0)
    # In the trough of a beat the phase lurches away from both tones, so a frame counts less as its power dips.
    weight, row = is_measured * smaller(1.2 * power / load(state.usual, 0), 1.0), state.newest % KEPT * LANES
    store(state.detunings, row, weight * turn / (numbers() * state.anchor_hz))
    store(state.detunings, row + PARTIALS, weight * elapsed_s)
    heard = where_positive(is_measured, load(state.heard, 0) + 1.0, load(state.heard, 0) * FORGETTING - 1.0)
    store(state.heard, 0, smaller(larger(heard, 0.0), min(state.filled, KEPT)))
    store(state.is_heard, 0, is_heard)
    store(state.cycles, 0, load(probes.phase, 0))
    store(state.hz, 0, hz)


@inner
def follow_phases(state: State, probes: State, pyramid: State, pitch_hz: float, is_new_note: bool) -> None:
    if is_new_note:
        state.unbroken, state.pitch_hz = 0, pitch_hz
        state.anchor_hz = np.rint(pitch_hz * 1024 / FRAME_RATE) * FRAME_RATE / 1024  # whose turn is exact in float32
        store(state.strays, 0, splat(0.0))
    # A long window lies behind the frame, and so must its pitch. A frame's jitter would leak like a new pluck's splash.
    state.pitch_hz += (pitch_hz - state.pitch_hz) / (1 + max(-state.middle_s, 0.0) * FRAME_RATE)
    hz = state.pitch_hz
    # With four periods, the points halfway between partials hear only noise.
    periods = max(4, int(hz * SHORTEST_WINDOW_S + 0.5), min(PERIODS, int(hz * LONGEST_WINDOW_S)))
    store(probes.hz, 0, (load(_MULTIPLES, 0) + load(state.strays, 0)) * hz)
    probe(probes, pyramid, hz, periods, 1)
    elapsed_s = 1 / FRAME_RATE + (probes.middle_s - state.middle_s)
    state.newest, state.window_s, state.middle_s = state.newest + 1, periods / hz, probes.middle_s
    _weigh_partials(state, probes, min(PARTIALS, int(HIGHEST_HZ / hz)))
    _turn_partials(state, probes, elapsed_s)
