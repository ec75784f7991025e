"""The line at the window's foot: the state in a word, then the facts, or what to do."""

import time

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QFrame, QHBoxLayout

from realtime_masp.live.status import Status
from realtime_masp.ui.shell.sources import source_name
from realtime_masp.ui.theme import TEXT_PX, Theme
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import ShortenedLabel, describe
from realtime_masp.ui.widgets.painted import LEFT, Painted, fill_round, write

_FACTS_EVERY_S = 1.0  # the delay wavers by a millisecond or two all the time

# The word for each state, and the job of its colour in the theme.
STATES = {
    "preparing": ("Preparing", "accent"),
    "running": ("Listening", "good"),
    "muted": ("Muted", "warning"),
    "too quiet": ("Too quiet", "warning"),
    "clipping": ("Clipping", "danger"),
    "reconnecting": ("Reconnecting", "danger"),
    "ended": ("Ended", "muted"),
    "failed": ("No sound", "danger"),
}


def state_word(status: Status, *, paused: bool) -> tuple[str, str]:
    if status.state == "running" and paused:
        return "Paused", "accent"
    if status.state == "running" and status.kind != "microphone":
        return "Playing", "good"
    return STATES[status.state]


def facts(status: Status) -> str:
    source = source_name(status)
    if not status.rate:
        return source
    source += f", {status.rate / 1000:g} kHz"
    if status.channels > 1:
        source += f", input {status.channel}"
    parts = [source, f"delay {status.delay_ms:.0f} ms", f"{status.dropped} dropped"]
    if status.dropped:
        parts[-1] = f"{status.dropped} samples dropped"
    if status.output_problem and status.audible:
        parts.insert(1, status.output_problem)
    return "   ·   ".join(parts)


class StateLamp(Painted[tuple[str, str]]):
    def draw(self, painter: QPainter, theme: Theme) -> None:
        word, job = self.shown
        fill_round(painter, QRectF(0, self.height() / 2 - 4, 8, 8), getattr(theme, job), 4)
        write(painter, QRectF(self.rect()).adjusted(15, 0, 0, 0), word, theme.text, TEXT_PX, LEFT)


class StatusLine(QFrame):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._shown_for: object = None
        self._shown_s = 0.0
        self.setProperty("role", "bottom")
        self.lamp = describe(StateLamp(context, STATES["preparing"]), "State", "What the input is doing")
        self.lamp.setFixedWidth(108)
        self.text = ShortenedLabel("muted")
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(14, 2, 8, 2)
        self.row.setSpacing(2)
        self.row.addWidget(self.lamp)
        self.row.addWidget(self.text, 1)

    def show_status(self, status: Status) -> None:
        state, now_s = state_word(status, paused=self._context.paused), time.monotonic()
        shown_for = state, status.name, status.channel, status.message
        if shown_for != self._shown_for or now_s - self._shown_s > _FACTS_EVERY_S:
            self._shown_for, self._shown_s = shown_for, now_s
            self.lamp.show_value(state)
            self.lamp.setAccessibleDescription(state[0])
            self.text.show_value(status.message if status.state in ("too quiet", "muted") else facts(status))
