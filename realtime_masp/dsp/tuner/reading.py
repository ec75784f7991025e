"""The tuner's stages in order, and their columns of a frame."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout, outline
from realtime_masp.dsp.spectrum.probe import PROBE
from realtime_masp.dsp.tuner import onsets, phases, strokes
from realtime_masp.dsp.tuner.beats import BEATS, follow_beats, start_beats
from realtime_masp.dsp.tuner.envelope import ATTACK_FRAMES
from realtime_masp.dsp.tuner.note import (
    CENTRE_RATE,
    NEW_NOTE_CENTS,
    NOTE,
    SPEECH_TOP_HZ,
    STEP_CENTS,
    WAVERING,
    follow_note,
    mean_hz,
    weigh_note,
)
from realtime_masp.dsp.tuner.onsets import ONSETS, ROW_FRAMES, remember
from realtime_masp.dsp.tuner.phases import PHASES, follow_phases, power_before
from realtime_masp.dsp.tuner.steady import STEADY, read_steady, start_steady
from realtime_masp.dsp.tuner.strokes import STROKES, follow_strokes
from realtime_masp.settings.config import Config

MOST_DOUBT_CENTS = 5.0  # beyond it there is no reading
WAVER_CENTS, SWING_CENTS = 1.0, 13.0  # a vibrato, as the phases show it, and as the pitch does
SUSTAINED = 0.15  # of the note's greatest power
DAMPED = 0.1  # of its power half an attack ago. A hand on the string bends its pitch
RINGING = 0.002  # of the sound's power, for a first partial to carry its note on without the tracker

TUNER = layout(
    onsets=ONSETS, probes=PROBE, note=NOTE, phases=PHASES, steady=STEADY, beats=BEATS, strokes=STROKES, clock="f8"
)


def design(state: State, config: Config, bins_hz: NDArray[np.float64]) -> None:
    state["clock"] = 1 + config.tuning.clock_ppm * 1e-6
    onsets.design(state["onsets"], bins_hz)
    phases.design(state["phases"])
    strokes.design(state["strokes"], config)


@inner
def _ringing_hz(s: State, power: float) -> float:
    """Of a played note whose first partial is still followed, or is only in the trough of a beat; else NaN."""
    note, phases = s.note, s.phases
    if not (note.age and note.envelope.is_played and phases.usual[0] / 2 > RINGING * power):
        return np.nan
    if s.beats.hz > 0 and s.steady.doubt_cents < MOST_DOUBT_CENTS + s.beats.width_cents:
        return float(s.steady.hz)
    if note.swing > SWING_CENTS or phases.heard[0] <= min(phases.filled / 4, ATTACK_FRAMES):
        return np.nan
    return float(note.hz + CENTRE_RATE * (phases.hz[0] - note.hz) * phases.is_heard[0])


@inner
def _string_overrules(s: State, hz: float, ringing_hz: float) -> bool:
    """A long look knows better than one frame, unless it took a partial of this stroke's note for a string."""
    lone_hz = s.strokes.lone_hz
    is_partial = s.note.age < s.strokes.since_attack + 2 * ROW_FRAMES and lone_hz > 1.9 * ringing_hz
    return bool(lone_hz > 0 and not is_partial and not abs(1200 * np.log2(hz / lone_hz)) < NEW_NOTE_CENTS)


