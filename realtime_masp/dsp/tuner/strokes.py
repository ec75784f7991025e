"""What each stroke set ringing: open strings, or a kettledrum. Only an instrument that has either pays for this.

Each look is one FFT of the sound since the last attack. A second of it parts strings that the tracker hears as one.
"""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.native.simd import LANES
from realtime_masp.dsp.spectrum.fft import MAX_SIZE
from realtime_masp.dsp.spectrum.peaks import PEAKS, WORK, pick_peaks, take_spectrum
from realtime_masp.dsp.spectrum.pyramid import RATES
from realtime_masp.dsp.spectrum.resampler import HOP
from realtime_masp.dsp.tuner import envelope, strings
from realtime_masp.dsp.tuner.kettledrum import find_principal
from realtime_masp.music.instruments import chosen_instrument, pitch_range_hz
from realtime_masp.music.notes import note_to_hz, parse_note
from realtime_masp.settings.config import Config
from realtime_masp.settings.tuning import MAX_STRINGS

# In frames: the first look after an attack, and those that follow. Repeated attacks put one off only so long.
FIRST_LOOK, NEXT_LOOK, LATEST_LOOK = 28, 21, 60
# The longest window. Bowed strings do not keep their pitch, and lie far enough apart for a short one.
PLUCKED_FRAMES, DRUM_FRAMES, BOWED_PERIODS = 120, 60, 40
TOP_PERIOD = 12.0  # in samples, at the least, which keeps four partials of the highest note
PROMINENCE = 4.0  # log2 of power, which hardly a peak of noise has
TOGETHER = 0.55  # of the loudest string's amplitude, for the others to make a chord with it. A pluck stirs them less
SILENCED = 10**-2.5  # of the power over the window

# A source is an open string, or the drum.
STROKES = layout(
    samples=("f4", 2 * MAX_SIZE),  # a ring, twice over, so that any window lies in one piece
    work=WORK,
    peaks=PEAKS,
    strings=strings.STRINGS,
    envelopes=(envelope.ENVELOPE, MAX_STRINGS),
    sources="i8",
    is_bowed="?",
    is_drum="?",
    range_hz=("f8", 2),
    level="i8",  # of the pyramid
    longest="i8",
    written="i8",
    since_attack="i8",
    since_look="i8",
    power="f8",  # of the whole sound, at the last look
    loudest="f8",  # amplitude, of the sources of the last stroke
    last_hz=("f8", MAX_STRINGS),  # by the last look that found it
    hz=("f8", MAX_STRINGS),
    is_chord="?",
)


def design(state: State, config: Config) -> None:
    instrument, state["range_hz"], state["hz"] = chosen_instrument(config), pitch_range_hz(config), np.nan
    open_hz = np.array([note_to_hz(parse_note(note), config.tuning.a4_hz) for note in instrument.strings])
    state["is_drum"], state["is_bowed"] = instrument.kind == "kettledrum", instrument.pure_fifths and len(open_hz)
    state["sources"], state["longest"] = (1, DRUM_FRAMES) if state["is_drum"] else (len(open_hz), PLUCKED_FRAMES)
    if state["is_bowed"]:
        state["longest"] = min(BOWED_PERIODS * FRAME_RATE / open_hz.min(), PLUCKED_FRAMES)
    state["level"] = np.count_nonzero(TOP_PERIOD * max(open_hz, default=state["range_hz"][1]) <= RATES[1:])
    strings.design(state["strings"], open_hz)


@inner
def _find_sources(state: State) -> None:
    """A peak's prominence is taken clear of its own lobe, as the padding of a short window widens that."""
    found, peaks, (low_hz, high_hz) = state.strings, state.peaks, state.range_hz
    frames = min(max(state.since_attack, FIRST_LOOK), state.longest)
    length = min(frames * (HOP >> state.level) // LANES * LANES, MAX_SIZE)
    take_spectrum(peaks, state.work, state.samples[(state.written - length) % MAX_SIZE :], length, RATES[state.level])
    pick_peaks(peaks, state.work, low_hz, PROMINENCE, max(4 * peaks.blur_hz, LANES * peaks.line_hz))
    if state.is_drum:
        if state.hz[0] > 0:  # a stroke keeps its mode: on an uneven head the principal is a pair, which fade unequally
            low_hz, high_hz = state.hz[0] - peaks.blur_hz / 2, state.hz[0] + peaks.blur_hz / 2
        found.hz[0], found.power[0] = find_principal(peaks, low_hz, high_hz)
    else:
        strings.find_strings(found, peaks)


@inner
def _follow_source(state: State, history: State, spectrum: Floats, source: int) -> bool:
    """Whether it is played and still sounds. It has a reading once two looks running agree."""
    hz, power, own = state.strings.hz[source], state.strings.power[source], state.envelopes[source]
    state.hz[source] = np.nan
    if not hz > 0 or envelope.may_be_old_hum(history, hz, state.power):
        return False
    envelope.follow_envelope(own, history, spectrum, hz, power / 2, state.since_attack)
    # It may take longer than the history lasts to part a string from those that were struck with it.
    is_played = own.is_played or (state.loudest > 0 and not envelope.may_be_hum(hz, power))
    if not (is_played and spectrum[envelope.lowest_partial(history, spectrum, hz)] > SILENCED * power):
        return False
    if abs(hz - state.last_hz[source]) < state.peaks.blur_hz:
        state.hz[source] = hz
    state.last_hz[source] = hz
    return True


@inner
def _follow_sources(state: State, history: State, spectrum: Floats) -> None:
    """And see whether the last stroke made a chord of them. An octave course is one, however uneven."""
    open_hz, loudest, together, last_note, is_course = state.strings.open_hz, 0.0, 0.0, 0.0, False
    for source in state.strings.order[: state.sources]:
        sounds, own = _follow_source(state, history, spectrum, source), state.envelopes[source]
        is_of_the_stroke = state.is_bowed or own.stroke >= history.frame - state.since_attack
        if sounds and is_of_the_stroke and open_hz[source] != last_note:  # a unison course is one note
            amplitude, last_note = np.sqrt(own.loudest), open_hz[source]
            together, loudest = together + amplitude, max(loudest, amplitude)
            for other in range(max(source - 1, 0), min(source + 2, state.sources)):
                is_course |= np.rint(abs(12 * np.log2(state.hz[source] / state.hz[other]))) == 12
    state.loudest, state.is_chord = loudest, is_course or together > (1 + TOGETHER) * loudest


@inner
def follow_strokes(state: State, history: State, pyramid: State, spectrum: Floats, power: float) -> None:
    end = pyramid.end[state.level]
    for sample in pyramid.samples[state.level, end - (HOP >> state.level) : end]:
        state.samples[state.written] = state.samples[state.written + MAX_SIZE] = sample
        state.written = (state.written + 1) % MAX_SIZE
    state.since_attack, state.since_look = state.since_attack + 1, state.since_look + 1
    if envelope.is_attack(history) and not (state.is_bowed and state.is_chord):  # a fifth's beats pass for attacks
        state.since_attack = 0
    if power < SILENCED * state.power or (state.is_drum and state.since_attack == 0):
        state.hz[:], state.is_chord = np.nan, False
    if state.since_look >= (NEXT_LOOK if state.since_attack >= FIRST_LOOK else LATEST_LOOK):
        state.since_look, state.power = 0, power
        _find_sources(state)
        _follow_sources(state, history, spectrum)
