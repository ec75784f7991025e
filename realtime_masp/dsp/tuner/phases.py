"""The unwrapped phase of each partial of the held note, frame after frame."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.spectrum.probe import HIGHEST_HZ, probe

KEPT = 128  # frames
SHORTEST_WINDOW_S, LONGEST_WINDOW_S = 0.03, 0.1
PERIODS = 8  # which shut out a string that rings a third away
FEWEST_PERIODS = 4  # with these, the points halfway between partials hear only noise
ABOVE_NOISE = 8.0  # in power; below it a phase can slip by a whole cycle
FAINTEST = 1e-5  # of the strongest partial's power
NOISE_RATE = 0.1
STRETCH_RATE = 0.4
# Of the spacing between partials. The low ones have little, or they would wander off to another string's.
MOST_STRETCH = np.minimum(0.03 * np.arange(1, PARTIALS + 1) ** 2, 0.35)
# A new pluck of the same note breaks the phase. It shows as a rise in power, or as a splash between the partials
# that is so many times their noise and so large a share of their power.
PLUCK_RISE, SPLASH_RISE, SPLASH_SHARE = 2.0, 8.0, 3e-4

PHASES = layout(
    cycles=("f8", (KEPT, PARTIALS)),
    seconds=("f8", KEPT),  # when each row held, from the note's start
    newest="i8",
    unbroken="i8",  # frames since the note began or was plucked again
    pitch_hz="f8",
    window_s="f8",
    middle_s="f8",
    total_power="f8",
    heard=("i8", PARTIALS),  # frames for which each partial has stood above the noise
    stretch=("f8", PARTIALS),  # its distance from the harmonic, in multiples of the pitch
    hz=("f8", PARTIALS),
    power=("f8", PARTIALS),
    below=("f8", PARTIALS),  # the power halfway down to the next partial
    noise=("f8", PARTIALS),  # the least of that and the next two up: other strings may lie in some
)


@inner
def _start(state: State) -> None:
    state.newest = state.unbroken = 0
    state.total_power = np.inf
    for k in range(PARTIALS):
        state.heard[k], state.stretch[k], state.cycles[0, k] = 0, 0.0, 0.0


@inner
def follow_phases(state: State, probes: State, pyramid: State, pitch_hz: float, new_note: bool) -> None:
    if new_note:
        _start(state)
    # A long window lies behind the frame, and so must its pitch. A frame's jitter would leak like a new pluck's splash.
    rate = 1.0 if new_note else 1 / (1 + max(-state.middle_s, 0.0) * FRAME_RATE)
    state.pitch_hz = pitch_hz = state.pitch_hz + rate * (pitch_hz - state.pitch_hz)
    for k in range(PARTIALS):
        probes.hz[k] = (k + 1 + state.stretch[k]) * pitch_hz
        probes.hz[PARTIALS + k] = (k + 0.5 + state.stretch[k]) * pitch_hz
    periods = max(
        FEWEST_PERIODS, int(pitch_hz * SHORTEST_WINDOW_S + 0.5), min(PERIODS, int(pitch_hz * LONGEST_WINDOW_S))
    )
    probe(probes, pyramid, pitch_hz, periods, 1)
    state.window_s, state.middle_s = periods / pitch_hz, probes.middle_s

    before, now = state.newest % KEPT, (state.newest + 1) % KEPT
    state.newest += 1
    state.unbroken += 1
    state.seconds[now] = state.newest / FRAME_RATE + probes.middle_s
    elapsed = state.seconds[now] - state.seconds[before]
    count, strongest, total_power = min(PARTIALS, int(HIGHEST_HZ / pitch_hz)), 0.0, 1e-30
    splash = usual = 0.0
    for k in range(PARTIALS):
        state.power[k] = probes.later_power[k] if k < count else 0.0
        strongest = max(strongest, state.power[k])
        total_power += state.power[k]
        if k < count:
            splash, usual = splash + probes.power[PARTIALS + k], usual + state.below[k]
    if total_power > PLUCK_RISE * state.total_power or splash > max(SPLASH_RISE * usual, SPLASH_SHARE * total_power):
        state.unbroken = 0
    state.total_power = total_power

    # Until the window lies wholly within the note, its phases are not the note's.
    filling = state.unbroken - state.window_s * FRAME_RATE
    for k in range(PARTIALS):
        state.below[k] += (probes.power[PARTIALS + k] - state.below[k]) * max(NOISE_RATE, 1 / max(filling, 1.0))
    for k in range(PARTIALS):
        state.noise[k] = min(
            state.below[k], state.below[min(k + 1, PARTIALS - 1)], state.below[min(k + 2, PARTIALS - 1)]
        )
        if state.power[k] <= max(ABOVE_NOISE * state.noise[k], FAINTEST * strongest):
            state.heard[k] = 0
            state.stretch[k] *= 1 - NOISE_RATE
            continue
        offset = np.float64(probes.offset_hz[k])
        hz = probes.hz[k] + offset
        due = state.cycles[before, k] + 0.5 * (hz + state.hz[k]) * elapsed
        turn = probes.phase[k] - due
        turn -= np.rint(turn)
        state.cycles[now, k], state.hz[k] = due + turn, hz
        stretch = state.stretch[k] + STRETCH_RATE * offset / pitch_hz
        state.stretch[k] = min(max(stretch, -MOST_STRETCH[k]), MOST_STRETCH[k])
        state.heard[k] = state.heard[k] + 1 if filling > 0 and abs(offset) * state.window_s < 1 else 0
