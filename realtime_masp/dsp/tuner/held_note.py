"""Which note somebody is playing. The library's reading and the Tuner both go by this, and by nothing else.

A note is a set of partials that began together and keep their pitch:

- It was *played* if its lowest partial is new, or if it takes over from the last note, at that one's pitch or level.
  Hum, and strings left ringing, were there before.
- It has *settled* once it keeps its pitch for longer than talk does.
- It *lasts* while the tracker names it, or while its first partial rings on unbroken and no other note is played.
"""

import numpy as np

from realtime_masp.dsp.frames import PARTIALS
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.tuner.past import ROW_FRAMES, ROWS, is_new, place_of

KEPT = 64  # frames of pitch and power
# A settled note keeps so near to its running centre, and to its last frame, or further by as much as it swings.
NEW_NOTE_OCTAVES, STEP_OCTAVES = 85 / 1200, 30 / 1200
SAME_NOTE_OCTAVES = NEW_NOTE_OCTAVES / 2
CENTRE_RATE, SWING_RATE = 0.1, 0.03
LONGEST_GAP = 5  # frames of no pitch, or of another, that any note survives

CLEAR = 0.1  # of the strongest partial's power, for a partial to count as the note's lowest
SLURRED = 0.5  # of the last note's greatest power

# A string settles by staying calm for so many frames, and a voice by wavering about one pitch for longer.
CALM_FRAMES, CALM_OCTAVES = 16, 16 / 1200
WAVERING_FRAMES, WAVERING_OCTAVES = 48, 60 / 1200
FEWEST_SWINGS, SAME_MEAN_OCTAVES = 5, 25 / 1200  # if it wavers further it must be a vibrato, whose halves agree
# Far above the range of speech less will do, and must: the top notes of a piano are short, and their strings beat.
SPEECH_TOP_HZ, HIGH_CALM_FRAMES, HIGH_CALM_OCTAVES = 1800.0, 10, 45 / 1200
TAPER = np.hanning(53)[1:-1]  # over two cycles of the slowest vibrato

STROKE, DAMPED, STROKE_FRAMES = 4.0, 0.1, 12  # such a rise or fall in power, so soon, is a hand on the string
FADED, LEVELLED = 0.03, 0.7  # of a note's greatest power, and of its power half a second ago

# Mains hum is the one sound that is known to have been there before the stream began.
MAINS_HZ, MAINS_HARMONICS, MAINS_SPREAD = (50.0, 60.0), 6, 0.0035  # grids keep within about 0.2 %
LOUDEST_HUM, HUM_TOP_HZ = 1e-3, 125.0  # its mean square, and the highest pitch that it has by itself
START_FRAMES = ROWS * ROW_FRAMES + 20  # until the past holds no frame whose windows were still filling

HELD_NOTE = layout(
    octaves=("f8", KEPT),
    powers=("f8", KEPT),  # mean square of the note's own partials
    age="i8",  # in frames; 0 for no note
    since_stroke="i8",
    gap="i8",
    played="?",
    settled="?",
    has_died="?",  # it has faded, and what is left fades no further
    hz="f8",
    centre="f8",
    swing="f8",  # mean distance from the centre
    loudest="f8",
    last_centre="f8",  # of the last note that settled
    last_loudest="f8",
    partials=("f8", PARTIALS),
)


@inner
def is_hum(hz: float, power: float) -> bool:
    """Whether it could be."""
    found = False
    for mains_hz in MAINS_HZ:
        found |= abs(hz / mains_hz / min(np.rint(hz / mains_hz), MAINS_HARMONICS) - 1) < MAINS_SPREAD
    return found and power < LOUDEST_HUM


@inner
def _lowest_partial_hz(state: State, past: State, spectrum: Floats, hz: float) -> float:
    strongest, lowest = 0.0, 0
    for k in range(PARTIALS):
        state.partials[k] = spectrum[place_of(past, (k + 1) * hz)]
        strongest = max(strongest, state.partials[k])
    while state.partials[lowest] < CLEAR * strongest:
        lowest += 1
    return (lowest + 1) * hz


