"""Keeps a plucked note on its pitch as it fades.

When its second or third partial outlasts the others, what is left is, frame by frame, a higher note. Only its past
tells: it had a fundamental, lost it slowly, and has not been struck since. And as it nears the level of mains hum, the
two may fit a lower note, though the hum holds next to none of the power.
"""

import numpy as np

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.tuner.held_note import earlier_power

SURVIVORS = (2, 3)
FULL_SHARE, FULL_FRAMES = 0.2, 3  # of the power in the fundamental, which shows that the note was no octave error
THIN_SHARE, THIN_FRAMES = 0.1, 14  # of the power outside the survivor's series. A sung leap gets there far sooner.
DECAYED = 0.6  # of the note's greatest power
STRUCK = 2.0  # times the least power so far
NEARLY_ALL, HEARD_FRAMES = 0.93, 8  # of the power in the note's own partials, which leaves none for a lower note
FALLING = 0.93  # in 0.16 s, which is 2 dB a second
SAME_OCTAVES = 40 / 1200

FADING = layout(full="i8", thin=("i8", len(SURVIVORS)), faintest="f8", own_share="f8")


@inner
def watch_fading(state: State, note: State, phases: State, power: float) -> None:
    if note.age == 1 or power > STRUCK * state.faintest:
        state.full, state.faintest = 0, np.inf
    whole = 1e-30
    for k in range(PARTIALS):
        whole += phases.power[k]
    state.own_share = whole / 2 / power
    state.full += note.gap == 0 and phases.power[0] > FULL_SHARE * whole
    for i, survivor in enumerate(SURVIVORS):
        others = whole
        for k in range(survivor - 1, PARTIALS, survivor):
            others -= phases.power[k]
        state.thin[i] = state.thin[i] + 1 if others < THIN_SHARE * whole else 0
    state.faintest = min(state.faintest, power) if state.thin[0] or state.thin[1] else np.inf


@inner
def kept_on_its_note(state: State, note: State, hz: float, power: float) -> float:
    """`hz`, or the pitch of the fading note of which it is a partial or a subharmonic."""
    if note.age and state.full >= FULL_FRAMES and power < min(DECAYED * note.loudest, STRUCK * state.faintest):
        for i, survivor in enumerate(SURVIVORS):
            if state.thin[i] >= THIN_FRAMES and abs(np.log2(hz / survivor) - note.centre) < SAME_OCTAVES:
                return hz / survivor
    # Only while it decays: a voice may drop an octave onto a vowel whose even partials hold nearly all the power.
    if note.age >= HEARD_FRAMES and state.own_share > NEARLY_ALL and power < FALLING * earlier_power(note):
        multiple = np.rint(note.hz / hz)
        if multiple > 1 and abs(np.log2(hz * multiple) - note.centre) < SAME_OCTAVES:
            return hz * multiple
    return hz
