"""The ready lessons: what to listen for, and a button for each of their sounds."""

from functools import partial

from PyQt6.QtCore import pyqtSignal

from realtime_masp.lessons.demos import DEFAULT_DEMO, DEMOS, Demo, Passage
from realtime_masp.ui.classroom.sounding_view import Player, ProsePanel
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, ShortenedLabel, Toggle, describe, label
from realtime_masp.ui.widgets.keys import bind_key, bind_keys

NAMES = list(DEMOS)


class LessonPanel(ProsePanel):
    """A lesson plays its passages in turn, until one of them is held."""

    lesson_changed = pyqtSignal(arguments=[])

    def __init__(self, context: Context, player: Player) -> None:
        super().__init__(context, player)
        self.name = DEFAULT_DEMO
        self.held: int | None = None
        self._count, self._hint = label(role="muted"), ShortenedLabel("muted")
        self._back = Button("‹ Back", "Previous lesson", partial(self.step, -1), key="Left")
        self._next = Button("Next ›", "Next lesson", partial(self.step, 1), key="Right")
        # A presenter's clicker sends these.
        bind_key(self, "PgUp", "Previous lesson", self._back.click)
        bind_key(self, "PgDown", "Next lesson", self._next.click)
        bind_keys(self, "Hold the lesson's next or previous sound", self._step_passage, {"Down": 1, "Up": -1})
        bind_key(self, "F", "Take the fundamental out, or put it back", self._toggle_fundamental)
        self._in_turn = Toggle("Play in turn", "Play the lesson's sounds in turn", lambda _: self.hold(None), key="A")
        self.passage_buttons = [
            self._passage_button(index) for index in range(max(len(d.passages) for d in DEMOS.values()))
        ]
        steps = self._count, self._back, self._next
        self.lay_out(*self.passage_buttons, 8, (self._hint, 1), self._in_turn, beside_title=steps)

    @property
    def demo(self) -> Demo:
        return DEMOS[self.name]

    @property
    def passage(self) -> Passage:
        return self.demo.passages[self._sounding]

    @property
    def _sounding(self) -> int:
        return self.demo.locate(self._player.position_s)[0] if self.held is None else self.held

    def start(self) -> None:
        self.open(self.name)

    def open(self, name: str) -> None:
        self.name, place = name, NAMES.index(name)
        self._count.setText(f"Lesson {place + 1} of {len(NAMES)} ")
        self._back.setEnabled(place > 0)
        self._next.setEnabled(place < len(NAMES) - 1)
        for index, button in enumerate(self.passage_buttons):
            button.setVisible(index < len(self.demo.passages))
        self.show_words()
        self.hold(None)
        self.lesson_changed.emit()

    def show_words(self) -> None:
        demo, hidden = self.demo, self.hides_answers
        self.title.show_value("What do you hear?" if hidden else demo.title)
        self.text.setText(demo.question if hidden else demo.text)
        self._hint.show_value(
            "Space pauses." + " F: fundamental out or in." * (demo.compares_fundamental and not hidden)
        )
        for number, (button, passage) in enumerate(zip(self.passage_buttons, demo.passages, strict=False), 1):
            button.setText(f"Sound {number}" if hidden else passage.caption)
            describe(button, button.text(), "Hold this sound", str(number))

    def step(self, by: int) -> None:
        self.open(NAMES[NAMES.index(self.name) + by])

    def hold(self, index: int | None) -> None:
        """Stay on one passage, or with None play them all from the first."""
        self.held = index
        self._player.play(self.demo.score if index is None else self.demo.passages[index].score, afresh=index is None)
        self.refresh()

    def refresh(self) -> None:
        self._in_turn.show_value(self.held is None)
        for index, button in enumerate(self.passage_buttons):
            button.show_value(index == self._sounding)

    def _passage_button(self, index: int) -> Toggle:
        return Toggle("Sound", "Hold one of the lesson's sounds", lambda _: self.hold(index), key=str(index + 1))

    def _step_passage(self, by: int) -> None:
        self.hold((self._sounding + by) % len(self.demo.passages))

    def _toggle_fundamental(self) -> None:
        if self.demo.compares_fundamental:
            self.hold(0 if self._sounding else 1)
