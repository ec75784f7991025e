"""Whether a note is being held, which is when a tuner should show it. Talk, and hum between notes, are not."""

import numpy as np

from realtime_masp.dsp.native import State, inner, kernel, layout

RECENT = 64  # frames of pitch and level that are kept
NEW_NOTE_OCTAVES = 85 / 1200  # from the running centre: more than a wide vibrato, less than a semitone
CENTRE_RATE = 0.1
LONGEST_GAP = 5  # frames of no pitch, or of another, that a note survives
# A note settles by staying calm for longer than a spoken vowel does, or by lasting, as one with vibrato will.
CALM_FRAMES, CALM_OCTAVES = 16, 18 / 1200
LASTING_FRAMES = 50
# Above the range of speech less will do, and must: the top notes of a piano are short, and their strings beat.
SPEECH_TOP_HZ, HIGH_CALM_FRAMES, HIGH_CALM_OCTAVES = 900.0, 8, 45 / 1200
# A pitch far fainter than the last note, which came with no rise in level, was there all along.
FAINT, ATTACK = 10 ** (-15 / 10), 10 ** (6 / 10)
# At the frequency of the mains, or twice that, it need only be a little fainter.
MAINS_HZ, MAINS_SPREAD, FAINT_FOR_MAINS = (50.0, 60.0, 100.0, 120.0), 0.006, 10 ** (-3 / 10)

HELD_NOTE = layout(
    octaves=("f8", RECENT),
    powers=("f8", RECENT),
    frame="i8",
    age="i8",  # frames with this note's pitch; 0 for no note
    gap="i8",
    settled="?",
    hz="f8",
    centre="f8",
    loudest="f8",
    last_centre="f8",  # of the last note that settled
    last_loudest="f8",
)


@inner
def _settles(state: State, power: float) -> bool:
    frames, width = (CALM_FRAMES, CALM_OCTAVES) if state.hz < SPEECH_TOP_HZ else (HIGH_CALM_FRAMES, HIGH_CALM_OCTAVES)
    if state.age < frames:
        return False
    low, high, quietest = np.inf, -np.inf, power
    for back in range(frames):
        octave = state.octaves[(state.age - back) % RECENT]
        low, high = min(low, octave), max(high, octave)
    for i in range(RECENT):
        quietest = min(quietest, state.powers[i])
    faint = FAINT
    for mains_hz in MAINS_HZ:
        if abs(2**state.centre / mains_hz - 1) < MAINS_SPREAD:
            faint = FAINT_FOR_MAINS
    played = power > faint * state.last_loudest or power > ATTACK * quietest
    resumed = abs(state.centre - state.last_centre) < NEW_NOTE_OCTAVES / 2
    return (high - low < width or state.age >= LASTING_FRAMES) and (played or resumed)


@kernel
def follow_note(state: State, hz: float, power: float) -> None:
    state.frame += 1
    state.powers[state.frame % RECENT] = power
    octave = np.log2(hz)
    if state.age and not abs(octave - state.centre) < NEW_NOTE_OCTAVES:
        state.gap += 1
        if state.gap <= LONGEST_GAP and state.settled:
            return
        state.age, state.settled = 0, False
    if np.isnan(hz):
        return
    if state.age == 0:
        state.centre, state.loudest = octave, power
    state.age, state.gap, state.hz = state.age + 1, 0, hz
    state.octaves[state.age % RECENT] = octave
    state.centre += (octave - state.centre) * max(CENTRE_RATE, 1 / state.age)
    state.loudest = max(state.loudest, power)
    if not state.settled and _settles(state, power):
        state.settled = True
        if abs(state.centre - state.last_centre) < NEW_NOTE_OCTAVES / 2:
            state.loudest = max(state.loudest, state.last_loudest)
    if state.settled:
        state.last_centre, state.last_loudest = state.centre, state.loudest
