"""The tuner's stages in order, and their columns of a frame."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout, outline
from realtime_masp.dsp.tuner import envelope, strokes
from realtime_masp.dsp.tuner.beats import BEATS, follow_beats
from realtime_masp.dsp.tuner.envelope import FADED, HISTORY, remember
from realtime_masp.dsp.tuner.note import NOTE, SPAN, follow_note, mean_cents, weigh_note
from realtime_masp.dsp.tuner.phases import PHASES, follow_phases, power_before
from realtime_masp.dsp.tuner.steady import STEADY, read_steady
from realtime_masp.dsp.tuner.strokes import STROKES, follow_strokes
from realtime_masp.settings.config import Config

WAVER_CENTS, SWING_CENTS = 1.0, 10.0  # a vibrato, as the phases show it, and as the pitch does
DAMPED = 0.1  # of its power a quarter of a span ago. A hand on the string bends its pitch

TUNER = layout(history=HISTORY, note=NOTE, phases=PHASES, steady=STEADY, beats=BEATS, strokes=STROKES, clock="f8")


def design(state: State, config: Config, bins_hz: NDArray[np.float64]) -> None:
    state["clock"] = 1 + config.tuning.clock_ppm * 1e-6
    envelope.design(state["history"], bins_hz)
    strokes.design(state["strokes"], config)


@inner
def _read_note(s: State, is_new: bool) -> tuple[float, float]:
    """Hz, or NaN, and the doubt in cents."""
    note, steady, beats, power = s.note, s.steady, s.beats, power_before(s.phases, 0)
    follow_beats(beats, s.phases, note, is_new)
    read_steady(steady, s.phases, is_new, beats.width_cents if beats.hz > 0 else 0.0)
    if not beats.hz > 0:
        # High strings fall as fast by themselves, but only just after they are struck.
        if s.history.frame - note.envelope.stroke >= SPAN and power < DAMPED * power_before(s.phases, SPAN // 4):
            return np.nan, np.nan
        # The mean of the pitch stands in for phases that swing. Not for a dying string's, which are no vibrato.
        swings = steady.waver > WAVER_CENTS**2 or note.swing > SWING_CENTS
        if swings and note.age >= SPAN and power > FADED * note.envelope.loudest:
            return np.exp2(mean_cents(note, 0, SPAN) / 1200), beats.width_cents / 2
    return steady.hz, max(steady.doubt_cents, beats.width_cents / 2)


@inner
def _write_note(s: State, spectrum: Floats, row: NDArray[np.float64]) -> None:
    note, phases, was_held = s.note, s.phases, s.note.is_held
    for k in range(column.PARTIALS):
        if phases.is_heard[k]:
            cycles = phases.cycles[k] - phases.hz[k] * phases.middle_s
            row[column.PHASES + k], row[column.AMPLITUDES + k] = cycles - np.floor(cycles), np.sqrt(phases.power[k])
    is_struck = weigh_note(note, s.history, spectrum, power_before(phases, 0), phases.unbroken)
    if note.is_held:
        hz, doubt_cents = _read_note(s, is_struck or not was_held)
        if hz > 0:
            row[column.STEADY], row[column.BEAT] = hz * s.clock, s.beats.hz * s.clock
            row[column.INHARMONICITY], row[column.DOUBT] = s.steady.stiffness, doubt_cents
            row[column.SINCE_STROKE] = (s.history.frame - note.envelope.stroke) / column.FRAME_RATE


@inner
def is_misheard(s: State) -> bool:
    """Whether the tracker's pitch is one that nobody played: what a chord's strings, or a drum's modes, share."""
    return s.strokes.is_drum or s.strokes.is_chord


@outline
def read_tuner(s: State, pyramid: State, spectrum: Floats, hz: float, power: float, row: NDArray[np.float64]) -> None:
    row[column.STEADY] = row[column.INHARMONICITY] = np.nan
    for place in range(column.BEAT, column.COLUMNS):
        row[place] = np.nan if place < column.AMPLITUDES else 0.0
    note, struck = s.note, s.strokes
    remember(s.history, spectrum)
    if struck.sources:
        follow_strokes(struck, s.history, pyramid, spectrum, power)
        row[column.CHORD], row[column.SINCE_STROKE] = struck.is_chord, struck.since_attack / column.FRAME_RATE
        if struck.is_drum:
            row[column.STEADY] = row[column.FREQUENCY] = struck.hz[0] * s.clock
            return
        for i in range(struck.sources):
            row[column.STRINGS + i] = struck.hz[i] * s.clock
    # The tracker may lose a note in the trough of a beat, or among other strings, while its phases keep it.
    # Those of a faded note may have strayed to the background.
    is_strong = s.beats.hz > 0 or power_before(s.phases, 0) > FADED * note.envelope.loudest
    rings = note.is_held and s.steady.hz > 0 and is_strong and not struck.is_chord
    follow_note(note, s.history.frame, np.nan if struck.is_chord else hz, rings)
    if note.age:
        follow_phases(s.phases, pyramid, note.hz, note.age == 1, note.is_held and s.beats.hz > 0)
    if note.age and (rings or not note.gap):
        _write_note(s, spectrum, row)
    elif note.is_held:  # the gap may be the trough of a beat that is not yet known
        follow_beats(s.beats, s.phases, note, False)
