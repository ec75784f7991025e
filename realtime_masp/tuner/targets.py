"""Which target a note is measured against: the nearest, a lock, an open string, its twelfth fret or a piano's key."""

import math
from dataclasses import replace

from realtime_masp.music.instruments import chosen_instrument, instrument_name
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.scale import Scale, Target
from realtime_masp.settings.config import Config
from realtime_masp.tuner.piano.pitch import PianoPitch
from realtime_masp.tuner.reading import Fret

STICKINESS = 0.1  # of the step between two targets, by which the other must be nearer before the name changes
OPEN_CENTS = 70.0  # further from every open string is a stopped note
FRET_CENTS = 50.0
LEAP_CENTS = 100.0  # a peg moves a string by less from one reading to the next
LOCKED_CENTS = (-150.0, 70.0)  # from a lock, within which a note is taken for the locked one. Strings go flat


class TargetChooser:
    """One set of settings. `take` gives it each reading of the held note."""

    def __init__(self, config: Config, scale: Scale, piano: PianoPitch) -> None:
        instrument = chosen_instrument(config)
        self.strings = [scale.find(note) for note in instrument.strings]
        self.lock = scale.find(config.tuner.lock) if config.tuner.lock else None
        self.is_piano = instrument_name(config) == "piano"
        self.follows_strings = bool(self.strings) and config.tuner.follow == "strings"
        self.target: Target | None = None
        self.heard: Target | None = None
        self.fret: Fret | None = None
        self._scale, self._piano = scale, piano
        self._has_frets = instrument.kind == "plain" and not instrument.pure_fifths and self.follows_strings
        self._hz: float | None = None
        self._open: Fret | None = None  # the open string that was heard last

    def take(self, hz: float, *, is_onset: bool) -> Target:
        scale = self._scale
        if self.is_piano and self._piano.has_keys:
            if is_onset or self.heard is None or abs(scale.cents(hz, self.heard)) > -LOCKED_CENTS[0]:
                self.heard = self.lock if self.lock and self._is_locked_note(hz) else self._piano.key_of(hz)
        else:
            self.heard = _stuck(None if is_onset else self.heard, scale.nearest(hz), hz)
        was_fret, self.fret = self.fret, self._fret_of(hz) if self._has_frets else None
        if self.fret:
            octave_hz = 2 * (self.fret.open_hz or self.fret.string.hz)
            self.target = replace(scale.nearest(2 * self.fret.string.hz), hz=octave_hz)
        elif self.is_piano:
            self.target = self._piano.target_for(self.lock or self.heard)
        elif self.follows_strings and not self.lock:
            self.target = _stuck(None if was_fret else self.target, _nearest(self.strings, hz), hz)
        else:
            self.target = self.lock or self.heard
        self._hz = hz
        return self.target

    def own_target(self, hz: float) -> Target | None:
        """The open string or the key whose tuning this reading shows. None for a stopped note, or another key."""
        if self.is_piano:
            return self.target if self.lock in (None, self.heard) else None
        if self.lock in self.strings and self._is_locked_note(hz):
            return self.lock
        return self._open_string(hz)

    def _is_locked_note(self, hz: float) -> bool:
        return self.lock is not None and LOCKED_CENTS[0] < self._scale.cents(hz, self.lock) < LOCKED_CENTS[1]

    def _open_string(self, hz: float) -> Target | None:
        string = _nearest(self.strings, hz) if self.strings else None
        return string if string and abs(self._scale.cents(hz, string)) <= OPEN_CENTS else None

    def _fret_of(self, hz: float) -> Fret | None:
        """A slack string passes the octaves of others on its way up, so only a leap reaches a fret."""
        string = self._open_string(hz / 2)
        if string and self.lock in (None, string) and (self.lock or not self._open_string(hz)):
            fret = self._open if self._open and self._open.string == string else Fret(string, None)
            has_leapt = self._hz is None or abs(ratio_to_cents(hz / self._hz)) > LEAP_CENTS
            if (has_leapt or self.fret) and abs(ratio_to_cents(hz / 2 / (fret.open_hz or string.hz))) < FRET_CENTS:
                return fret
        if string := self._open_string(hz):
            self._open = Fret(string, hz)
        return None


def _nearest(targets: list[Target], hz: float) -> Target:
    return min(targets, key=lambda target: abs(math.log(hz / target.hz)))


def _stuck(current: Target | None, nearest: Target, hz: float) -> Target:
    """Keeps the name from flickering while a pitch lies halfway between two targets."""
    if current is None or current is nearest:
        return nearest
    gain = abs(math.log(hz / current.hz)) - abs(math.log(hz / nearest.hz))
    return nearest if gain > STICKINESS * abs(math.log(current.hz / nearest.hz)) else current
