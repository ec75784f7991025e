"""The line at the window's foot: the state in a word, then the facts, or what to do."""

import time

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QFrame, QSizePolicy

from realtime_masp.live.ranges import range_name
from realtime_masp.live.status import Status
from realtime_masp.music.notes import signed
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from realtime_masp.settings.tuning import Tuning
from realtime_masp.storage.paths import path_of
from realtime_masp.ui.shell.sources import source_name
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import ShortenedLabel
from realtime_masp.ui.widgets.keys import key_name
from realtime_masp.ui.widgets.layout import row
from realtime_masp.ui.widgets.painted import LEFT, Painted, fill_round, write

_SET_UP_MAX_PX = 300
_FACTS_EVERY_S = 1.0  # the delay wavers by a millisecond or two all the time

# The word for each state, and the job of its colour in the theme.
STATES = {
    "preparing": ("Preparing", "accent"),
    "running": ("Listening", "good"),
    "muted": ("Muted", "warning"),
    "too quiet": ("Too quiet", "warning"),
    "clipping": ("Clipping", "danger"),
    "out of range": ("Out of range", "warning"),
    "reconnecting": ("Reconnecting", "danger"),
    "ended": ("Ended", "muted"),
    "failed": ("No sound", "danger"),
}


def state_word(status: Status, *, paused: bool) -> tuple[str, str]:
    if paused and status.state in ("running", "too quiet", "out of range"):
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


def advice(status: Status, *, paused: bool) -> str:
    """What to do, for a state that has no notice, or whose notice has been dismissed."""
    if paused and status.kind == "microphone" and not status.has_no_input:
        return f"The picture is held{', but the take goes on' if status.recording else ''}. Space resumes."
    if status.state == "ended":
        return f"The microphone is off: {key_name('Ctrl+E')} goes back to it. Space plays this again."
    return "" if status.state in ("running", "preparing") else status.message


def set_up(heard: Config, scale: Scale) -> str:
    """Whatever makes a note read otherwise than usual, wherever it was set."""
    tuning, usual, narrowed = scale.tuning, Tuning(), range_name(heard, scale)
    parts = {
        f"Range {narrowed}": bool(narrowed),
        f"A4 = {tuning.a4_hz:g} Hz": tuning.a4_hz != usual.a4_hz,
        f"{path_of(tuning.temperament).stem} on {tuning.tonic}": tuning.temperament != usual.temperament,
        f"transposed {signed(tuning.transpose)}": tuning.transpose != usual.transpose,
        "pure fifths": scale.has_pure_fifths,
        "piano stretch": scale.piano is not None,
        f"clock {signed(tuning.clock_ppm)} ppm": tuning.clock_ppm != usual.clock_ppm,
    }
    return " · ".join(text for text, differs in parts.items() if differs)


class StateLamp(Painted[tuple[str, str]]):
    def draw(self, painter: QPainter, theme: Theme) -> None:
        (word, job), em = self.shown, self.em
        fill_round(painter, QRectF(0, self.height() / 2 - 0.3 * em, 0.6 * em, 0.6 * em), theme.named(job), 0.3 * em)
        write(painter, QRectF(self.rect()).adjusted(1.15 * em, 0, 0, 0), word, theme.text, em, LEFT)


class StatusLine(QFrame):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._shown_for: object = None
        self._shown_s = 0.0
        self.setProperty("role", "bottom")
        self.lamp = StateLamp(context, STATES["preparing"], "State", "What the input is doing")
        self.lamp.setFixedWidth(108)
        self.text, self.set_up = ShortenedLabel("muted"), ShortenedLabel("accent")
        self.set_up.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.set_up.setAccessibleName("Range and tuning")
        self.row = row(self.lamp, (self.text, 1), 8, self.set_up, margins=(14, 2, 8, 2), spacing=2)
        self.setLayout(self.row)

    def show_status(self, status: Status, *, has_notice: bool) -> None:
        state, now_s = state_word(status, paused=self._context.paused), time.monotonic()
        heard, scale = self._context.session.config, self._context.session.scale
        words = "" if has_notice else advice(status, paused=self._context.paused)
        shown_for = state, status.name, status.channel, words, heard, scale, self._context.zoom
        if shown_for != self._shown_for or now_s - self._shown_s > _FACTS_EVERY_S:
            self._shown_for, self._shown_s = shown_for, now_s
            self.lamp.show_value(state)
            self.lamp.setAccessibleDescription(state[0])
            self.text.show_value(words or facts(status))
            self.set_up.show_value(unusual := set_up(heard, scale))
            wanted_px = self.fontMetrics().horizontalAdvance(unusual + "  ")
            self.set_up.setFixedWidth(min(wanted_px, round(_SET_UP_MAX_PX * self._context.zoom)))
