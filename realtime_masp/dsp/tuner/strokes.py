"""What each stroke set ringing: open strings, or a kettledrum. Only an instrument that has either pays for this."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.tuner import peaks, strings
from realtime_masp.dsp.tuner.held_note import START_FRAMES, is_hum
from realtime_masp.dsp.tuner.kettledrum import principal_cents
from realtime_masp.dsp.tuner.past import is_attack, is_new, place_of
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
# A reading is shown once two looks running give it, or a long one that the last does not plainly contradict.
AGREED_CENTS, BOWED_AGREED_CENTS, DRUM_AGREED_CENTS, SURE_FRAMES = 6.0, 18.0, 30.0, 90
STRUCK, KNOWN_KEPT = 2.0, 0.7  # times a string's power so far, of which so much is remembered from look to look
STRUM_FRAMES = 75  # strings that are found so soon after an attack belong to one stroke
TOGETHER = 0.04  # of the loudest string's power. A fainter one was not meant, and rings in sympathy
EVEN = 0.3  # likewise. Two uneven sounds are no chord: a pluck also rings the body, near the pitch of other strings
MEANT = 0.1  # of the strongest peak's power. Beside a fainter open string, the note played may be a stopped one
DRIFTED_CENTS = 30.0  # outside a chord, a harmonic of the mains is a string only this near to where one was struck
SILENCED = 10**-2.5  # of the power over the window

STROKES = layout(
    peaks=PEAKS,
    strings=STRINGS,
    is_on="?",
    is_bowed="?",
    is_drum="?",
    low_cents="f8",  # above 1 Hz, like all cents here
    high_cents="f8",
    longest="i8",
    since_attack="i8",
    since_look="i8",
    power="f8",  # of the whole sound, at the last look
    last_cents=("f8", MAX_STRINGS),  # by the look before
    struck_cents=("f8", MAX_STRINGS),
    known=("f8", MAX_STRINGS),
    struck="i8",  # how many strings the last stroke sounded
    hardest="i8",  # which of them
    is_even="?",
    # The results.
    hz=("f8", MAX_STRINGS),
    is_chord="?",
    lone_hz="f8",  # the drum's principal tone, or the string that was struck alone; else NaN
)


def design(state: State, config: Config) -> None:
    instrument, (low_hz, high_hz) = chosen_instrument(config), pitch_range_hz(config)
    open_hz = np.array([note_to_hz(parse_note(note), config.tuning.a4_hz) for note in instrument.strings])
    state["is_drum"], state["is_bowed"] = instrument.kind == "kettledrum", instrument.pure_fifths and len(open_hz)
    state["is_on"] = state["is_drum"] or len(open_hz)
    state["hz"] = state["lone_hz"] = state["last_cents"] = np.nan
    state["low_cents"], state["high_cents"] = 1200 * np.log2([low_hz, high_hz])
    state["longest"] = DRUM_FRAMES if state["is_drum"] else PLUCKED_FRAMES
    if state["is_bowed"]:
        state["longest"] = min(BOWED_PERIODS * FRAME_RATE / open_hz.min(), PLUCKED_FRAMES)
    peaks.design(state["peaks"], low_hz, max(open_hz, default=high_hz))
    strings.design(state["strings"], open_hz)


@inner
def _read_drum(state: State, power: float) -> None:
    """It stays with the mode that it first showed: on an uneven head the principal is a pair, which fade unequally."""
    last = state.last_cents[0]
    is_kept = state.struck > 0
    low, high = (last - DRUM_AGREED_CENTS, last + DRUM_AGREED_CENTS) if is_kept else (state.low_cents, state.high_cents)
    cents = principal_cents(state.peaks, low, high)
    hz = np.exp2(cents / 1200)
    is_shown = abs(cents - last) < DRUM_AGREED_CENTS and (is_kept or not is_hum(hz, power))
    state.lone_hz, state.last_cents[0] = hz if is_shown else np.nan, last if is_kept and not is_shown else cents
    state.struck |= is_shown


@inner
def _read_strings(state: State, past: State, spectrum: Floats, power: float) -> None:
    found, sounding, loudest = state.strings, 0, 0.0
    find_strings(found, state.peaks)
    for i in range(found.count):
        loudest = max(loudest, found.power[i])
    for rank in range(found.count):
        i = found.order[rank]
        cents, is_twin = found.cents[i], rank > 0 and found.open_cents[i] == found.open_cents[found.order[rank - 1]]
        hz = np.exp2((cents if cents > 0 else found.open_cents[i]) / 1200)
        lower, upper = spectrum[place_of(past, hz)], spectrum[place_of(past, 2 * hz)]
        is_mains = is_hum(hz, 0.0)
        if (
            found.power[i] > max(STRUCK * state.known[i], TOGETHER * loudest)
            and is_new(past, spectrum, hz if lower > 0.1 * upper else 2 * hz)
            and not (is_mains and past.frames < START_FRAMES and is_hum(hz, power))
        ):
            state.struck = (not is_twin) + state.struck * (state.since_attack < STRUM_FRAMES)
            state.struck_cents[i], hardest = 1200 * np.log2(hz), found.power[state.hardest] * (state.struck > 1)
            state.is_even = min(hardest, found.power[i]) > EVEN * max(hardest, found.power[i])
            if found.power[i] > hardest:
                state.hardest = i
        state.known[i] = max(found.power[i], KNOWN_KEPT * state.known[i])
        sounds = 0 < SILENCED * found.power[i] < lower + upper
        is_strong = found.power[i] > TOGETHER * loudest
        sounds &= not is_mains or (state.is_chord and is_strong) or abs(cents - state.struck_cents[i]) < DRIFTED_CENTS
        sounding += sounds and not is_twin and (state.is_chord or is_strong)
        moved = abs(cents - state.last_cents[i])
        is_sure = moved < (BOWED_AGREED_CENTS if state.is_bowed else AGREED_CENTS)
        is_sure |= state.since_attack > SURE_FRAMES and not moved > BOWED_AGREED_CENTS
        state.hz[i] = hz if sounds and is_sure and cents > 0 else np.nan
        state.last_cents[i] = cents if sounds else np.nan
    state.is_chord = sounding > 1 and (state.is_bowed or state.struck + state.is_even > 2)
    is_lone = state.struck > 0 and not state.is_bowed and found.power[state.hardest] > MEANT * state.peaks.strongest
    state.lone_hz = np.exp2(state.last_cents[state.hardest] / 1200) if is_lone else np.nan


@inner
def follow_strokes(state: State, past: State, pyramid: State, spectrum: Floats, power: float) -> None:
    keep_samples(state.peaks, pyramid)
    state.since_attack += 1
    state.since_look += 1
    if is_attack(past) and not (state.is_bowed and state.is_chord):  # a fifth's beats pass for attacks
        state.since_attack = state.struck = 0
        state.lone_hz = np.nan
    if power < SILENCED * state.power:
        state.lone_hz, state.is_chord = np.nan, False
        for i in range(state.strings.count):
            state.hz[i] = np.nan
    if state.since_look >= (NEXT_LOOK if state.since_attack >= FIRST_LOOK else LATEST_LOOK):
        state.since_look, state.power = 0, power
        find_long_peaks(state.peaks, min(max(state.since_attack, FIRST_LOOK), state.longest))
        if state.is_drum:
            _read_drum(state, power)
        else:
            _read_strings(state, past, spectrum, power)
