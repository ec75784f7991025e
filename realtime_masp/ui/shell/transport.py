"""Playing and seeking through a file or a take."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QMouseEvent
from PyQt6.QtWidgets import QFrame, QStyle

from realtime_masp.live.status import Status
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Slider, label, single_shot
from realtime_masp.ui.widgets.layout import row
from realtime_masp.ui.wording import clock

SKIP_S = 5
_STEPS = 2000
_HANDLE_EM = 14 / 13  # as in the style sheet
_SEEK_EVERY_MS = 120  # each seek refills the plots, so a drag asks for only a few a second


class SeekSlider(Slider):
    """Goes straight to where it is pressed."""

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            handle_px = round(_HANDLE_EM * self.font().pixelSize())
            x = round(event.position().x()) - handle_px // 2
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), x, self.width() - handle_px))
        super().mousePressEvent(event)


class TransportBar(QFrame):
    """Shown only while the source is a file."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._status = Status()
        self.setProperty("role", "bottom")
        self.slider = SeekSlider("Position", "Seek through the file", (0, 1), self._dragged, step=1 / _STEPS)
        self._seeker = single_shot(self, lambda: self.seek(self.slider.number() * (self._status.duration_s or 0)))
        self._position, self._duration = label(), label(role="muted")
        self._position.setFixedWidth(66)
        self._position.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        jumps = (
            Button("Start", "Go to the start of the file", lambda: self.seek(0), key="Ctrl+Home").flat(),
            Button(f"−{SKIP_S} s", "Skip back in the file", lambda: self._skip(-SKIP_S), key="Ctrl+Left").flat(),
            Button(f"+{SKIP_S} s", "Skip ahead in the file", lambda: self._skip(SKIP_S), key="Ctrl+Right").flat(),
        )
        back = Button("Back to microphone", "Close the file", context.use_microphone).flat()
        self.setLayout(row(*jumps, self._position, (self.slider, 1), self._duration, back, margins=(8, 3, 8, 3)))
        self.hide()
        self._analysis = context.config.analysis
        context.config_changed.connect(self._analyse_again)

    def show_status(self, status: Status) -> None:
        self._status = status
        shown = status.kind == "file" and status.state != "failed"
        if shown == self.isHidden():
            self.setVisible(shown)
        if shown:
            position_s, duration_s = status.position_s or 0, status.duration_s or 0
            self._position.setText(clock(position_s, 1))
            self._duration.setText(clock(duration_s, 1))
            if not self.slider.isSliderDown() and not self._seeker.isActive():
                self.slider.show_value(position_s / duration_s if duration_s else 0)

    def seek(self, position_s: float) -> None:
        self._context.session.seek(min(max(position_s, 0), self._status.duration_s or 0))

    def _analyse_again(self) -> None:
        """A file that stands still brings no new frames, so a new setting would otherwise show no effect."""
        before, self._analysis = self._analysis, self._context.config.analysis
        status = self._context.session.status
        if before != self._analysis and status.position_s is not None and self._context.paused:
            self.seek(status.position_s)

    def _skip(self, seconds: float) -> None:
        self.seek((self._status.position_s or 0) + seconds)

    def _dragged(self, share: float) -> None:
        if not self._seeker.isActive():
            self._seeker.start(_SEEK_EVERY_MS)
