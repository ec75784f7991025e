"""Which note somebody is playing. The library's reading and the Tuner both go by this, and by nothing else.

- It is *played* by its `envelope`, or because it takes over from the last note, at that one's pitch or level.
- It is *held* once it keeps its pitch for longer than talk does.
- It *lasts* while the tracker names it, or while it rings on and no other note is played.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.native.simd import LANES, largest, load, splat, store, total, where_positive
from realtime_masp.dsp.native.vector_math import RAMP, cosine, first_lanes
from realtime_masp.dsp.tuner.envelope import ENVELOPE, follow_envelope, may_be_hum, may_be_old_hum, start_envelope
from realtime_masp.dsp.tuner.onsets import has_risen, lowest_partial
from realtime_masp.dsp.tuner.phases import SHORTEST_WINDOW_S

# A held note keeps so near to its running centre, and to its last frame, or further by as much as it swings.
NEW_NOTE_CENTS, STEP_CENTS = 85.0, 30.0
CENTRE_RATE, SWING_RATE = 0.1, 0.03
LONGEST_GAP = 5  # frames of no pitch, or of another, that a played note survives
SLURRED = 0.5  # of the last note's greatest power
HUM_TOP_HZ = 125.0  # the highest pitch that hum has by itself

# Frames, and the cents that a pitch must keep within for so long. A string is calm, and a voice wavers for longer.
CALM, WAVERING = (16, 16.0), (48, 60.0)
FEWEST_SWINGS, SAME_MEAN_CENTS = 5, 25.0  # if it wavers further it must be a vibrato, whose halves agree
# Far above the range of speech less will do, and must: the top notes of a piano are short, and their strings beat.
SPEECH_TOP_HZ, HIGH_CALM = 1800.0, (10, 45.0)

NOTE = layout(
    envelope=ENVELOPE,
    track=("f4", WAVERING[0] + 2 * LANES),  # cents from `first_cents`, the newest first
    first_cents="f8",  # above 1 Hz, like the other cents here
    age="i8",  # in frames; 0 for no note
    gap="i8",
    has_begun="?",  # whether the lowest partial of this frame's pitch is new
    is_held="?",
    hz="f8",
    centre="f8",
    swing="f8",  # mean distance from the centre
    last_centre="f8",  # of the last note that was held
    last_loudest="f8",
)


@inner
def _choose_pitch(state: State, onsets: State, spectrum: Floats, hz: float, ringing_hz: float, step: float) -> float:
    """A note that rings on gives way only to a new one that is none of its partials."""
    state.has_begun = False
    if not hz > 0:
        return ringing_hz
    if abs(1200 * np.log2(hz / ringing_hz)) < step:
        return hz
    number, place = lowest_partial(onsets, spectrum, hz)
    is_new, multiple = has_risen(onsets, spectrum, place), number * hz / ringing_hz
    if ringing_hz > 0 and (not is_new or abs(1200 * np.log2(multiple / np.rint(multiple))) < NEW_NOTE_CENTS / 2):
        return ringing_hz
    state.has_begun = is_new
    return hz


@inner
def follow_note(state: State, onsets: State, spectrum: Floats, hz: float, ringing_hz: float) -> None:
    """Take the tracker's pitch, and that of a note that was played and is known to ring on. Either may be NaN."""
    step = (STEP_CENTS if state.is_held else NEW_NOTE_CENTS) + 2 * state.swing
    if state.is_held:  # a high note's partials would be lost from their probes sooner
        step = min(step, max(1200 / np.log(2) / (state.hz * SHORTEST_WINDOW_S), 3 * state.swing))
    hz = _choose_pitch(state, onsets, spectrum, hz, ringing_hz, step)
    cents = 1200 * np.log2(hz)
    apart = abs(cents - state.centre)
    has_left = state.is_held and apart > NEW_NOTE_CENTS + state.swing
    if state.age and (has_left or not min(abs(cents - state.first_cents - state.track[0]), apart) < step):
        if state.envelope.is_played and state.age > LONGEST_GAP > state.gap:
            state.gap += 1
            return
        state.age, state.is_held = 0, False
    if np.isnan(hz):
        return
    if state.age == 0:
        state.first_cents, state.centre, state.swing = cents, cents, 0.0
        start_envelope(state.envelope, 0.0 if state.has_begun else state.last_loudest)
        state.envelope.is_played = hz == ringing_hz
    state.age, state.gap, state.hz = state.age + 1, 0, hz
    for n in range(WAVERING[0] - LANES, -1, -LANES):
        store(state.track, n + 1, load(state.track, n))
    state.track[0] = cents - state.first_cents
    state.swing += (abs(cents - state.centre) - state.swing) * SWING_RATE
    state.centre += (cents - state.centre) * max(CENTRE_RATE, 1 / state.age)


@inner
def _mean_cents(state: State, newest: int, frames: int) -> float:
    """Of so many frames, from `newest` frames ago backwards. They are tapered, so that a vibrato cancels."""
    whole = splat(0.0)
    for n in range(0, frames, LANES):
        taper = (1.0 - cosine((load(RAMP, 0) + (n + 0.5)) / frames)) * first_lanes(frames - n)
        whole += taper * load(state.track, newest + n)
    return float(total(whole)) / frames


@inner
def mean_hz(state: State) -> float:
    """Over two cycles of the slowest vibrato."""
    return float(2 ** ((state.first_cents + _mean_cents(state, 0, min(state.age, WAVERING[0]))) / 1200))


@inner
def _extremes(state: State, frames: int) -> tuple[float, float]:
    low = high = state.track[0]
    for n in range(0, frames, LANES):
        cents = where_positive(first_lanes(frames - n), load(state.track, n), low)
        low, high = min(low, -largest(0.0 - cents)), max(high, largest(cents))
    return low, high


@inner
def _keeps_its_pitch(state: State) -> bool:
    for frames, width in (CALM if state.hz < SPEECH_TOP_HZ else HIGH_CALM, WAVERING):
        if state.age < frames:
            return False
        low, high = _extremes(state, frames)
        if high - low < width:
            return True
    if abs(_mean_cents(state, 0, frames // 2) - _mean_cents(state, frames // 2, frames // 2)) > SAME_MEAN_CENTS:
        return False
    swings = side = 0
    for back in range(frames):
        third = int(2.999 * (state.track[back] - low) / (high - low)) - 1
        if third and third != side:
            swings, side = swings + 1, third
    return swings >= FEWEST_SWINGS


@inner
def weigh_note(state: State, onsets: State, power: float, is_broken: bool) -> None:
    """Take the mean square of the note's own partials, and whether their phases have broken of late."""
    envelope, hz = state.envelope, 2 ** (state.centre / 1200)
    if abs(1200 * np.log2(state.hz / hz)) > STEP_CENTS:  # as when a dying note slides into hum, and the centre lags
        hz = state.hz
    is_resumed = abs(state.centre - state.last_centre) < NEW_NOTE_CENTS / 2
    if not envelope.is_played and (is_resumed or power > SLURRED * state.last_loudest):
        envelope.is_played = not may_be_hum(hz, power)
    follow_envelope(envelope, hz, power, is_broken if envelope.is_played else state.has_begun, 1)
    if not state.is_held and hz < HUM_TOP_HZ and may_be_old_hum(onsets, hz, power):
        envelope.is_played = False
    state.is_held = envelope.is_played and (state.is_held or _keeps_its_pitch(state))
    if state.is_held:
        state.last_centre, state.last_loudest = state.centre, envelope.loudest