@inner
def follow_note(state: State, past: State, spectrum: Floats, hz: float, ringing_hz: float) -> None:
    """Take the tracker's pitch, and that of a note that was played and is known to ring on. Either may be NaN."""
    longest_step = (STEP_OCTAVES if state.settled else NEW_NOTE_OCTAVES) + 2 * state.swing
    is_known = abs(np.log2(hz / ringing_hz)) < longest_step
    has_begun = is_rival = False
    if hz > 0 and not is_known:
        lowest_hz = _lowest_partial_hz(state, past, spectrum, hz)
        has_begun = is_new(past, spectrum, lowest_hz)
        multiple = lowest_hz / ringing_hz
        is_rival = has_begun and not abs(np.log2(multiple / np.rint(multiple))) < SAME_NOTE_OCTAVES
    if ringing_hz > 0 and not (is_known or is_rival):
        hz, is_known = ringing_hz, True
    octave = np.log2(hz)
    step, apart = abs(octave - state.octaves[state.age % KEPT]), abs(octave - state.centre)
    has_left = state.settled and apart > NEW_NOTE_OCTAVES + state.swing
    if state.age and (has_left or not step < longest_step):
        if state.played and state.age > LONGEST_GAP > state.gap:
            state.gap += 1
            return
        state.age, state.settled = 0, False
    if np.isnan(hz):
        return
    if state.age == 0:
        state.loudest, state.since_stroke, state.played, state.swing, apart = 0.0, 0, False, 0.0, 0.0
    state.age, state.gap, state.hz = state.age + 1, 0, hz
    state.octaves[state.age % KEPT] = octave
    state.centre += (octave - state.centre) * max(CENTRE_RATE, 1 / state.age)
    state.swing += (apart - state.swing) * SWING_RATE
    state.played |= has_begun or is_known


@inner
def mean_octave(state: State, newest: int, frames: int) -> float:
    """Of so many frames, from `newest` frames ago backwards. They are tapered, so that a vibrato cancels."""
    whole, weights, stride = 0.0, 0.0, len(TAPER) / frames
    for back in range(frames):
        weight = TAPER[int((back + 0.5) * stride)]
        whole, weights = whole + weight * state.octaves[(state.age - newest - back) % KEPT], weights + weight
    return whole / weights


@inner
def _extremes(state: State, frames: int) -> tuple[float, float]:
    low, high = np.inf, -np.inf
    for back in range(frames):
        octave = state.octaves[(state.age - back) % KEPT]
        low, high = min(low, octave), max(high, octave)
    return low, high


@inner
def _keeps_its_pitch(state: State) -> bool:
    frames, width = (CALM_FRAMES, CALM_OCTAVES) if state.hz < SPEECH_TOP_HZ else (HIGH_CALM_FRAMES, HIGH_CALM_OCTAVES)
    low, high = _extremes(state, frames)
    is_calm = state.age >= frames and high - low < width
    if is_calm or state.age < WAVERING_FRAMES:
        return is_calm
    low, high = _extremes(state, WAVERING_FRAMES)
    swings = side = 0
    for back in range(WAVERING_FRAMES):
        third = int(2.999 * (state.octaves[(state.age - back) % KEPT] - low) / (high - low)) - 1
        if third and third != side:
            swings, side = swings + 1, third
    half = WAVERING_FRAMES // 2
    drift = abs(mean_octave(state, 0, half) - mean_octave(state, half, half))
    return high - low < WAVERING_OCTAVES or (swings >= FEWEST_SWINGS and drift < SAME_MEAN_OCTAVES)


@inner
def weigh_note(state: State, past: State, power: float, unbroken: int) -> bool:
    """Take the power of the note's own partials, and say whether it is fit to be read."""
    state.powers[state.age % KEPT] = power
    change = power / state.powers[max(state.age - STROKE_FRAMES, 1) % KEPT]
    state.since_stroke += 1
    if change > STROKE and state.since_stroke > 2 * STROKE_FRAMES > unbroken:
        state.since_stroke = 0
        state.loudest *= power < FADED * state.loudest  # a faded note's beats pass for strokes
    state.loudest = max(state.loudest, power)

    is_resumed = abs(state.centre - state.last_centre) < SAME_NOTE_OCTAVES
    if is_resumed and not state.played:
        state.loudest = max(state.loudest, state.last_loudest)
    loudest = max(state.loudest, state.last_loudest * (not state.settled))
    state.has_died = LEVELLED * state.powers[max(state.age - WAVERING_FRAMES, 1) % KEPT] < power < FADED * loudest
    if not is_hum(2**state.centre, power):
        state.played |= is_resumed or power > SLURRED * state.last_loudest
    elif past.frames < START_FRAMES:
        state.played &= state.settled or state.hz > HUM_TOP_HZ
    elif state.has_died:
        state.played = state.settled = False

    if state.played and not state.settled:
        state.settled = _keeps_its_pitch(state)
    if state.settled:
        state.last_centre, state.last_loudest = state.centre, state.loudest
    # Damping bends the pitch. High strings fall as fast by themselves, but only just after they are struck.
    return state.settled and not (change < DAMPED and state.since_stroke > WAVERING_FRAMES)
