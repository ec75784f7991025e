"""Whether a note is being held, which is when a tuner should show it. Talk, and hum between notes, are not."""

import numpy as np

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout

RECENT = 16  # frames of pitch and level that are kept
NEW_NOTE_OCTAVES = 85 / 1200  # from the running centre: more than a wide vibrato, less than a semitone
SAME_NOTE_OCTAVES = NEW_NOTE_OCTAVES / 2
CENTRE_RATE = 0.1
LONGEST_GAP = 5  # frames of no pitch, or of another, that a note survives
# A note settles by staying calm for longer than a spoken vowel does, or by lasting, as one with vibrato will.
CALM_FRAMES, CALM_OCTAVES = RECENT, 18 / 1200
LASTING_FRAMES = 50
# Above the range of speech less will do, and must: the top notes of a piano are short, and their strings beat.
SPEECH_TOP_HZ, HIGH_CALM_FRAMES, HIGH_CALM_OCTAVES = 900.0, 8, 45 / 1200
# A pitch far fainter than the last note, which came with no rise in level, was there all along.
FAINT, ATTACK, ATTACK_FRAMES = 10 ** (-15 / 10), 10 ** (6 / 10), 5
# It need only be a little fainter if it is a harmonic of the mains, or what a dying note has in common with one.
A_LITTLE_FAINTER = 10 ** (-3 / 10)
MAINS_HZ, MAINS_HARMONICS, MAINS_SPREAD = (50.0, 60.0), 6, 0.006
DYING = 0.85  # of the power RECENT frames ago

HELD_NOTE = layout(
    octaves=("f8", RECENT),
    powers=("f8", RECENT),
    frame="i8",
    age="i8",  # frames with this note's pitch; 0 for no note
    gap="i8",
    settled="?",
    struck="?",
    hz="f8",
    centre="f8",
    loudest="f8",
    loudest_centre="f8",  # where the note was at its loudest
    quietest="f8",  # since a note was last held
    last_centre="f8",  # of the last note that settled
    last_loudest="f8",
)


@inner
def _is_at_mains(octave: float) -> bool:
    for mains_hz in MAINS_HZ:
        ratio = 2**octave / mains_hz
        if abs(ratio / min(max(np.rint(ratio), 1.0), MAINS_HARMONICS) - 1) < MAINS_SPREAD:
            return True
    return False


@inner
def earlier_power(state: State) -> float:
    """The oldest of the RECENT frames'."""
    return state.powers[(state.frame + 1) % RECENT]


@inner
def _is_dying(state: State, power: float) -> bool:
    return power < DYING * earlier_power(state)


@inner
def _is_calm(state: State) -> bool:
    frames, width = (CALM_FRAMES, CALM_OCTAVES) if state.hz < SPEECH_TOP_HZ else (HIGH_CALM_FRAMES, HIGH_CALM_OCTAVES)
    low, high = np.inf, -np.inf
    for back in range(frames):
        octave = state.octaves[(state.age - back) % RECENT]
        low, high = min(low, octave), max(high, octave)
    return (state.age >= frames and high - low < width) or state.age >= LASTING_FRAMES


@inner
def _was_played(state: State, power: float) -> bool:
    below = 2 ** (state.last_centre - state.centre)
    shared = below > 1.5 and abs(np.log2(below / np.rint(below))) < SAME_NOTE_OCTAVES and _is_dying(state, power)
    return state.struck or power > state.last_loudest * (
        A_LITTLE_FAINTER if shared or _is_at_mains(state.centre) else FAINT
    )


@inner
def _has_sunk_into_hum(state: State, power: float) -> bool:
    """As a note dies beside hum of nearly its pitch, the reading slides over with no break."""
    moved = abs(state.centre - state.loudest_centre) > SAME_NOTE_OCTAVES / 2
    return moved and power < FAINT * state.loudest and not _is_dying(state, power) and _is_at_mains(state.centre)


@inner
def _settle(state: State, power: float) -> None:
    resumed = abs(state.centre - state.last_centre) < SAME_NOTE_OCTAVES
    if state.settled and _has_sunk_into_hum(state, power):
        state.age, state.settled, state.last_centre = 0, False, state.loudest_centre
    elif not state.settled and _is_calm(state):
        if resumed and not _is_at_mains(state.centre):
            state.settled, state.loudest = True, max(state.loudest, state.last_loudest)
        else:
            state.settled = _was_played(state, power)
    if state.settled:
        state.last_centre, state.last_loudest, state.quietest = state.centre, state.loudest, power
        for i in range(RECENT):
            state.quietest = min(state.quietest, state.powers[i])


@kernel
def follow_note(state: State, hz: float, power: float) -> None:
    state.frame += 1
    state.powers[state.frame % RECENT], state.quietest = power, min(state.quietest, power)
    octave = np.log2(hz)
    if state.age and not abs(octave - state.centre) < NEW_NOTE_OCTAVES:
        state.gap += 1
        if state.gap <= LONGEST_GAP and state.settled:
            return
        state.age, state.settled = 0, False
    if np.isnan(hz):
        return
    if state.age == 0:
        state.centre, state.loudest, state.struck = octave, 0.0, False
    state.age, state.gap, state.hz = state.age + 1, 0, hz
    state.octaves[state.age % RECENT] = octave
    state.centre += (octave - state.centre) * max(CENTRE_RATE, 1 / state.age)
    if power > state.loudest:
        state.loudest, state.loudest_centre = power, state.centre
    # The rise must have lasted, or the first frames of the next note would count for this one.
    state.struck |= min(power, state.powers[(state.frame - ATTACK_FRAMES) % RECENT]) > ATTACK * state.quietest
    _settle(state, power)
