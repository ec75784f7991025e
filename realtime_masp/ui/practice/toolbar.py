"""What to sing, how, and the button that starts it."""

from pathlib import Path

from PyQt6.QtWidgets import QWidget

from realtime_masp.audio.files import SUFFIXES
from realtime_masp.practice.exercises import EXERCISES
from realtime_masp.practice.opening import SCORE_SUFFIXES
from realtime_masp.practice.plan import has_others
from realtime_masp.practice.records import FREE, SPEAKING
from realtime_masp.practice.workflow.choice import RANGE
from realtime_masp.practice.workflow.machine import Workflow
from realtime_masp.storage.text import printable
from realtime_masp.ui.practice.options import OptionsButton
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, Slider, label
from realtime_masp.ui.widgets.dialogs import ask_open_path
from realtime_masp.ui.widgets.keys import bind_keys
from realtime_masp.ui.widgets.layout import STRETCH, grouped, row

ASK = "ask"
BALANCE_STEP = 0.05
_PATTERNS = " ".join(f"*{suffix}" for suffix in (*SCORE_SUFFIXES, *sorted(SUFFIXES)))
_SONG_FILES = f"Scores and recordings ({_PATTERNS});;All files (*)"
_OTHERS = (("Free singing", FREE), ("Range test", RANGE), ("Speaking pitch", SPEAKING))


class Toolbar(QWidget):
    def __init__(self, context: Context, workflow: Workflow) -> None:
        super().__init__()
        self._workflow = workflow
        self._listed: object = None
        self.melody = Choice("Melody", "Choose what to sing", [], self._choose, key="M")
        self.part = Choice("Part", "Choose your part", [], self._choose_part, key="V")
        self.options = OptionsButton(context, workflow)
        tip = "From your own line alone to the others alone. [ and ] move it"
        self.balance = Slider("Balance", tip, (0, 1), workflow.set_balance, step=BALANCE_STEP)
        bind_keys(self.balance, "Hear more of your own line, or of the others", self.balance.nudge, {"[": -2, "]": 2})
        self._balancing = grouped(
            row(label("My line", "muted"), (self.balance, 100), label("Others", "muted"), STRETCH)
        )
        self.start = Button("Start", "Start or stop", workflow.start_or_stop, key="S")
        self.start.setCheckable(True)
        self.start.setMinimumWidth(96)

        for widget, least_px, most_px in ((self.melody, 110, 280), (self.part, 80, 200), (self.balance, 60, 140)):
            widget.setMinimumWidth(least_px)
            widget.setMaximumWidth(most_px)
        self.options.setMinimumWidth(96)
        choices = (self.melody, 280), (self.part, 200), self.options
        self.setLayout(row(*choices, 8, (self._balancing, 240), STRETCH, self.start))

    def show_choice(self) -> None:
        choice = self._workflow.choice
        what, reference = choice.what, choice.reference
        if self._listed != (what, reference):
            self._listed = what, reference
            own = [(printable(what.name), what)] if isinstance(what, Path) else []
            exercises = [(exercise.title, name) for name, exercise in EXERCISES.items()]
            self.melody.set_options([*own, ("Open a song…", ASK), *exercises, *_OTHERS])
            self.part.set_options((name, number) for number, name in enumerate(reference.parts if reference else (), 1))
        self.melody.show_value(what)
        self.part.show_value(reference and reference.part)
        self.part.setVisible(self.part.count() > 1)
        self.options.show_choice(choice)
        self.options.setVisible(what != RANGE)
        self.balance.show_value(choice.options.balance)
        self._balancing.setVisible(reference is not None and has_others(reference) and choice.options.mode != "alone")

    def show_action(self) -> None:
        action = self._workflow.action
        self.start.setText(action)
        self.start.setChecked(action == "Stop")
        for widget in (self.melody, self.part, self.options):
            widget.setEnabled(action != "Stop")

    def _choose(self, what: str | Path) -> None:
        chosen = ask_open_path(self, "Open a song", _SONG_FILES) if what == ASK else what
        if chosen and (what == ASK or not isinstance(what, Path)):
            self._workflow.choose(chosen)
        else:
            self._workflow.rest()  # the song that is open, with its part
        self.show_choice()  # the one before, until the other has opened

    def _choose_part(self, part: int) -> None:
        choice = self._workflow.choice
        self._workflow.choose(choice.what, part, choice.reference.verse if choice.reference else 1)
