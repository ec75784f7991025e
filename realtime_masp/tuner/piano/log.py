"""Measuring a piano's stiffness, saving its curve, and ticking off its keys."""

from pathlib import Path
from typing import NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.pianos import MAX_B, MIN_B, MIN_NOTES, Piano, delete_piano, rename_piano, save_piano
from realtime_masp.music.scale import Scale, Target
from realtime_masp.music.stretch import KEYS
from realtime_masp.tuner.piano.pitch import PianoPitch
from realtime_masp.tuner.piano.work import PianoWork
from realtime_masp.tuner.stiffness import Stiffness

SUGGESTED_NOTES = (33, 45, 57, 69, 81)  # A1 to A5. Higher strings have too few partials to measure well


class Summary(NamedTuple):
    """All that the piano's panel shows."""

    curve: Piano | None
    is_unsaved: bool  # the curve is of the measurements in hand
    measured: tuple[int, ...]
    present_cents: dict[int, float]  # of each key that was heard, on the curve's axis
    advice: str


class PianoLog:
    def __init__(self, path: Path | None) -> None:
        self.work, self.pitch = PianoWork(path), PianoPitch()
        self.is_measuring = False
        self.unmeasured: tuple[int, str] | None = None  # the newest note, while it has no measurement, and why
        self.curve_name = ""
        self._is_undone = False
        self._fitted: tuple[dict[int, float], Piano | None, str] = ({}, None, "")

    def configure(self, scale: Scale) -> None:
        name = scale.tuning.stretch if scale.piano else ""
        if self.curve_name and name != self.curve_name:
            self.pitch.forget()  # another piano
        self._scale, self.curve_name = scale, name
        self._keys = {each.note: each for each in scale.targets_between(20, 5000) if not each.offset_cents}
        self.pitch.configure(scale)

    # Ticks

    @property
    def tuned(self) -> set[int]:
        """The keys that were heard in tune with the targets now in force."""
        ticks = ((self._keys.get(note), hz) for note, hz in self.work.ticks(self.curve_name).items())
        return {key.note for key, hz in ticks if key and abs(self.pitch.target_for(key).hz / hz - 1) < 1e-6}

    def mark(self, key: Target, *, in_tune: bool) -> None:
        ticks = dict(self.work.ticks(self.curve_name))
        if in_tune and KEYS[0] <= key.note <= KEYS[-1] and not key.offset_cents:
            ticks[key.note] = key.hz
        elif not in_tune:
            ticks.pop(key.note, None)
        self.work.set_ticks(self.curve_name, ticks)

    def start_anew(self) -> None:
        self.work.set_ticks(self.curve_name, {})
        self.pitch.forget()

    # Measurements

    def set_measuring(self, on: bool) -> None:
        self.is_measuring, self.unmeasured = on, None

    def begin_note(self) -> None:
        self._is_undone = False

    def measure(self, note: int, stiffness: Stiffness) -> None:
        if not self.is_measuring or self._is_undone:
            return
        b = stiffness.b
        if not KEYS[0] <= note <= KEYS[-1]:
            self.unmeasured = note, "It is not on a piano's keyboard."
        elif b is None or not stiffness.is_sure:
            self.unmeasured = note, stiffness.obstacle
        elif not MIN_B <= b <= MAX_B:
            self.unmeasured = note, "Its partials are not stretched as a piano string's are."
        else:
            self.enter(note, b)

    def enter(self, note: int, b: float) -> None:
        earlier = {other: each for other, each in self.work.measured.items() if other != note}
        self.work.measured, self.unmeasured = earlier | {note: b}, None

    def undo(self) -> tuple[int, float]:
        """Forget the last measurement, and return it. Its note is measured again only if it is struck again."""
        *kept, last = self.work.measured.items()
        self.work.measured, self._is_undone, self.unmeasured = dict(kept), True, None
        return last

    # Curves. Each method raises UserError, and then has changed nothing.

    def save(self, name: str, *, replace: bool) -> None:
        save_piano(name, Piano.from_measurements(self.work.measured), replace=replace)
        self.work.measured, self.is_measuring = {}, False

    def rename(self, name: str) -> None:
        rename_piano(self.curve_name, name)
        self.work.set_ticks(name, self.work.ticks(self.curve_name))
        self.work.set_ticks(self.curve_name, {})
        self.curve_name = name

    def delete(self, name: str) -> None:
        delete_piano(name)
        self.work.set_ticks(name, {})

    # What is shown

    def label(self, note: int) -> str:
        return str(self._scale.spell(note).engraved())

    def summary(self) -> Summary:
        measured, in_force = self.work.measured, self._scale.piano
        is_unsaved = bool(measured) or self.is_measuring
        curve, problem = self._fit() if is_unsaved else (in_force, "")
        stretch, present = in_force.cents_by_note() if in_force else {}, self.pitch.cents_by_note(self.pitch.present_hz)
        return Summary(
            curve,
            is_unsaved,
            tuple(in_force.measurements() if in_force and not is_unsaved else measured),
            {note: round(cents + stretch.get(note, 0.0), 1) for note, cents in present.items()},
            problem or (self._measuring_advice() if is_unsaved else self._tuning_advice()),
        )

    def _fit(self) -> tuple[Piano | None, str]:
        """The curve of the measurements in hand, or why there is none. It is fitted once for each set of them."""
        if (measured := self.work.measured) != self._fitted[0]:
            try:
                self._fitted = measured, Piano.from_measurements(measured) if len(measured) >= MIN_NOTES else None, ""
            except UserError as error:
                self._fitted = measured, None, str(error)
        return self._fitted[1:]

    def _tuning_advice(self) -> str:
        if self.pitch.is_overpulling:
            return "Each flat key is aimed sharp. Go once from A0 to the top, then switch Overpull off and tune."
        if flat_cents := self.pitch.flat_cents:
            return f"This piano is about {flat_cents:.0f} cents flat. Press Overpull to raise its pitch in one pass."
        if self._scale.piano:
            return "The targets follow this curve. Press Measure to begin another piano."
        return "Press Measure, then play five notes, to fit a stretch curve to this piano."

    def _measuring_advice(self) -> str:
        measured = self.work.measured
        if self.unmeasured and self.is_measuring:
            note, obstacle = self.unmeasured
            return f"{self.label(note)} is not measured. {obstacle}"
        wanted = [note for note in SUGGESTED_NOTES if all(abs(note - done) > 5 for done in measured)]
        if wanted and self.is_measuring:
            step = f"Play {self.label(wanted[0])} and hold it, with one string sounding."
        elif len(measured) < MIN_NOTES:
            step = f"A curve needs at least {MIN_NOTES} notes. Press Measure to go on."
        else:
            step = "Name the piano and save it, or measure more notes."
        return f"{len(measured)} measured, {self.label(list(measured)[-1])} last. {step}" if measured else step
