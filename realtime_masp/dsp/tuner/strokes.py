"""What each stroke set ringing: open strings, or a kettledrum. Only an instrument that has either pays for this."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.tuner import peaks, strings
from realtime_masp.dsp.tuner.envelope import ENVELOPE, follow_envelope, may_be_old_hum
from realtime_masp.dsp.tuner.kettledrum import find_principal
from realtime_masp.dsp.tuner.onsets import has_risen, is_attack, lowest_partial
from realtime_masp.dsp.tuner.peaks import PEAKS, find_long_peaks, keep_samples
from realtime_masp.dsp.tuner.strings import STRINGS, find_strings
from realtime_masp.music.instruments import chosen_instrument, pitch_range_hz
from realtime_masp.music.notes import note_to_hz, parse_note
from realtime_masp.settings.config import Config
from realtime_masp.settings.tuning import MAX_STRINGS

# In frames: the first look after an attack, and those that follow. Repeated attacks put one off only so long.
FIRST_LOOK, NEXT_LOOK, LATEST_LOOK = 28, 21, 60
# The longest window. Bowed strings do not keep their pitch, and lie far enough apart for a short one.
PLUCKED_FRAMES, DRUM_FRAMES, BOWED_PERIODS = 120, 60, 40
AGREED_CENTS = 25.0  # a reading is shown once two looks running give it
TOGETHER = 0.55  # of the loudest string's amplitude, for the others to make a chord with it. A pluck stirs them less
MEANT = 0.1  # of the strongest peak's power. Beside a fainter open string, the note played may be a stopped one
SILENCED = 10**-2.5  # of the power over the window

# A source is an open string, or the drum.
STROKES = layout(
    peaks=PEAKS,
    strings=STRINGS,
    envelopes=(ENVELOPE, MAX_STRINGS),
    sources="i8",
    is_bowed="?",
    is_drum="?",
    low_cents="f8",  # above 1 Hz, like all cents here
    high_cents="f8",
    longest="i8",
    since_attack="i8",
    since_look="i8",
    power="f8",  # of the whole sound, at the last look
    last_cents=("f8", MAX_STRINGS),  # by the last look that found it
    # The results.
    hz=("f8", MAX_STRINGS),
    is_chord="?",
    lone_hz="f8",  # of the string that was struck alone; else NaN
)


def design(state: State, config: Config) -> None:
    instrument, (low_hz, high_hz) = chosen_instrument(config), pitch_range_hz(config)
    open_hz = np.array([note_to_hz(parse_note(note), config.tuning.a4_hz) for note in instrument.strings])
    state["is_drum"], state["is_bowed"] = instrument.kind == "kettledrum", instrument.pure_fifths and len(open_hz)
    state["sources"] = 1 if state["is_drum"] else len(open_hz)
    state["hz"] = state["lone_hz"] = state["last_cents"] = np.nan
    state["low_cents"], state["high_cents"] = 1200 * np.log2([low_hz, high_hz])
    state["longest"] = DRUM_FRAMES if state["is_drum"] else PLUCKED_FRAMES
    if state["is_bowed"]:
        state["longest"] = min(BOWED_PERIODS * FRAME_RATE / open_hz.min(), PLUCKED_FRAMES)
    peaks.design(state["peaks"], low_hz, max(open_hz, default=high_hz))
    strings.design(state["strings"], open_hz)


@inner
def _find_sources(state: State) -> None:
    if not state.is_drum:
        find_strings(state.strings, state.peaks)
        return
    # A stroke keeps the mode that it first showed: on an uneven head the principal is a pair, which fade unequally.
    low, high = state.low_cents, state.high_cents
    if state.lone_hz > 0:
        low = 1200 * np.log2(state.lone_hz) - AGREED_CENTS
        high = low + 2 * AGREED_CENTS
    state.strings.cents[0], state.strings.power[0] = find_principal(state.peaks, low, high)


@inner
def _follow_source(state: State, onsets: State, spectrum: Floats, source: int) -> bool:
    """Set its reading, and say whether it is played and still sounds."""
    found, envelope = state.strings, state.envelopes[source]
    cents, power = found.cents[source], found.power[source]
    hz = 2 ** ((cents if cents > 0 else found.open_cents[source]) / 1200)
    _, place = lowest_partial(onsets, spectrum, hz)
    is_new = power > 0 and has_risen(onsets, spectrum, place) and not may_be_old_hum(onsets, hz, state.power)
    # One that this look missed may ring on, and is not struck anew when it is found again.
    mean_square = power / 2 if power else min(envelope.mean, spectrum[place])
    follow_envelope(envelope, hz, mean_square, is_new, state.since_look)
    sounds = envelope.is_played and 0 < SILENCED * power < spectrum[place]
    state.hz[source] = hz if sounds and abs(cents - state.last_cents[source]) < AGREED_CENTS else np.nan
    if sounds and cents > 0:
        state.last_cents[source] = cents
    return bool(sounds)


@inner
def _follow_sources(state: State, onsets: State, spectrum: Floats) -> None:
    found = state.strings
    hardest, loudest, together, last_note = 0, 0.0, 0.0, 0.0
    for source in found.order[: state.sources]:
        sounds, envelope = _follow_source(state, onsets, spectrum, source), state.envelopes[source]
        is_of_the_stroke = state.is_bowed or envelope.since_stroke <= state.since_attack
        if sounds and is_of_the_stroke and found.open_cents[source] != last_note:  # a unison course is one note
            amplitude = np.sqrt(found.power[source] / 2 if state.is_bowed else envelope.loudest)
            together, last_note = together + amplitude, found.open_cents[source]
            if amplitude > loudest:
                hardest, loudest = source, amplitude
    state.is_chord = together > (1 + TOGETHER) * loudest
    for other in range(max(hardest - 1, 0), min(hardest + 2, state.sources)):  # a course is two notes, however uneven
        is_octave = round(abs(found.open_cents[other] - found.open_cents[hardest])) == 1200
        state.is_chord |= is_octave and loudest > 0 and state.hz[other] > 0
    if state.is_drum:
        state.lone_hz = state.hz[0] if state.hz[0] > 0 else state.lone_hz
    else:
        is_lone = loudest > 0 and not state.is_bowed and found.power[hardest] > MEANT * state.peaks.strongest
        state.lone_hz = 2 ** (found.cents[hardest] / 1200) if is_lone else np.nan


@inner
def follow_strokes(state: State, onsets: State, pyramid: State, spectrum: Floats, power: float) -> None:
    keep_samples(state.peaks, pyramid)
    state.since_attack += 1
    state.since_look += 1
    if is_attack(onsets) and not (state.is_bowed and state.is_chord):  # a fifth's beats pass for attacks
        state.since_attack, state.lone_hz = 0, np.nan
        if state.is_drum:
            state.hz[0] = np.nan
    if power < SILENCED * state.power:
        state.lone_hz, state.is_chord = np.nan, False
        for source in range(state.sources):
            state.hz[source] = np.nan
    if state.since_look >= (NEXT_LOOK if state.since_attack >= FIRST_LOOK else LATEST_LOOK):
        state.power = power
        find_long_peaks(state.peaks, min(max(state.since_attack, FIRST_LOOK), state.longest))
        _find_sources(state)
        _follow_sources(state, onsets, spectrum)
        state.since_look = 0
