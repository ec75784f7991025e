"""What to sing, and how."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QFileDialog, QHBoxLayout, QWidget

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.practice.exercises import EXERCISES
from realtime_masp.practice.opening import SCORE_SUFFIXES
from realtime_masp.practice.plan import KEYS, SPEEDS, Options
from realtime_masp.practice.reference import Reference, words
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import setting_number
from realtime_masp.ui.widgets.controls import Button, Choice, Toggle, label
from realtime_masp.ui.wording import clock, signed

ASK, FREE, RANGE, SPEAKING = "ask", "free", "range", "speaking"  # beside the exercises' names, and a file's path
_OTHERS = (("Free singing", FREE), ("Range test", RANGE), ("Speaking pitch", SPEAKING))
_MODES = (("Sing along", "along"), ("Listen, repeat", "repeat"), ("No guide", "alone"))


class Toolbar(QWidget):
    def __init__(
        self,
        context: Context,
        on_choose: Callable[[str | Path, int | None], object],
        on_options: Callable[[], object],
        on_start: Callable[[], object],
    ) -> None:
        super().__init__()

        def option(name: str, tip: str, options: list[tuple[str, Any]], key: str) -> Choice:
            return Choice(name, tip, options, lambda _: on_options(), key=key)

        self.melody = Choice("Melody", "Choose what to sing", [], lambda what: on_choose(what, None), key="M")
        self.part = Choice(
            "Part", "Choose the part of the MIDI file", [], lambda part: on_choose(self.melody.value(), part), key="V"
        )
        keys = [(f"Key {signed(key)}" if key else "Own key", key) for key in KEYS]
        self.key = option("Key", "Transpose the melody, in semitones", keys, "K")
        self.speed = option("Speed", "Slow the melody down, or speed it up", [(f"{s:.0%}", s) for s in SPEEDS], "T")
        self.phrase = option("Phrase", "Sing it all, or loop one phrase", [], "H")
        self.mode = option("Guide", "Sing with the guide, after each phrase of it, or without it", list(_MODES), "G")
        self.drone = Toggle("Drone", "Hold the keynote under the melody", lambda _: on_options(), key="D")
        self.start = Button("Start", "Start or stop", on_start, key="S")
        self.start.setCheckable(True)
        self.start.setMinimumWidth(96)
        self._options: list[QWidget] = [self.key, self.speed, self.phrase, self.mode, self.drone]
        self._band: list[QWidget] = [
            label("Band", "muted"),
            setting_number(context, "practice.speaking_low_hz", "Low edge", step=5, unit="Hz", key="B"),
            setting_number(context, "practice.speaking_high_hz", "High edge", step=5, unit="Hz"),
        ]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for choice, least_px, most_px in (
            (self.melody, 110, 260),
            (self.part, 70, 200),
            (self.key, 96, 110),
            (self.speed, 76, 84),
            (self.phrase, 84, 220),
            (self.mode, 110, 140),
        ):
            choice.setMinimumWidth(least_px)
            choice.setMaximumWidth(most_px)
            row.addWidget(choice, most_px)
        for widget in (self.drone, *self._band):
            row.addWidget(widget)
        row.addStretch(1)
        row.addWidget(self.start)

    @property
    def options(self) -> Options:
        return Options(
            self.key.value(), self.speed.value(), self.phrase.value(), self.mode.value(), self.drone.isChecked()
        )

    def show_melody(self, what: str | Path, reference: Reference | None, options: Options) -> None:
        own = [(what.name, what)] if isinstance(what, Path) else []
        exercises = [(exercise.title, name) for name, exercise in EXERCISES.items()]
        self.melody.set_options([*own, ("A MIDI file or a recording…", ASK), *exercises, *_OTHERS])
        self.melody.show_value(what)
        self.part.setVisible(bool(reference and len(reference.parts) > 1))
        for widget in self._options:
            widget.setVisible(reference is not None)
        for widget in self._band:
            widget.setVisible(what == SPEAKING)
        self.phrase.set_options([("Whole", None), *(_loops(reference) if reference else ())])
        if reference:
            self.part.set_options((name, number) for number, name in enumerate(reference.parts, 1))
            self.part.show_value(reference.part)
        for choice, value, usual in (
            (self.key, options.key, 0),
            (self.speed, options.speed, 1),
            (self.phrase, options.phrase, None),
            (self.mode, options.mode, "along"),
        ):
            choice.show_value(value)
            if choice.currentIndex() < 0:
                choice.show_value(usual)
        self.drone.show_value(options.drone)

    def show_state(self, text: str, *, is_running: bool) -> None:
        self.start.setText(text)
        self.start.setChecked(is_running)
        for widget in (self.melody, self.part, *self._options):
            widget.setEnabled(not is_running)


def ask_for_melody(parent: QWidget) -> Path | None:
    kinds = " ".join(f"*{suffix}" for suffix in (*SCORE_SUFFIXES, *sorted(SUFFIXES)))
    name, _ = QFileDialog.getOpenFileName(parent.window(), "Open a melody", "", f"Melodies ({kinds});;All files (*)")
    return Path(name) if name else None


def _loops(reference: Reference) -> Iterator[tuple[str, int]]:
    for number, phrase in enumerate(reference.phrases):
        notes = reference.notes[phrase.start : phrase.stop]
        text = words(notes[:8])
        yield f"Loop {number + 1}  {clock(notes[0].start)}  {text}".strip(), number
