"""Settings of the notes that a pitch is measured against, of the Tuner view, and of the user's own instruments."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from realtime_masp.settings.section import Section
from realtime_masp.storage.paths import storable

# Settings spell notes in English, at sounding pitch, whatever names the window shows.
PITCH_CLASS_PATTERN = r"([A-Ga-g])([#♯b♭]?)"
NOTE_PATTERN = PITCH_CLASS_PATTERN + r"(-1|[0-9])"
LOCK_PATTERN = rf"({NOTE_PATTERN})(?P<cents>[+-][0-9]{{1,2}})?"

MAX_STRINGS = 24
MAX_NAME_LENGTH = 60
MAX_PATH_LENGTH = 4096


def _spelled(pattern: str, example: str) -> AfterValidator:
    def check(text: str) -> str:
        text = text.strip()
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text[:40]!r} is not a note. Write it in English, like {example}")
        return text[:1].upper() + text[1:]

    return AfterValidator(check)


Note = Annotated[str, _spelled(NOTE_PATTERN, "E2, F#3 or Bb4")]
OptionalNote = Annotated[str, _spelled(f"({NOTE_PATTERN})?", "E2, F#3 or Bb4")]
NameOrPath = Annotated[str, BeforeValidator(lambda name: storable(name) if isinstance(name, str) else name)]
Naming = Literal["english", "german", "solfege", "helmholtz", "sargam"]
Accidentals = Literal["usual", "sharps", "flats"]


class Tuning(Section):
    """The notes that a pitch is measured against, and their names."""

    a4_hz: float = Field(440.0, ge=300, le=600, description="Frequency of the sounding A4, in Hz.")
    temperament: NameOrPath = Field(
        "equal",
        min_length=1,
        max_length=MAX_PATH_LENGTH,
        description="equal, pythagorean, just, quarter-comma-meantone, sixth-comma-meantone, werckmeister-iii, "
        "kirnberger-iii, vallotti, young, an equal division such as 19-edo, or the path of a Scala .scl file.",
    )
    tonic: Annotated[str, _spelled(PITCH_CLASS_PATTERN, "C, F# or Bb")] = Field(
        "C", description="Sounding note on which the temperament is built, such as C, F# or Bb. It is Sargam's Sa."
    )
    transpose: int = Field(
        0,
        ge=-36,
        le=36,
        description="Semitones added to the sounding note to name it: 2 for a B-flat trumpet. 0 follows the preset.",
    )
    names: Naming = Field("english", description="How notes are named.")
    accidentals: Accidentals = Field(
        "usual", description="Spelling of the black keys. The usual one is sharps, but Es, As and B in German."
    )
    instrument: str = Field(
        "chromatic",
        min_length=1,
        max_length=MAX_NAME_LENGTH,
        description="Narrows the range and gives the Tuner its strings: chromatic (any note), guitar, bass, ukulele, "
        "violin, piano, voice, another preset, or one of your own under [instruments].",
    )
    shift: int = Field(
        0,
        ge=-12,
        le=12,
        description="Semitones added to every string: -1 for half a step down, 2 for a capo at fret 2.",
    )
    clock_ppm: float = Field(
        0.0, ge=-2000, le=2000, description="How fast the sound card's clock runs, in parts per million. 578 is a cent."
    )
    stretch: NameOrPath = Field(
        "",
        max_length=MAX_PATH_LENGTH,
        description="A piano's stretch curve: its name as saved in the Tuner, or its .json file. Empty for none.",
    )


class Tuner(Section):
    """The Tuner view."""

    in_tune_cents: float = Field(
        2.0, ge=0.1, le=25, description="A note this close to its target, in cents either way, is in tune."
    )
    voice_in_tune_cents: float = Field(
        10.0, ge=0.1, le=25, description="A sung note this close is in tune, while the instrument is a voice."
    )
    player_in_tune_cents: float = Field(
        5.0, ge=0.1, le=25, description="A note this close is in tune on a wind instrument, under a bow, or in a chord."
    )
    lock: Annotated[str, _spelled(f"({LOCK_PATTERN})?", "A0, F#3 or C4+50")] = Field(
        "", description="Sounding note to measure against, such as A0 or C4+50. Empty follows the nearest."
    )
    follow: Literal["strings", "notes"] = Field(
        "strings", description="With a stringed instrument, measure against the nearest open string, or any note."
    )
    chords: Literal["pure", "tempered", "off"] = Field(
        "pure", description="Judge a chord by pure intervals on its root, or by the temperament, or show one note only."
    )
    drone_db: float = Field(-23.0, ge=-60, le=-20, description="Level of the reference tone, in dBFS.")
    drone_timbre: Literal["sine", "reed"] = Field(
        "reed", description="Sound of the reference tone. Small speakers cannot play a low sine."
    )
    tempo_bpm: int = Field(80, ge=30, le=240, description="Clicks of the metronome in a minute.")
    cue: bool = Field(False, description="Say flat, sharp or in tune by a sound: it rises, falls, or ticks twice.")
    panel: Literal["none", "tuning", "notes", "piano"] = Field(
        "none", description="Which panel is open beside the tuner."
    )


class Instrument(Section):
    """An instrument: its open strings, its range, or both."""

    strings: tuple[Note, ...] = Field(
        (), max_length=MAX_STRINGS, description="Sounding notes of the open strings, with the first string last."
    )
    lowest: OptionalNote = Field("", description="Lowest sounding note. Empty for the lowest string.")
    highest: OptionalNote = Field("", description="Highest sounding note. Empty for two octaves over the top string.")
    pure_fifths: bool = Field(False, description="Tune the strings in pure fifths and fourths from A, as on a violin.")
    transpose: int = Field(0, ge=-36, le=36, description="Semitones from the sounding note to the written one.")
    kind: Literal["plain", "bowed", "wind", "reeds", "voice", "kettledrum"] = Field(
        "plain", description="Chooses the in-tune band and the controls. A kettledrum is read by its principal tone."
    )

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if not self.strings and not (self.lowest and self.highest):
            raise ValueError('an instrument needs strings, such as ["G3", "D4"], or both lowest and highest')
        if self.strings and self.kind not in ("plain", "bowed"):
            raise ValueError(f"the kind {self.kind} has no strings; give it lowest and highest")
        return self


# The type of Config.instruments: the user's own, by name.
Instruments = Annotated[
    dict[Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH)], Instrument],
    Field(max_length=200, description="Your own instruments, by name."),
]
