"""Tells the whine of a USB cable or a power supply from a note.

The scorer ignores level, and rightly finds a high note under louder rumble. Whine looks just like one, except that it
is faint in itself and has never stood out from the noise, not even as it began.
"""

from realtime_masp.dsp.native.kernels import State, inner, layout

FAINT = 10 ** (-50 / 10)  # mean square of the pitch's own partials
LOWEST_HZ = 400.0  # below it, much of a note may lie in partials that are not measured
BURIED_SHARE = 0.5  # of the whole sound's power
STANDING_FRAMES = 2  # on end, since the noise has its lulls
SAME_RATIO = 1.12  # from one frame to the next, with room for a glide

INTERFERENCE = layout(note_hz="f8", standing="i8")


@inner
def is_interference(state: State, hz: float, own_power: float, power: float) -> bool:
    state.standing = state.standing + 1 if own_power > BURIED_SHARE * power else 0
    goes_on = state.note_hz / SAME_RATIO < hz < state.note_hz * SAME_RATIO
    if goes_on or hz < LOWEST_HZ or own_power > FAINT or state.standing >= STANDING_FRAMES:
        state.note_hz = hz
        return False
    return state.standing == 0
