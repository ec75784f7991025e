"""Where the window lies on the screen."""

from PyQt6.QtCore import QByteArray, QEvent, QMargins, QObject, QPoint
from PyQt6.QtWidgets import QWidget

from realtime_masp.settings.window_state import WindowState
from realtime_masp.ui.widgets.controls import single_shot
from realtime_masp.ui.zoom import USUAL_SIZE

# Until a window is shown, nothing tells how large its frame will be. This is room for the usual desktops' frames.
FRAME = QMargins(2, 38, 2, 2)
_SAVE_AFTER_MS = 500  # a drag is one change


class Placement(QObject):
    """Puts a window, before it is shown, where it was left and wholly on the screen. Then remembers each move."""

    def __init__(self, window: QWidget, window_state: WindowState) -> None:
        super().__init__(window)  # type: ignore[arg-type]  # the stubs want a parent of the same class
        self._window, self._window_state = window, window_state
        saved: QByteArray = QByteArray.fromBase64(window_state["geometry"].encode(errors="replace"))
        is_restored = window.restoreGeometry(saved)
        if not is_restored:
            window.resize(USUAL_SIZE)
        self._fit(centred=not is_restored)
        self._saver = single_shot(self, self._save)
        window.installEventFilter(self)  # type: ignore[arg-type]

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        kind = event and event.type()
        if kind in (QEvent.Type.Move, QEvent.Type.Resize, QEvent.Type.WindowStateChange):
            self._saver.start(_SAVE_AFTER_MS)
        elif kind == QEvent.Type.Close:
            self._save()
        return False

    def _fit(self, *, centred: bool) -> None:
        window = self._window
        screen = window.screen()
        if screen is None or window.isMaximized() or window.isFullScreen():
            return
        room, place = screen.availableGeometry().marginsRemoved(FRAME), window.geometry()
        window.setMinimumSize(window.minimumSize().boundedTo(room.size()))
        place.setSize(place.size().boundedTo(room.size()))
        if centred:
            place.moveCenter(room.center())
        left = max(min(place.left(), room.right() + 1 - place.width()), room.left())
        top = max(min(place.top(), room.bottom() + 1 - place.height()), room.top())
        place.moveTopLeft(QPoint(left, top))
        window.setGeometry(place)

    def _save(self) -> None:
        self._saver.stop()
        self._window_state["geometry"] = self._window.saveGeometry().toBase64().data().decode()
