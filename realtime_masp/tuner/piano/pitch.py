"""Where a piano's keys stand. That tells which key a note is, however flat the piano, and how far to overpull it."""

import statistics
from dataclasses import replace
from functools import cache

import numpy as np

from realtime_masp.music.notes import A4
from realtime_masp.music.scale import Scale, Target
from realtime_masp.music.stretch import KEYS, stretch_cents, typical_inharmonicity

REACH_SEMITONES = 2
NEIGHBOURS = 3  # a key that has not been heard is expected as far off as the median of so many
# Pianos go flat, so a note this much sharper than expected is soon likelier to be the next key: from 33 cents on.
LIKELY_SHARP_CENTS, SHARP_COST = 15.0, 2.0
AT_PITCH_COST = 10.0  # in cents. Any key may be in tune, whatever its neighbours are
SAME_STRING_CENTS = 20.0

FAR_CENTS = 8.0  # a piano that is so flat wants a pitch raise before it is tuned
# The share of a rise that a string loses again as the others are pulled up, and the most that it is asked to bear.
_BASS_TOP, _TREBLE_BOTTOM = 47, 76
_OVERPULL = ((0.15, 10.0), (0.25, 25.0), (0.33, 25.0))


class PianoPitch:
    def __init__(self) -> None:
        self.found_hz: dict[int, float] = {}  # by MIDI note, before it was tuned
        self.present_hz: dict[int, float] = {}
        self.is_overpulling = False
        self._keys: dict[int, Target] = {}
        self._current: int | None = None

    def configure(self, scale: Scale) -> None:
        self._scale, targets = scale, scale.targets_between(0, np.inf)
        is_twelve = not any(target.offset_cents for target in targets)
        self._keys = {each.note: each for each in targets if is_twelve and KEYS[0] <= each.note <= KEYS[-1]}

    @property
    def has_keys(self) -> bool:
        """Whether the scale is one that a keyboard can play."""
        return bool(self._keys)

    def forget(self) -> None:
        self.found_hz, self.present_hz, self._current, self.is_overpulling = {}, {}, None, False

    def set_overpull(self, on: bool) -> None:
        """Each pass starts from where the keys stand now."""
        self.is_overpulling = on
        if on:
            self.found_hz = dict(self.present_hz)

    def hear(self, key: Target, hz: float) -> None:
        """Take a reading that has lasted."""
        if key.note not in self._keys:
            return
        if key.note not in self.found_hz:
            for other in range(key.note - REACH_SEMITONES, key.note + REACH_SEMITONES + 1):
                if other in self.found_hz and abs(1200 * np.log2(self.found_hz[other] / hz)) < SAME_STRING_CENTS:
                    del self.found_hz[other], self.present_hz[other]  # a lock has shown that it was this key
            self.found_hz[key.note] = hz
        self.present_hz[key.note], self._current = hz, key.note

    def cents_by_note(self, hz_by_note: dict[int, float]) -> dict[int, float]:
        """From the targets, without overpull."""
        return {note: self._scale.cents(hz, self._keys[note]) for note, hz in hz_by_note.items() if note in self._keys}

    @property
    def flat_cents(self) -> float:
        """By how much the piano was found flat, if it is far enough to want a pitch raise; else 0."""
        cents = -statistics.median(self.cents_by_note(self.found_hz).values() or [0.0])
        return cents if cents >= FAR_CENTS else 0.0

    def key_of(self, hz: float) -> Target:
        nearest = self._scale.nearest(hz)
        notes = range(nearest.note - REACH_SEMITONES, nearest.note + REACH_SEMITONES + 1)
        keys = [self._keys[note] for note in notes if note in self._keys]
        return min(keys, key=lambda key: self._surprise(key, hz), default=nearest)

    def target_for(self, key: Target) -> Target:
        """The key's own, but while overpulling as much higher as it will fall back."""
        if not self.is_overpulling or key.note not in self._keys:
            return key
        found_hz = self.found_hz.get(key.note)
        flat_cents = -(self._scale.cents(found_hz, key) if found_hz else self._expected_cents(key))
        share, most_cents = _OVERPULL[(key.note > _BASS_TOP) + (key.note >= _TREBLE_BOTTOM)]
        return replace(key, hz=key.hz * 2 ** (min(max(share * flat_cents, 0), most_cents) / 1200))

    def _surprise(self, key: Target, hz: float) -> float:
        """In cents from the nearest pitch at which this key could be expected."""
        cents, own = self._scale.cents(hz, key), (self.found_hz.get(key.note), self.present_hz.get(key.note))
        known = [self._scale.cents(each, key) for each in own if each]
        if known and key.note == self._current:  # its pin may have been turned since, towards the target
            ends = [*known, self._scale.cents(self.target_for(key).hz, key)]
            known.append(min(max(cents, min(ends)), max(ends)))
        surprises = [_cost(cents - each) for each in (*known, self._expected_cents(key))]
        return min(*surprises, AT_PITCH_COST + _cost(cents - self._stretch_cents(key.note)))

    def _expected_cents(self, key: Target) -> float:
        near = sorted(self.found_hz, key=lambda note: abs(note - key.note))[:NEIGHBOURS]
        found = self.cents_by_note({note: self.found_hz[note] for note in near})
        drifts = [cents - self._stretch_cents(note) for note, cents in found.items()]
        return statistics.median(drifts or [0.0]) + self._stretch_cents(key.note)

    def _stretch_cents(self, note: int) -> float:
        """How sharp of its target a well-tuned treble lies, until the targets have a curve."""
        return 0.0 if self._scale.piano else max(_typical_stretch_cents()[note], 0.0)


def _cost(sharp_cents: float) -> float:
    return abs(sharp_cents) + SHARP_COST * max(sharp_cents - LIKELY_SHARP_CENTS, 0)


@cache
def _typical_stretch_cents() -> dict[int, float]:
    cents = stretch_cents({A4: float(typical_inharmonicity(np.array([A4]))[0])})
    return dict(zip(KEYS.tolist(), cents.tolist(), strict=True))
