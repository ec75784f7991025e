"""The notes that a pitch is measured against. The window, the terminal and `analyze` all use this one class."""

import bisect
import copy
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from realtime_masp.music.instruments import chosen_instrument, instrument_name, pure_fifths_cents
from realtime_masp.music.keys import Key
from realtime_masp.music.notes import A4, Spelling, is_natural, parse_note, parse_pitch_class, ratio_to_cents, spell
from realtime_masp.music.pianos import Piano, load_piano
from realtime_masp.music.temperaments import TEMPERAMENTS, Temperament, find_temperament
from realtime_masp.settings.config import Config
from realtime_masp.settings.tuning import LOCK_PATTERN, Tuning

# Targets reach from below C-1 to above hearing, in cents from A4, so that no pitch lacks a neighbour.
_LOWEST_CENTS, _HIGHEST_CENTS = -7000, 7000
_C0, _B8 = 12, 119
# Twelve notes keep their usual names if they repeat this close to an octave, as stretched scales do.
_OCTAVE_TOLERANCE_CENTS = 50


@dataclass(frozen=True, slots=True)
class Target:
    """A note of a scale."""

    name: str  # in ASCII, in the chosen naming and transposition
    hz: float
    index: int  # steps of the scale, with the sounding A4 as 69: the MIDI number, if the scale has twelve notes
    note: int  # MIDI number of the sounding note that it is named after
    offset_cents: int  # from that note; 0 if the scale has twelve notes
    is_natural: bool  # as written. Of several targets around a white key, only the nearest
    is_c: bool
    spelling: Spelling

    @property
    def label(self) -> str:
        """The name with real sharp and flat signs, for a screen."""
        return str(self.spelling.engraved())

    @property
    def setting(self) -> str:
        """How the settings refer to it, whatever the naming and transposition."""
        return str(spell(self.note)) + (f"{self.offset_cents:+d}" if self.offset_cents else "")


