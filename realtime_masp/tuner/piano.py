"""What the Tuner does for a piano: it measures the stiffness of its notes, and ticks off the keys that are in tune."""

from realtime_masp.music.pianos import MAX_B, MIN_B
from realtime_masp.music.scale import Scale, Target
from realtime_masp.music.stretch import KEYS
from realtime_masp.tuner.piano_work import PianoWork
from realtime_masp.tuner.stiffness import Stiffness


class PianoLog:
    def __init__(self) -> None:
        self.work = PianoWork()
        self.is_measuring = False
        self.unmeasured: tuple[int, str] | None = None  # the newest note, while it has no measurement, and why
        self._is_undone = False
        self._curve = ""
        self._targets_hz: dict[int, float] = {}

    def configure(self, scale: Scale) -> None:
        self._curve = scale.tuning.stretch if scale.piano else ""
        self._targets_hz = {each.note: each.hz for each in scale.targets_between(20, 5000) if not each.offset_cents}

    @property
    def tuned(self) -> set[int]:
        """The keys that were heard in tune with the targets now in force."""
        keys = self.work.tuned.get(self._curve, {})
        return {note for note, hz in keys.items() if abs(self._targets_hz.get(note, 0) / hz - 1) < 1e-6}

    def mark(self, key: Target, *, in_tune: bool) -> None:
        if in_tune and KEYS[0] <= key.note <= KEYS[-1] and not key.offset_cents:
            self.work.tuned.setdefault(self._curve, {})[key.note] = key.hz
        elif not in_tune:
            self.work.tuned.get(self._curve, {}).pop(key.note, None)

    def unmark_all(self) -> None:
        self.work.tuned.pop(self._curve, None)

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
            self.work.measured.pop(note, None)  # keeps them in the order played
            self.work.measured[note], self.unmeasured = b, None

    def undo(self) -> None:
        """Forget the note that was measured last. It is measured again only if it is struck again."""
        if self.work.measured:
            self.work.measured.popitem()
            self._is_undone, self.unmeasured = True, None
