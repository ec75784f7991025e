"""How the melody is sung. The controls are out of sight, behind one button that says what is set."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QFormLayout, QFrame, QWidget

from realtime_masp.music.notes import signed
from realtime_masp.practice.plan import KEYS, SPEEDS
from realtime_masp.practice.records import SPEAKING
from realtime_masp.practice.reference import Reference, words
from realtime_masp.practice.workflow.choice import Choice as Chosen
from realtime_masp.practice.workflow.machine import Workflow
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import setting_number
from realtime_masp.ui.widgets.controls import Button, Choice, Toggle, give_key, label, literal, work
from realtime_masp.ui.wording import clock

_MODES = {"along": "Sing along", "repeat": "Listen, repeat", "alone": "No guide"}


class OptionsButton(Button):
    """The key of each control opens the sheet at that control."""

    def __init__(self, context: Context, workflow: Workflow) -> None:
        super().__init__("Options", "Key, speed, loop and guide, and what counts as in tune", self.open, key="O")
        self._context, self._workflow = context, workflow
        self._reference: Reference | None = None
        self.sheet = QFrame(self, Qt.WindowType.Popup)
        self.sheet.setProperty("role", "panel")
        self._form = QFormLayout(self.sheet)

        def choice(name: str, tip: str, key: str, field: str, options: Any = ()) -> Choice:
            return self._add(name, Choice(name, tip, options, partial(self._set, field)), key)

        def number(name: str, setting: str, unit: str, key: str | None = None) -> QWidget:
            return self._add(name, setting_number(context, f"practice.{setting}", name, step=5, unit=unit), key)

        keys = [(f"{signed(key)} semitone{'s' * (abs(key) > 1)}" if key else "As written", key) for key in KEYS]
        self.verse = choice("Verse", "Choose the verse whose words are shown", "W", "verse")
        self.key = choice("Key", "Transpose the melody", "K", "key", keys)
        speeds = [(f"{100 * speed:.0f} %", speed) for speed in SPEEDS]
        self.speed = choice("Speed", "Slow the melody down, or speed it up", "T", "speed", speeds)
        self.phrase = choice("Loop", "Sing it all, or loop one phrase", "H", "phrase")
        self.first_bar = choice("From bar", "Loop from this bar", "F", "first_bar")
        self.last_bar = choice("To bar", "Loop up to the end of this bar", "J", "last_bar")
        modes = [(text, mode) for mode, text in _MODES.items()]
        self.mode = choice("Guide", "Sing with the guide, after each phrase of it, or without it", "G", "mode", modes)
        self.drone = self._add(
            "", Toggle("Drone", "Hold the keynote under the melody", partial(self._set, "drone")), "D"
        )
        self._in_tune = number("In tune", "in_tune_cents", "cents", "I")
        self._band = number("Low edge", "speaking_low_hz", "Hz", "B"), number("High edge", "speaking_high_hz", "Hz")
        self.phrase.setMinimumWidth(220)

    def open(self, at: QWidget | None = None) -> None:
        if at is None or at.isVisibleTo(self.sheet):
            self.sheet.adjustSize()
            self.sheet.move(self.mapToGlobal(QPoint(0, self.height())))
            self.sheet.show()
            at.setFocus(Qt.FocusReason.TabFocusReason) if at else self.sheet.focusNextChild()

    def show_choice(self, choice: Chosen) -> None:
        reference, options, is_speech = choice.reference, choice.options, choice.what == SPEAKING
        bars = reference.bars if reference else ()
        if reference and reference is not self._reference:
            self.verse.set_options((str(verse), verse) for verse in range(1, reference.verses + 1))
            self.phrase.set_options([("None", None), *_loops(reference)])
            for each in (self.first_bar, self.last_bar):
                each.set_options([("–", None), *_bars(reference)])
        self._reference = reference
        first, last = options.bars or (None, None)
        for control, value, is_shown in (
            (self.verse, reference and reference.verse, reference and reference.verses > 1),
            (self.key, options.key, reference),
            (self.speed, options.speed, reference),
            (self.phrase, options.phrase, reference),
            (self.first_bar, first, bars),
            (self.last_bar, last, bars),
            (self.mode, options.mode, reference),
            (self.drone, options.drone, reference),
        ):
            control.show_value(value)
            self._form.setRowVisible(control, bool(is_shown))
        for box in (self._in_tune, *self._band):
            self._form.setRowVisible(box, is_speech == (box in self._band))
        settings = [
            f"verse {reference.verse}" if reference and reference.verse > 1 else "",
            f"key {signed(options.key)}" * bool(options.key),
            f"{self.speed.currentText()} speed" * (options.speed != 1),
            "" if options.phrase is None else f"phrase {options.phrase + 1}",
            f"bars {bars[options.bars[0]].number} to {bars[options.bars[1]].number}" if options.bars and bars else "",
            _MODES[options.mode].lower() * (options.mode != "along"),
            "drone" * options.drone,
        ]
        text = " · ".join(filter(None, settings)) if reference else ""
        if is_speech:
            text = "band {} to {} Hz".format(*self._context.config.practice.speaking_band_hz)
        self.setText(literal(text[:1].upper() + text[1:] or "Options") + "  ▾")
        self.setAccessibleDescription(text or "As written")

    def _add(self, name: str, control: Any, key: str | None) -> Any:
        self._form.addRow(label(name, "muted"), control)
        if key:
            give_key(control, key, self, work if isinstance(control, Toggle) else self.open)
        return control

    def _set(self, field: str, value: Any) -> None:
        """A phrase and a span of bars exclude each other."""
        chosen, changes = self._workflow.choice, {field: value}
        if not (reference := chosen.reference):
            return
        if field == "verse":
            self._workflow.choose(chosen.what, reference.part, value, options=chosen.options)
            return
        first, last = chosen.options.bars or (0, len(reference.bars) - 1)
        if field == "phrase":
            changes["bars"] = None
        elif field.endswith("_bar") and value is None:
            changes = {"bars": None}
        elif field.endswith("_bar"):
            bars = (value, max(last, value)) if field == "first_bar" else (min(first, value), value)
            changes = {"phrase": None, "bars": bars}
        self._workflow.set_options(replace(chosen.options, **changes))


def _loops(reference: Reference) -> Iterator[tuple[str, int]]:
    for number, phrase in enumerate(reference.phrases):
        notes = reference.notes[phrase.start : phrase.stop]
        text = words(notes).split()
        yield f"Phrase {number + 1}  {clock(notes[0].start)}  {' '.join(text[:6])}".strip(), number


def _bars(reference: Reference) -> Iterator[tuple[str, int]]:
    """A bar that is played again is told from its first time."""
    times: dict[str, int] = {}
    for at, bar in enumerate(reference.bars):
        times[bar.number] = times.get(bar.number, 0) + 1
        yield bar.number + f"  (time {times[bar.number]})" * (times[bar.number] > 1), at
