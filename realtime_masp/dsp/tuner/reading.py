"""The tuner's stages in order, and their columns of a frame."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout, outline
from realtime_masp.dsp.native.simd import load, total
from realtime_masp.dsp.spectrum.probe import PROBE
from realtime_masp.dsp.tuner import past, phases, strokes
from realtime_masp.dsp.tuner.beats import BEATS, follow_beats
from realtime_masp.dsp.tuner.held_note import (
    CENTRE_RATE,
    HELD_NOTE,
    NEW_NOTE_OCTAVES,
    SPEECH_TOP_HZ,
    STEP_OCTAVES,
    TAPER,
    WAVERING_FRAMES,
    follow_note,
    is_hum,
    mean_octave,
    weigh_note,
)
from realtime_masp.dsp.tuner.past import PAST, ROW_FRAMES, remember
from realtime_masp.dsp.tuner.phases import PHASES, follow_phases
from realtime_masp.dsp.tuner.steady import STEADY, read_steady, start_steady
from realtime_masp.dsp.tuner.strokes import STROKES, follow_strokes
from realtime_masp.settings.config import Config

MOST_DOUBT_CENTS, ROUGH_CENTS = 5.0, 3.0  # beyond the first there is no reading; the second is a stand-in's
WAVER, SWING_OCTAVES = 1.0, 13 / 1200  # a vibrato, as the phases show it, and as the pitch does
RUN_UP_FRAMES = 12  # in which to see whether a note swings, before it settles
SUSTAINED = 0.15  # of the note's greatest power
RINGING = 0.002  # of the sound's power, for a first partial to carry its note on without the tracker

TUNER = layout(
    past=PAST, probes=PROBE, note=HELD_NOTE, phases=PHASES, steady=STEADY, beats=BEATS, strokes=STROKES, clock="f8"
)


def design(state: State, config: Config, bins_hz: NDArray[np.float64]) -> None:
    state["clock"] = 1 + config.tuning.clock_ppm * 1e-6
    past.design(state["past"], bins_hz)
    phases.design(state["phases"])
    strokes.design(state["strokes"], config)


@inner
def _read_note(s: State, row: NDArray[np.float64]) -> None:
    note, phases, steady, power = s.note, s.phases, s.steady, total(load(s.phases.power, 0)) / 2
    for k in range(column.PARTIALS):
        if phases.is_heard[k]:
            cycles = phases.cycles[k] - phases.hz[k] * phases.middle_s
            row[column.PHASES + k], row[column.AMPLITUDES + k] = cycles - np.floor(cycles), np.sqrt(phases.power[k])
    is_fit = weigh_note(note, s.past, power, phases.unbroken)
    if not (is_fit or (note.played and note.age > WAVERING_FRAMES - RUN_UP_FRAMES)):
        return
    if note.since_stroke == 0:
        s.beats.hz = np.nan
    if is_fit:
        follow_beats(s.beats, phases)
    unison_cents = 1200 * np.log2(1 + s.beats.hz / note.hz) if s.beats.hz > 0 else 0.0
    read_steady(steady, phases, unison_cents)
    hz, doubt_cents = steady.hz, steady.doubt_cents
    if unison_cents and is_fit and doubt_cents < MOST_DOUBT_CENTS + unison_cents:
        row[column.STEADY], row[column.BEAT] = hz * s.clock, s.beats.hz * s.clock
        row[column.DOUBT], row[column.SINCE_STROKE] = (
            max(doubt_cents, unison_cents / 2),
            note.since_stroke / column.FRAME_RATE,
        )
        return
    # The mean of the pitch stands in for phases that swing, or that a voice or a short top note does not keep.
    # Not for those of a dying string, which is better left unread than guessed.
    is_lost, swings = not doubt_cents <= MOST_DOUBT_CENTS, steady.waver > WAVER**2
    wavers = note.age >= WAVERING_FRAMES and (swings or note.swing > (SWING_OCTAVES / 2 if is_lost else SWING_OCTAVES))
    is_brief = is_lost and note.hz > SPEECH_TOP_HZ and note.since_stroke < WAVERING_FRAMES
    if is_brief or (wavers and power > SUSTAINED * note.loudest):
        hz, doubt_cents = 2 ** mean_octave(note, 0, min(note.age, len(TAPER))), ROUGH_CENTS * is_brief
    elif is_lost and s.strokes.lone_hz > 0 and abs(np.log2(s.strokes.hz[s.strokes.hardest] / note.hz)) < STEP_OCTAVES:
        hz, doubt_cents = s.strokes.hz[s.strokes.hardest], ROUGH_CENTS  # hemmed in by other strings
    if is_fit and doubt_cents <= MOST_DOUBT_CENTS and not (note.has_died and is_hum(hz, power)):
        row[column.STEADY], row[column.INHARMONICITY] = hz * s.clock, steady.stiffness
        row[column.DOUBT], row[column.SINCE_STROKE] = doubt_cents, note.since_stroke / column.FRAME_RATE


@inner
def is_misheard(s: State) -> bool:
    """Whether the tracker's pitch is one that nobody played: what a chord's strings, or a drum's modes, share."""
    return s.strokes.is_drum or s.strokes.is_chord


@outline
def read_tuner(s: State, pyramid: State, spectrum: Floats, hz: float, power: float, row: NDArray[np.float64]) -> None:
    row[column.STEADY] = row[column.INHARMONICITY] = np.nan
    for place in range(column.BEAT, column.COLUMNS):
        row[place] = np.nan if place < column.AMPLITUDES else 0.0
    note, phases, struck = s.note, s.phases, s.strokes
    remember(s.past, spectrum)
    rings = (
        note.age > 0
        and note.played
        and note.swing < SWING_OCTAVES
        and phases.heard[0] > min(phases.filled / 4, 20)
        and phases.usual[0] / 2 > RINGING * power
    )
    ringing_hz = note.hz + CENTRE_RATE * (phases.hz[0] - note.hz) * phases.is_heard[0] if rings else np.nan
    if struck.is_on:
        follow_strokes(struck, s.past, pyramid, spectrum, power)
        for i in range(struck.strings.count):
            row[column.STRINGS + i] = struck.hz[i] * s.clock
        row[column.CHORD], row[column.SINCE_STROKE] = struck.is_chord, struck.since_attack / column.FRAME_RATE
        if struck.is_drum:
            row[column.STEADY] = row[column.FREQUENCY] = struck.lone_hz * s.clock
            return
        if struck.is_chord:
            hz = ringing_hz = np.nan
        elif struck.lone_hz > 0 and not abs(np.log2(hz / struck.lone_hz)) < NEW_NOTE_OCTAVES:
            # A long look knows better than one frame, unless it took a partial of this stroke's note for a string.
            is_partial = rings and note.age < struck.since_attack + 2 * ROW_FRAMES and struck.lone_hz > 1.9 * note.hz
            if not is_partial:
                hz = ringing_hz = struck.lone_hz
    follow_note(note, s.past, spectrum, hz, ringing_hz)
    if note.age == 1:
        start_steady(s.steady)
        s.beats.hz, s.beats.looked = np.nan, 0
    if note.age:
        follow_phases(phases, s.probes, pyramid, note.hz, note.age == 1)
    if note.age and not note.gap:
        _read_note(s, row)