class Scale:
    """A temperament on a tonic, with A4 on the reference."""

    def __init__(
        self,
        tuning: Tuning,
        temperament: Temperament,
        *,
        piano: Piano | None = None,
        pure_cents: Mapping[int, float] | None = None,
    ) -> None:
        """`piano` stretches all the targets. `pure_cents` moves the notes of strings that are tuned in pure fifths."""
        self.tuning = tuning
        self.temperament = temperament
        self.piano = piano
        self.key: Key | None = None
        self.has_pure_fifths = bool(pure_cents)
        self._has_usual_names = (
            len(temperament.degrees_cents) == 12 and abs(temperament.period_cents - 1200) <= _OCTAVE_TOLERANCE_CENTS
        )
        targets = self._make_targets(piano.cents_by_note() if piano else pure_cents or {})
        self._targets = sorted(targets, key=lambda target: target.hz)
        self._hz = [target.hz for target in self._targets]
        self._borders_hz = [math.sqrt(low * high) for low, high in pairwise(self._hz)]

    @classmethod
    def from_config(cls, config: Config) -> Self:
        """Raises UserError for an unknown name or a bad file."""
        instrument = chosen_instrument(config)
        tuning = config.tuning.model_copy(update={"transpose": config.tuning.transpose or instrument.transpose})
        temperament = find_temperament(tuning.temperament)
        # Players who choose a historical temperament tune their open strings to it, not to pure fifths.
        if instrument.pure_fifths and temperament == TEMPERAMENTS["equal"]:
            pure_cents = {note: pure_fifths_cents(note - tuning.shift) for note in map(parse_note, instrument.strings)}
            return cls(tuning, temperament, pure_cents=pure_cents)
        # A piano's curve stays chosen while a guitar is tuned, but must not bend the guitar's targets.
        if tuning.stretch and instrument_name(config) in ("piano", "chromatic"):
            return cls(tuning, temperament, piano=load_piano(tuning.stretch))
        return cls(tuning, temperament)

    def in_key(self, key: Key | None) -> Self:
        """The same targets, spelled as in a sounding key, unless the settings ask for sharps or flats."""
        scale = copy.copy(self)
        scale.key = key
        spellings = (scale.spell(each.note)._replace(offset=each.spelling.offset) for each in self._targets)
        scale._targets = [
            replace(each, name=str(new), spelling=new) for each, new in zip(self._targets, spellings, strict=True)
        ]
        return scale

    def nearest(self, hz: float) -> Target:
        return self._targets[bisect.bisect(self._borders_hz, hz)]

    def cents(self, hz: float, target: Target) -> float:
        """How sharp of the target a pitch is."""
        return ratio_to_cents(hz / target.hz)

    def targets_between(self, low_hz: float, high_hz: float) -> list[Target]:
        """In rising order, both ends included."""
        return self._targets[bisect.bisect_left(self._hz, low_hz) : bisect.bisect_right(self._hz, high_hz)]

    def find(self, setting: str) -> Target:
        """The target for a sounding note as the settings write it, such as E2 or C4+50."""
        match = re.fullmatch(LOCK_PATTERN, setting)
        wanted_cents = 100 * parse_note(match[1] if match else setting) + int(match["cents"] or 0 if match else 0)
        return min(self._targets, key=lambda target: abs(100 * target.note + target.offset_cents - wanted_cents))

    def beside(self, target: Target, steps: int) -> Target:
        """The target so many higher or lower, stopping at C0 and B8."""
        playable = [each for each in self._targets if _C0 <= each.note <= _B8]
        place = bisect.bisect_left([(each.hz, each.index) for each in playable], (target.hz, target.index))
        return playable[min(max(place + steps, 0), len(playable) - 1)]

    def spell(self, note: int, key: Key | None = None) -> Spelling:
        """A sounding note in the chosen naming. Sargam goes by the tonic alone, and so is never transposed."""
        tuning, key = self.tuning, key or self.key
        written = note if tuning.names == "sargam" else note + tuning.transpose
        tonic, written_key = parse_pitch_class(tuning.tonic), key.transposed(tuning.transpose) if key else None
        return spell(written, tuning.names, tuning.accidentals, tonic=tonic, key=written_key)

    def semitones_above_c(self, note: int) -> int:
        """Of a sounding note as it is written, from 0 to 11. In Sargam, above Sa."""
        tuning = self.tuning
        return (note - parse_pitch_class(tuning.tonic) if tuning.names == "sargam" else note + tuning.transpose) % 12

    def _steps_cents(self) -> dict[int, float]:
        """Cents from A4 of every step in reach, by index."""
        degrees, period = self.temperament.degrees_cents, self.temperament.period_cents
        count = len(degrees)

        def above_tonic(step: int) -> float:
            return step // count * period + degrees[step % count]

        semitones_to_a = (A4 - parse_pitch_class(self.tuning.tonic)) % 12
        periods = math.ceil((_HIGHEST_CENTS + 1200 + max(map(abs, degrees))) / period) + 1
        steps = range(-periods * count, periods * count)
        if self._has_usual_names:
            step_of_a = semitones_to_a
        else:
            step_of_a = min(steps, key=lambda step: abs(above_tonic(step) - 100 * semitones_to_a))
        from_a = {A4 + step - step_of_a: above_tonic(step) - above_tonic(step_of_a) for step in steps}
        return {index: cents for index, cents in from_a.items() if _LOWEST_CENTS <= cents <= _HIGHEST_CENTS}

    def _make_targets(self, detuning_cents: Mapping[int, float]) -> list[Target]:
        tuning, steps_cents = self.tuning, self._steps_cents()
        named: dict[int, tuple[int, int]] = {}
        for index, cents in steps_cents.items():
            note = index if self._has_usual_names else A4 + math.ceil(round(cents) / 100 - 0.5)
            named[index] = note, 0 if self._has_usual_names else round(cents) - 100 * (note - A4)
        furthest_first = sorted(named, key=lambda index: -abs(named[index][1]))
        nearest_to_note = {named[index][0]: index for index in furthest_first}

        targets = []
        for index, (note, offset) in named.items():
            written = self.semitones_above_c(note)
            spelling = self.spell(note)._replace(offset=f"{offset:+d}" if offset else "")
            hz = tuning.a4_hz * 2 ** ((steps_cents[index] + detuning_cents.get(note, 0.0)) / 1200)
            natural = is_natural(written) and nearest_to_note[note] == index
            targets.append(Target(str(spelling), hz, index, note, offset, natural, natural and written == 0, spelling))
        return targets
