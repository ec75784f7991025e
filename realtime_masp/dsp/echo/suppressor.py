"""Lets through what is not the guide, one window of sound at a time.

What was played and the measured room give, for each frequency, the most power that the guide can have in the
microphone just now. Unless the partials of a tone exceed that, there is silence. Once they have for a moment, the guide
is only subtracted, so that a singer in unison with it keeps their partials.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.echo.canceller import subtract
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout

Spectra = NDArray[np.complex64]
Records = NDArray[np.void]
Suppress = Callable[[Records, Records, Spectra, Spectra, Floats], None]


def _ratio(db: float) -> float:
    return 10 ** (db / 10)


FAST_DB_PER_S = 70.0  # the decay of the early echo
LOUDEST_DB_PER_S = 3.0  # how quickly the guide's loudest moment is forgotten
MARGIN = _ratio(19)  # a room can favour one frequency by this much over its neighbours
SINGING_MARGIN = _ratio(9)  # for a voice that is already there
PEAK, NEIGHBOURS = _ratio(5), 7  # a partial, against so many lines on either side
TONAL_SHARE = 0.3  # of all that exceeds the echo, a voice has more in its partials; a breath's chance peaks have less
SMOOTHING = 0.3
DISTORTION = _ratio(-30)  # at any frequency, from the loudest partial: a small loudspeaker distorts
NOISE_QUANTILE, NOISE_MARGIN = 0.2, _ratio(18)  # of the count-in's power, and from there to the peaks of a noise
MOST_NOISE = _ratio(-12)  # against the loudest partial; more is someone who sang through the count-in
LEAST_VOICE = _ratio(-28)  # of what exceeds all that, against the guide at its loudest
POWER_FLOOR = 1e-16  # a power that decayed any further would be a subnormal number, which is slow
VOICE_HZ = (70, 5000)
ATTACK_S = 0.06  # longer than a knock, or a gap in the playing
HOLD_S = 0.15  # for which a voice that has dipped is still expected
RELEASE_S = 0.04  # of that; later, a note of the guide that is not yet learnt would pass for the end of the singer's
RESIDUAL_SHARE = _ratio(-6)  # how much of the echo that may be left is taken from a voice
MAX_LINES = 4609  # at 192 kHz

SUPPRESSOR = layout(
    step_s="f8",
    decays=("f4", 3),  # in a step: of the early echo, the late echo, and the loudest moment
    voice=("i8", 2),  # its first line, and the one after its last
    gains=("f4", (2, MAX_LINES)),
    noise=("f4", MAX_LINES),
    envelopes=("f4", (2, MAX_LINES)),  # of the played power
    echo=("f4", MAX_LINES),  # its usual power now
    power=("f4", MAX_LINES),
    recent=("f4", MAX_LINES),  # the mean power of the last few windows
    level=("f4", MAX_LINES),  # its logarithm
    loudest_partial="f8",
    loudest_echo="f8",
    heard_s="f8",
    held_s="f8",
)


def design(
    state: State, hz: NDArray[np.floating], step_s: float, gains: Floats, late_db_per_s: float, count_in: Spectra
) -> None:
    """`gains` are the whole and the late echo's at `hz`. `count_in` was heard before anything was to be sung."""
    state["step_s"], state["voice"], state["gains"][:, : len(hz)] = step_s, np.searchsorted(hz, VOICE_HZ), gains
    state["decays"] = [_ratio(-db_per_s * step_s) for db_per_s in (FAST_DB_PER_S, late_db_per_s, LOUDEST_DB_PER_S)]
    state["noise"][: len(hz)] = np.quantile(np.abs(count_in) ** 2, NOISE_QUANTILE, axis=0) * NOISE_MARGIN


@inner
def _power(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag


@inner
def _follow_guide(s: State, played: Floats) -> None:
    whole = top = 0.0
    for i in range(len(played)):
        early = s.envelopes[0, i] = max(s.envelopes[0, i] * s.decays[0], played[i] + POWER_FLOOR)
        late = s.envelopes[1, i] = max(s.envelopes[1, i] * s.decays[1], played[i] + POWER_FLOOR)
        s.echo[i] = max(early * s.gains[0, i], late * s.gains[1, i])
        whole, top = whole + s.echo[i], max(top, played[i])
    s.loudest_partial = max(s.loudest_partial * s.decays[2], top)
    s.loudest_echo = max(s.loudest_echo * s.decays[2], whole)


@inner
def _detect_voice(s: State) -> None:
    """By how much the peaks of a tone exceed the echo, noise and distortion. A breath or a rustle has no peaks."""
    first, stop, excess, singing_excess, whole_excess = s.voice[0], s.voice[1], 0.0, 0.0, 0.0
    for i in range(first, stop):
        s.recent[i] += SMOOTHING * (s.power[i] + POWER_FLOOR - s.recent[i])
        s.level[i] = math.log(s.recent[i])
    for i in range(first, stop):
        low, high, around = max(i - NEIGHBOURS, first), min(i + NEIGHBOURS + 1, stop), 0.0
        for j in range(low, high):
            around += s.level[j]
        loudest = s.gains[0, i] * s.loudest_partial
        above = s.power[i] - min(max(s.noise[i], loudest * DISTORTION), loudest * MOST_NOISE)
        whole_excess += max(above - s.echo[i] * MARGIN, 0.0)
        if s.level[i] - around / (high - low) > math.log(PEAK):
            excess += max(above - s.echo[i] * MARGIN, 0.0)
            singing_excess += max(above - s.echo[i] * SINGING_MARGIN, 0.0)
    least = s.loudest_echo * LEAST_VOICE
    s.heard_s = s.heard_s + s.step_s if excess > max(least, TONAL_SHARE * whole_excess) else 0.0
    is_sung = s.heard_s > ATTACK_S or (s.held_s > 0 and singing_excess > least)
    s.held_s = HOLD_S if is_sung else s.held_s - s.step_s


def suppress(state: Records, lines: Records, heard: Spectra, played: Spectra, powers: Floats) -> None:
    """An entry point. Leaves only the voice in each window of `heard`.

    `lines` are the canceller's, for the lowest of the spectrum. `powers` are the most that may have been played.
    """
    s = state[0]
    for window in range(len(heard)):
        _follow_guide(s, powers[window])
        for i in range(heard.shape[1]):
            before = _power(heard[window, i])
            if i < len(lines):
                heard[window, i] = subtract(lines[i], heard[window, i], played[window, i])
            s.power[i] = min(_power(heard[window, i]), before)  # subtracting makes it worse where the room has changed
        _detect_voice(s)
        for i in range(heard.shape[1]):
            echo = s.echo[i] * MARGIN if s.heard_s else np.inf
            if s.held_s > HOLD_S - RELEASE_S:
                echo = (lines[i].residual_echo if i < len(lines) else s.echo[i]) * RESIDUAL_SHARE
            elif s.held_s > 0:
                echo = s.echo[i] * SINGING_MARGIN
            heard[window, i] *= max(1 - echo / (_power(heard[window, i]) + POWER_FLOOR), 0.0)
