"""A chord that is being tuned: when one is shown, and who should move."""

import statistics

from realtime_masp.music.chords import Chord, name_chord, nearest_notes
from realtime_masp.music.notes import note_to_hz, ratio_to_cents
from realtime_masp.music.scale import Scale
from realtime_masp.notes.frame import frames_in
from realtime_masp.tuner.reading import HOLD_S, Ensemble, Interval, Part, has_ended, judge, strength_after
from realtime_masp.tuner.voices import Tone

LOOK_EVERY_S = 0.1
# For so many looks running, the same notes make a chord. Fewer notes must last longer: no two players move together.
LOOKS_TO_SHOW, LOOKS_TO_SHRINK = 2, 6
KEPT_CENTS = 60.0  # so far from pure, a note keeps the name that it had
UNISON_CENTS = 50.0  # so near the drone, a tone is the drone or is being tuned to it
PARTIAL_CENTS = 4.0  # so near a multiple of a lower tone, a tone may be only its strong partial
DRONE_PARTIAL_CENTS = 1.5  # no player stays so near
DECIMALS = 0


class ChordListener:
    """Takes the tones at each look, and keeps the last chord that lasted until one note is played alone."""

    def __init__(self) -> None:
        self._chord: Chord | None = None
        self._tones: list[Tone] = []
        self._drone: Tone | None = None
        self._notes: tuple[int, ...] = ()
        self._looks = self._stale_looks = 0

    @property
    def is_sounding(self) -> bool:
        return self._chord is not None and not has_ended(self._silent_frames)

    @property
    def is_recent(self) -> bool:
        """It sounds, or did no longer ago than a breath between two chords."""
        return self._chord is not None and self._silent_frames < frames_in(HOLD_S)

    @property
    def _silent_frames(self) -> int:
        return self._stale_looks * frames_in(LOOK_EVERY_S)

    def look(self, tones: list[Tone], a4_hz: float, drone_hz: float | None) -> None:
        """The drone counts as a note whether the microphone hears it or not."""
        tones = [tone for tone in tones if tone.is_sure or not any(_may_be_partial(tone, other) for other in tones)]
        drone = Tone(drone_hz, 0.0) if drone_hz else None
        if drone and tones:
            played = [tone for tone in tones if abs(ratio_to_cents(tone.hz / drone.hz)) > UNISON_CENTS]
            if played != tones:  # the microphone hears the drone, and so its partials
                played = [tone for tone in played if not _may_be_partial(tone, drone, DRONE_PARTIAL_CENTS)]
            tones = sorted([drone, *played])
        if not (self.is_sounding or _are_several(tones)):
            tones = tones[:1]
        notes = self._named([tone.hz for tone in tones], a4_hz)
        self._looks, self._notes = self._looks + 1 if notes == self._notes else 1, notes
        shown = self._chord.notes if self._chord else ()
        is_remnant = len(notes) < len(shown) and self._stale_looks <= 2 * LOOKS_TO_SHRINK
        self._stale_looks += 1
        if notes and (notes == shown or self._looks >= (LOOKS_TO_SHRINK if is_remnant else LOOKS_TO_SHOW)):
            self._chord = name_chord(notes) if len(notes) > 1 else None
            self._tones, self._drone, self._stale_looks = tones, drone, 0

    def chord(self, scale: Scale, band_cents: float, *, pure: bool) -> Ensemble | None:
        """Judged by pure intervals if `pure` and it has a name, and else by the scale."""
        chord, tones = self._chord, self._tones
        if chord is None or not (strength := strength_after(self._silent_frames)):
            return None
        hz, pure = [tone.hz for tone in tones], pure and bool(chord.quality)
        root, from_pure = chord.notes.index(chord.root), chord.cents_from_pure(hz)
        if pure:
            anchor = tones.index(self._drone) if self._drone in tones else _anchor(tones, from_pure, root, band_cents)
            cents = [each - from_pure[anchor] for each in from_pure]
            doubts = [max(tone.doubt_cents, tones[anchor].doubt_cents) for tone in tones]
            root_hz = hz[anchor] / chord.ratios[anchor]
            offset_cents = scale.cents(root_hz, scale.nearest(note_to_hz(chord.root, scale.tuning.a4_hz)))
            names = [scale.spell(note, chord.key) for note in chord.notes]
        else:
            targets = [scale.nearest(each) for each in hz]
            cents = [scale.cents(each, target) for each, target in zip(hz, targets, strict=True)]
            doubts, offset_cents = [tone.doubt_cents for tone in tones], statistics.fmean(cents)
            names = [scale.spell(each.note, chord.key)._replace(offset=each.spelling.offset) for each in targets]
        parts = tuple(
            Part(
                names[place],
                judge(cents[place], band_cents, DECIMALS, doubt_cents=doubts[place]),
                cents[place],
                "drone" if tone == self._drone else "root" if place == root and chord.quality else "",
                has_ended(self._silent_frames),
                doubts[place],
            )
            for place, tone in enumerate(tones)
        )
        is_pair = len(tones) == 2 and all(part.verdict != "unsure" for part in parts)
        interval = Interval(chord.quality, from_pure[1], chord.beats_hz(hz)) if is_pair else None
        harmonics = chord.harmonics if pure else ()
        is_known = all(part.verdict != "unsure" for part in (parts[anchor : anchor + 1] if pure else parts))
        offset = offset_cents if is_known else None
        return Ensemble(parts, band_cents, DECIMALS, strength, interval, chord.title(scale), harmonics, offset)

    def _named(self, hz: list[float], a4_hz: float) -> tuple[int, ...]:
        """A note that lies between two names keeps the one that it had."""
        if (chord := self._chord) and len(hz) == len(chord.notes):
            moved = ratio_to_cents(hz[chord.notes.index(chord.root)] / note_to_hz(chord.root, a4_hz))
            if max(map(abs, [moved, *chord.cents_from_pure(hz)])) < KEPT_CENTS:
                return chord.notes
        return tuple(nearest_notes(hz, a4_hz))


def _are_several(tones: list[Tone]) -> bool:
    """Whether these cannot be one note. Only such tones take the needle's place."""
    sure = [tone for tone in tones if tone.is_sure]
    return not all(_may_be_partial(tone, sure[0]) for tone in sure[1:])


def _may_be_partial(tone: Tone, other: Tone, within_cents: float = PARTIAL_CENTS) -> bool:
    multiple = tone.hz / other.hz
    return multiple > 1.5 and abs(ratio_to_cents(multiple / round(multiple))) <= within_cents


def _anchor(tones: list[Tone], from_pure: list[float], root: int, band_cents: float) -> int:
    """The place of the note that stays where it is: the root, unless it is in doubt, or it alone is well out."""
    others = sorted((cents, place) for place, cents in enumerate(from_pure) if place != root and tones[place].is_sure)
    if not others:
        return root
    middle_cents, middle = others[len(others) // 2]
    agree = len(others) > 1 and others[-1][0] - others[0][0] <= band_cents
    return middle if not tones[root].is_sure or (agree and abs(middle_cents) > 2 * band_cents) else root
