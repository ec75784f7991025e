"""The fundamental filter, on the microphone or a file."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from realtime_masp.lessons.feedback import FeedbackGuard
from realtime_masp.lessons.fundamental_filter import FundamentalFilter
from realtime_masp.lessons.singer import singer
from realtime_masp.ui.classroom.sounding_view import PROSE_SCALE, TEXT_SCALE, TITLE_SCALE, Player
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Choice, Toggle, label

TEXT = (
    "Sing a vowel, open a recording or play the synthetic singer, then take the fundamental out. A filter follows "
    "the pitch and removes the lowest partials. The tracker hears only what is left, and the pitch stays."
)
QUESTION = "A filter will take the lowest partials out of this voice. What will happen to its pitch?"
FEEDBACK = "The microphone heard the speakers, so it is no longer played. Use headphones, or turn the speakers down."


class VoicePanel(QWidget):
    """The microphone is never played until the user asks, and then only through the feedback guard."""

    def __init__(self, context: Context, player: Player) -> None:
        super().__init__()
        self._context, self._player = context, player
        self.filter = FundamentalFilter()
        self._guarded_source: object = None
        title, text, self._state = label("A voice without its fundamental"), label(wrap=True), label(role="muted")
        self._text = text
        title.setProperty(TEXT_SCALE, TITLE_SCALE)
        text.setProperty(TEXT_SCALE, PROSE_SCALE)
        text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.without = Toggle("No fundamental (F)", "Take the fundamental out, or put it back", self._apply, key="F")
        self.how_many = Choice(
            "Partials to remove",
            "Choose how many of the voice's partials go",
            [("Partial 1", 1), ("Partials 1, 2", 2), ("Partials 1 to 3", 3)],
            self._choose_depth,
            key="D",
        )
        self.how_many.setMinimumContentsLength(12)
        self.monitor = Toggle(
            "Hear the microphone", "Play the filtered microphone. Use headphones", self._set_monitor, key="H"
        )
        heading, controls = QHBoxLayout(), QHBoxLayout()
        heading.addWidget(title, 1)
        heading.addWidget(self._state)
        for widget in (self.without, self.how_many, self.monitor):
            controls.addWidget(widget)
        controls.addStretch(1)
        for button in player.source_buttons("Singer", "Play a synthetic singer", singer, self):
            controls.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addLayout(heading)
        layout.addWidget(text, 1)
        layout.addLayout(controls)

    def start(self) -> None:
        self._player.listen(singer)
        self._set_monitor(False)

    def stop(self) -> None:
        self._context.session.set_filter(None)

    def hide_answers(self, hidden: bool) -> None:
        self._text.setText(QUESTION if hidden else TEXT)

    def refresh(self) -> None:
        session = self._context.session
        self.monitor.setEnabled(session.status.kind == "microphone")
        guard, pitch_hz, removed = self.filter.guard, self.filter.pitch_hz, self.filter.removed
        if guard and (guard.tripped or session.source is not self._guarded_source):
            self._set_monitor(False)
            if guard.tripped:
                self._context.notify(FEEDBACK, problem=True)
        self._state.setText(f"Removing all up to {removed * pitch_hz:.0f} Hz" if removed and pitch_hz else "")

    def _apply(self, without: bool) -> None:
        self.filter.removed = self.how_many.value() if without else 0

    def _choose_depth(self, _: int) -> None:
        self.without.show_value(True)
        self._apply(True)

    def _set_monitor(self, on: bool) -> None:
        session = self._context.session
        self.monitor.show_value(on)
        self._guarded_source = session.source
        self.filter = FundamentalFilter(self.filter.removed, FeedbackGuard() if on else None)
        session.set_filter(self.filter, monitor=on)
