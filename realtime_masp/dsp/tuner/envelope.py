"""Whether somebody is playing a set of partials, by how their power has gone. It serves a note, a string and a drum.

They are *background* until they are *struck*: they rise, well above their recent mean. From then on they are *played*,
whether held or left ringing, until they have faded and what remains of them is the hum of the mains.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, State, inner, layout
from realtime_masp.dsp.tuner.onsets import RISE, is_starting

ATTACK_FRAMES = 24  # in which a stroke may go on rising
MEAN_FRAMES = 30  # time constant of the recent mean, which is geometric
FADED, LEVELLED = 0.03, 0.8  # of the greatest power, and of the recent mean

# Mains hum is the one sound that is known to have been there before the stream began.
MAINS_HZ, MAINS_HARMONICS, MAINS_SPREAD = (50.0, 60.0), 6, 0.0035  # grids keep within about 0.2 %
LOUDEST_HUM = 1e-3  # its mean square

ENVELOPE = layout(is_played="?", since_stroke="i8", loudest="f8", mean="f8")


@inner
def may_be_hum(hz: float, power: float) -> bool:
    found = False
    for mains_hz in MAINS_HZ:
        found |= abs(hz / mains_hz / min(np.rint(hz / mains_hz), MAINS_HARMONICS) - 1) < MAINS_SPREAD
    return found and power < LOUDEST_HUM


@inner
def may_be_old_hum(onsets: State, hz: float, power: float) -> bool:
    """Whether what seems to have risen may only have been switched on with the stream."""
    return is_starting(onsets) and may_be_hum(hz, power)


@inner
def start_envelope(state: State, loudest: float) -> None:
    """As background. `loudest` is that of the sound of which this may be what remains."""
    state.is_played, state.since_stroke, state.loudest, state.mean = False, 0, loudest, 0.0


@inner
def follow_envelope(state: State, hz: float, power: float, has_risen: bool, frames: int) -> None:
    """Take the partials' mean square, `frames` after the last. `has_risen` is whether they look newly begun."""
    is_attacking = state.since_stroke < ATTACK_FRAMES
    if has_risen and (not state.is_played if is_attacking else power > RISE * state.mean):
        state.is_played, state.since_stroke, state.loudest = True, 0, 0.0
    else:
        state.since_stroke += frames
    state.loudest = max(state.loudest, power)
    if state.since_stroke < ATTACK_FRAMES or state.mean < NO_DENORMALS:
        state.mean = max(state.mean, power)
    else:
        state.mean *= max(power / state.mean, FADED) ** (frames / (MEAN_FRAMES + frames))
    if LEVELLED * state.mean < power < FADED * state.loudest and may_be_hum(hz, power):
        state.is_played = False
