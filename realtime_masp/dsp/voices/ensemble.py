"""The voices of one frame, stage by stage."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp import frames as column
from realtime_masp.dsp.native.kernels import State, inner, kernel, layout, outline
from realtime_masp.dsp.voices import candidates, columns, network
from realtime_masp.dsp.voices.candidates import SHORTLIST, shortlist
from realtime_masp.dsp.voices.columns import COLUMNS, SAME_NOTE_CENTS, assign_columns, claim_column
from realtime_masp.dsp.voices.features import HARMONICS, describe
from realtime_masp.dsp.voices.harmonicity import CHORD, chord_harmonicity
from realtime_masp.dsp.voices.least_squares import LEAST_SQUARES, refine_together
from realtime_masp.dsp.voices.network import NETWORK, judge
from realtime_masp.dsp.voices.network_shape import EVERY
from realtime_masp.dsp.voices.spectra import LEVEL, MEDIUM, SHORT_LINE_HZ, SPECTRA, TOP_HZ, take_spectra
from realtime_masp.settings.analysis import MAX_VOICES

SAME_PITCH, WIDEST_STEP = (2 ** (cents / 1200) - 1 for cents in (35, 150))

ENSEMBLE = layout(
    spectra=SPECTRA,
    shortlist=SHORTLIST,
    network=NETWORK,
    columns=COLUMNS,
    least_squares=LEAST_SQUARES,
    chord=CHORD,
    frames="i8",
    low_hz="f8",
    high_hz="f8",
    hz=("f8", MAX_VOICES),
    chance=("f8", MAX_VOICES),
    level_db=("f8", MAX_VOICES),
)


def design(state: State, voices: int, low_hz: float, high_hz: float) -> None:
    """With no `voices`, the ensemble is not to be heard."""
    columns.design(state["columns"], voices)
    state["low_hz"], state["high_hz"] = low_hz, high_hz
    if voices:
        candidates.design(state["shortlist"])
        state["network"]["weights"] = network.weights()


@inner
def _level_db(spectrum: State, now_hz: float, last_hz: float) -> float:
    """A partial that voices share counts for each. The window's peaks lie where the voice was two frames ago."""
    step = 2 * (last_hz / now_hz - 1)
    step = step if abs(step) < WIDEST_STEP else 0.0
    hz, reach, power = now_hz * (1 + step), SAME_PITCH + abs(step), 1e-14
    for k in range(1, min(HARMONICS, int(TOP_HZ / hz)) + 1):
        peak = spectrum.nearest[int(k * hz * (1 << MEDIUM) / SHORT_LINE_HZ + 0.5)]
        if abs(spectrum.hz[peak] / (k * hz) - 1) < reach:
            power += np.exp2(spectrum.height[peak]) / 2
    return 10 * np.log10(power)


@kernel
def _analyse(s: State, pyramid: State, is_silent: bool, front_hz: float) -> None:
    last_top = s.spectra.windows[MEDIUM].top
    take_spectra(s.spectra, pyramid.samples[LEVEL], pyramid.end[LEVEL])
    shortlist(s.shortlist, s.spectra)
    describe(s.network.described, s.shortlist, s.spectra, last_top)
    judge(s.network, s.shortlist)
    for i in range(s.shortlist.count):
        if is_silent or not s.low_hz <= np.exp2(s.network.cents[i] / 1200) <= s.high_hz:
            s.network.chance[i] = 0.0
    assign_columns(s.columns, s.network, s.shortlist.count, 1200 * np.log2(front_hz))
    for voice in range(MAX_VOICES):
        i, last_hz = s.columns.candidate[voice], s.hz[voice]
        s.hz[voice] = s.chance[voice] = s.level_db[voice] = np.nan
        if i >= 0:
            s.hz[voice], s.chance[voice] = np.exp2(s.network.cents[i] / 1200), s.network.chance[i]
            s.level_db[voice] = _level_db(s.spectra.windows[MEDIUM], s.hz[voice], last_hz)


@kernel
def _carry_on(s: State) -> None:
    for voice in range(MAX_VOICES):
        if s.columns.candidate[voice] >= 0:
            s.hz[voice] = np.exp2(s.network.next_cents[s.columns.candidate[voice]] / 1200)
        else:
            s.hz[voice] = s.chance[voice] = s.level_db[voice] = np.nan


@kernel
def _follow_the_front(s: State, front_hz: float, confidence: float, level_db: float) -> None:
    """The tracker of one pitch hears a lone voice sooner and finer, and one note is to have one value."""
    count, voice = 0, 0
    for each in range(MAX_VOICES):
        if not np.isnan(s.hz[each]):
            count, voice = count + 1, each
    if count == 0:
        voice = claim_column(s.columns, 1200 * np.log2(front_hz))
        s.hz[voice], s.chance[voice], s.level_db[voice] = front_hz, confidence, level_db
    elif count == 1 and abs(1200 * np.log2(s.hz[voice] / front_hz)) < SAME_NOTE_CENTS:
        s.hz[voice] = front_hz


@outline
def hear_voices(s: State, pyramid: State, is_silent: bool, clock: float, row: NDArray[np.float64]) -> None:
    """`clock` is true Hz per measured Hz."""
    front_hz = row[column.FREQUENCY] / clock
    if s.frames % EVERY == 0:
        _analyse(s, pyramid, is_silent, front_hz)
    else:
        _carry_on(s)
    s.frames += 1
    refine_together(s.least_squares, s.spectra.work, pyramid.samples[LEVEL], pyramid.end[LEVEL], s.hz)
    if not np.isnan(front_hz):
        _follow_the_front(s, front_hz, row[column.CONFIDENCE], row[column.LEVEL])
    for voice in range(MAX_VOICES):
        row[column.VOICES + voice] = s.hz[voice] * clock
        row[column.VOICE_CONFIDENCES + voice] = s.chance[voice]
        row[column.VOICE_LEVELS + voice] = s.level_db[voice]
    row[column.CHORD_HARMONICITY] = chord_harmonicity(s.chord, s.hz)
