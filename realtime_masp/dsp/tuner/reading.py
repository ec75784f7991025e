"""The tuner's stages in order, and their columns of a frame."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import State, layout, outline
from realtime_masp.dsp.spectrum.probe import PROBE
from realtime_masp.dsp.tuner.fading import FADING, watch_fading
from realtime_masp.dsp.tuner.held_note import HELD_NOTE, follow_note
from realtime_masp.dsp.tuner.phases import KEPT, PHASES, follow_phases
from realtime_masp.dsp.tuner.steady import STEADY, read_steady
from realtime_masp.settings.config import Config

TUNER = layout(probes=PROBE, note=HELD_NOTE, phases=PHASES, fading=FADING, steady=STEADY, clock="f8")


def design(state: State, config: Config) -> None:
    state["clock"] = 1 + config.tuning.clock_ppm * 1e-6


@outline
def read_tuner(s: State, pyramid: State, hz: float, power: float, row: NDArray[np.float64]) -> None:
    row[column.STEADY] = row[column.INHARMONICITY] = np.nan
    for place in range(column.STRINGS, column.COLUMNS):
        row[place] = np.nan if place < column.AMPLITUDES else 0.0
    note, phases = s.note, s.phases
    follow_note(note, hz, power)
    if note.age == 0:
        return
    follow_phases(phases, s.probes, pyramid, note.hz, note.age == 1)
    watch_fading(s.fading, note, phases, power)
    if note.gap:
        return
    for k in range(column.PARTIALS):
        if phases.heard[k]:
            cycles = phases.cycles[phases.newest % KEPT, k] - phases.hz[k] * phases.middle_s
            row[column.PHASES + k], row[column.AMPLITUDES + k] = cycles - np.floor(cycles), np.sqrt(phases.power[k])
    if note.settled:
        read_steady(s.steady, phases, note.hz)
        row[column.STEADY], row[column.INHARMONICITY] = s.steady.hz * s.clock, s.steady.stiffness
