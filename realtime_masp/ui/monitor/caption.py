"""The line over one of the Monitor's plots. It names the plot, says what lies under the pointer, and can be dragged."""

from typing import NamedTuple

from PyQt6.QtCore import QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter

from realtime_masp.ui.monitor.pane import PROFILE_EM, RIGHT_EM, TIP
from realtime_masp.ui.theme import SMALL_PX, Theme, font
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import LEFT, RIGHT, Painted, text_width, write
from realtime_masp.ui.widgets.pitch_plot import AXIS_EM
from realtime_masp.ui.widgets.plot import CLEAR_PX


class Words(NamedTuple):
    title: str = ""
    pointed: str = ""
    is_border: bool = False  # there is a plot above
    names_profile: bool = False


class Caption(Painted[Words]):
    surface = "window"
    dragged = pyqtSignal(float, arguments=["down_px_since_the_press"])
    released = pyqtSignal(arguments=[])

    def __init__(self, context: Context) -> None:
        super().__init__(context, Words(), "Caption", TIP)
        self.setFixedHeight(17)
        self._pressed_y = 0.0

    def show_value(self, shown: Words) -> None:
        if shown.is_border != self.shown.is_border:
            self.setCursor(Qt.CursorShape.SplitVCursor if shown.is_border else Qt.CursorShape.ArrowCursor)
        super().show_value(shown)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        words, em = self.shown, round(SMALL_PX * self.context.zoom)
        line = QRectF(self.rect()).adjusted(2 + CLEAR_PX + AXIS_EM * em, 0.3 * em, -RIGHT_EM * em, 0)
        write(painter, line, words.title, theme.muted, 0.9 * em, LEFT, bold=True)
        for text, gap_em in (("NOW", 0.4), ("Hz", PROFILE_EM + 1.0)) if words.names_profile else ():
            write(painter, line.translated(line.width() + gap_em * em, 0), text, theme.muted, 0.9 * em, LEFT, bold=True)
        if words.is_border:
            painter.fillRect(QRectF(line.center().x() - 1.3 * em, 0, 2.6 * em, em / 6).toRect(), QColor(theme.faint))
        room = line.width() - text_width(words.title, 0.9 * em, bold=True) - em
        fitting = QFontMetricsF(font(1.1 * em)).elidedText(words.pointed, Qt.TextElideMode.ElideLeft, room)
        write(painter, line, fitting, theme.text, 1.1 * em, RIGHT)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._pressed_y = event.globalPosition().y()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self.shown.is_border and event.buttons() & Qt.MouseButton.LeftButton:
            self.dragged.emit(event.globalPosition().y() - self._pressed_y)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self.released.emit()
