"""Which note somebody is playing. The library's reading and the Tuner both go by this, and by nothing else.

- It is *played* by its `envelope`, or because it takes over from the last note, at that one's pitch or level.
- It is *held* once it keeps its pitch for longer than talk does.
- It *lasts* while the tracker names it, but for short gaps, which may be longer if its partials ring on.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.tuner.envelope import ENVELOPE, follow_envelope, may_be_hum, may_be_old_hum

# A held note keeps so near to its running centre, and to its last frame, or further by as much as it swings.
NEW_NOTE_CENTS, STEP_CENTS = 85.0, 30.0
CENTRE_RATE, SWING_RATE = 0.1, 0.03
LONGEST_GAP = 5  # frames of no pitch, or of another, that a played note survives
SLURRED = 0.5  # of the last note's greatest power
HUM_TOP_HZ = 125.0  # the highest pitch that hum has by itself
CALM_FRAMES = 16  # talk seldom keeps within a cent a frame for so long
SPAN, SWINGS = 48, 3.0  # in so many frames even the slowest vibrato crosses its own range so often
_TAPER = (1 - np.cos(2 * np.pi * (np.arange(SPAN) + 0.5) / SPAN)) / SPAN

NOTE = layout(
    envelope=ENVELOPE,
    track=("f8", 2 * SPAN),  # cents above 1 Hz, like the other cents here. A ring, twice over, the newest first
    ranked=("f8", SPAN),  # the same, rising
    age="i8",  # in frames; 0 for no note
    gap="i8",
    is_held="?",
    hz="f8",
    centre="f8",
    swing="f8",  # mean distance from the centre
    last_centre="f8",  # of the last note that was held
    last_loudest="f8",
)


@inner
def follow_note(state: State, frame: int, hz: float, rings: bool) -> None:
    """Take the pitch, or NaN, and whether the note's own partials say that it `rings` on."""
    step = STEP_CENTS + 2 * state.swing if state.is_held else NEW_NOTE_CENTS
    cents = 1200 * np.log2(hz)
    apart = abs(cents - state.centre)
    has_left = state.is_held and apart > NEW_NOTE_CENTS + state.swing
    if has_left or not min(abs(cents - state.track[-state.age % SPAN]), apart) < step:
        if state.envelope.is_played and state.age > LONGEST_GAP and state.gap < (CALM_FRAMES if rings else LONGEST_GAP):
            state.gap += 1
            return
        state.age, state.is_held, state.swing, apart = 0, False, 0.0, 0.0
        state.envelope.is_played, state.envelope.stroke, state.envelope.loudest = False, frame, 0.0
    if hz > 0:
        state.age, state.gap, state.hz = state.age + 1, 0, hz
        state.track[-state.age % SPAN] = state.track[-state.age % SPAN + SPAN] = cents
        state.centre += (cents - state.centre) * max(CENTRE_RATE, 1 / state.age)
        state.swing += (apart - state.swing) * SWING_RATE


@inner
def mean_cents(state: State, newest: int, frames: int) -> float:
    """Of a span or half of one, from `newest` frames ago backwards. It is tapered, so that a vibrato cancels."""
    track, stride, whole = state.track[-state.age % SPAN + newest :], SPAN // frames, 0.0
    for back in range(frames):
        whole += _TAPER[back * stride] * track[back]
    return whole * stride


@inner
def vibrato_cents(state: State) -> float:
    """The `swing`, unless half of the frames lie closer together than a sine's would.

    While a beat silences a stiff string's first partial, the pitch lurches to the sharp second. That is no vibrato.
    """
    track, ranked, count = state.track[-state.age % SPAN :], state.ranked, min(state.age, SPAN)
    for back in range(count):
        place = back
        while place and ranked[place - 1] > track[back]:
            ranked[place], place = ranked[place - 1], place - 1
        ranked[place] = track[back]
    swing = state.swing
    for low in range(count - count // 2):
        swing = min(swing, ranked[low + count // 2] - ranked[low])
    return swing


@inner
def _keeps_its_pitch(state: State) -> bool:
    """Either it is calm, or it swings to and fro about one pitch."""
    track, low, high, travel = state.track[-state.age % SPAN :], np.inf, -np.inf, 0.0
    for back in range(min(state.age, SPAN)):
        low, high = min(low, track[back]), max(high, track[back])
        if back + 1 >= CALM_FRAMES and high - low < back + 1:
            return True
        travel += abs(track[back] - track[max(back - 4, 0)]) / 4  # in strides, which jitter does not lengthen
    if state.age < SPAN or travel < SWINGS * (high - low):
        return False
    return abs(mean_cents(state, 0, SPAN // 2) - mean_cents(state, SPAN // 2, SPAN // 2)) < STEP_CENTS


@inner
def weigh_note(state: State, history: State, spectrum: Floats, power: float, unbroken: int) -> bool:
    """As `follow_envelope`, for the note's own partials."""
    own, hz = state.envelope, np.exp2(state.centre / 1200)
    is_resumed = abs(state.centre - state.last_centre) < NEW_NOTE_CENTS / 2
    if not own.is_played and (is_resumed or power > SLURRED * state.last_loudest):
        own.is_played = not may_be_hum(hz, power)
    is_struck = follow_envelope(own, history, spectrum, state.hz, power, unbroken)
    if hz < HUM_TOP_HZ and not state.is_held and may_be_old_hum(history, hz, power):
        own.is_played = False
    state.is_held = own.is_played and (state.is_held or _keeps_its_pitch(state))
    if state.is_held:
        state.last_centre, state.last_loudest = state.centre, own.loudest
    return is_struck