@inner
def _read_note(s: State, power: float) -> tuple[float, float]:
    """Hz, or NaN, and the doubt in cents."""
    note, steady, beats = s.note, s.steady, s.beats
    if note.is_held:
        follow_beats(beats, s.phases)
    read_steady(steady, s.phases, beats.width_cents if beats.hz > 0 else 0.0)
    doubt_cents = max(steady.doubt_cents, beats.width_cents / 2)
    if beats.hz > 0:
        is_lost = not steady.doubt_cents < MOST_DOUBT_CENTS + beats.width_cents
        return np.nan if is_lost else steady.hz, doubt_cents
    # High strings fall as fast by themselves, but only just after they are struck.
    is_young = note.envelope.since_stroke < WAVERING[0]
    if not is_young and power < DAMPED * power_before(s.phases, ATTACK_FRAMES // 2):
        return np.nan, np.nan
    # The mean of the pitch stands in for phases that swing, or that a voice or a short top note does not keep.
    # Not for those of a dying string, which is better left unread than guessed.
    is_lost = not steady.doubt_cents < MOST_DOUBT_CENTS
    swings = steady.waver > WAVER_CENTS**2 or note.swing > (SWING_CENTS / 2 if is_lost else SWING_CENTS)
    if is_lost and is_young and note.hz > SPEECH_TOP_HZ:
        return mean_hz(note), MOST_DOUBT_CENTS
    if swings and note.age >= WAVERING[0] and power > SUSTAINED * note.envelope.loudest:
        # A vibrato makes partials swell too, but it swings further than a unison that swelled so would be wide.
        return mean_hz(note), beats.width_cents / 2 if beats.width_cents > 2 * note.swing else 0.0
    if is_lost and abs(1200 * np.log2(s.strokes.lone_hz / note.hz)) < STEP_CENTS:  # hemmed in by other strings
        return s.strokes.lone_hz, MOST_DOUBT_CENTS
    return np.nan if is_lost else steady.hz, doubt_cents


@inner
def _write_note(s: State, row: NDArray[np.float64]) -> None:
    note, phases, power = s.note, s.phases, power_before(s.phases, 0)
    for k in range(column.PARTIALS):
        if phases.is_heard[k]:
            cycles = phases.cycles[k] - phases.hz[k] * phases.middle_s
            row[column.PHASES + k], row[column.AMPLITUDES + k] = cycles - np.floor(cycles), np.sqrt(phases.power[k])
    weigh_note(note, s.onsets, power, phases.unbroken < ATTACK_FRAMES)
    if note.age == 1 or note.envelope.since_stroke == 0:
        start_beats(s.beats)
    # A voice is read a little before it can be held, to see whether it swings.
    if note.is_held or (note.envelope.is_played and note.age > WAVERING[0] - ATTACK_FRAMES // 2):
        hz, doubt_cents = _read_note(s, power)
        if note.is_held and hz > 0:
            row[column.STEADY], row[column.BEAT] = hz * s.clock, s.beats.hz * s.clock
            row[column.INHARMONICITY], row[column.DOUBT] = s.steady.stiffness, doubt_cents
            row[column.SINCE_STROKE] = note.envelope.since_stroke / column.FRAME_RATE


@inner
def is_misheard(s: State) -> bool:
    """Whether the tracker's pitch is one that nobody played: what a chord's strings, or a drum's modes, share."""
    return s.strokes.is_drum or s.strokes.is_chord


@outline
def read_tuner(s: State, pyramid: State, spectrum: Floats, hz: float, power: float, row: NDArray[np.float64]) -> None:
    row[column.STEADY] = row[column.INHARMONICITY] = np.nan
    for place in range(column.BEAT, column.COLUMNS):
        row[place] = np.nan if place < column.AMPLITUDES else 0.0
    note, struck, ringing_hz = s.note, s.strokes, _ringing_hz(s, power)
    remember(s.onsets, spectrum)
    if struck.sources:
        follow_strokes(struck, s.onsets, pyramid, spectrum, power)
        row[column.CHORD], row[column.SINCE_STROKE] = struck.is_chord, struck.since_attack / column.FRAME_RATE
        if struck.is_drum:
            row[column.STEADY] = row[column.FREQUENCY] = struck.hz[0] * s.clock
            return
        for i in range(struck.sources):
            row[column.STRINGS + i] = struck.hz[i] * s.clock
        if struck.is_chord:
            hz = ringing_hz = np.nan
        elif _string_overrules(s, hz, ringing_hz):
            hz = ringing_hz = struck.lone_hz
    follow_note(note, s.onsets, spectrum, hz, ringing_hz)
    if note.age == 1:
        start_steady(s.steady)
    if note.age:
        follow_phases(s.phases, s.probes, pyramid, note.hz, note.age == 1, s.beats.hz > 0)
    if note.age and not note.gap:
        _write_note(s, row)
