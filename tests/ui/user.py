"""What a user does to the window, and sees in it."""

from contextlib import contextmanager

import numpy as np
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeySequence, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QFileDialog, QInputDialog, QLineEdit, QMessageBox, QWidget

WAIT_MS = 120_000  # a first run compiles the tracker


def press(window, *keys):
    for key in keys:
        QTest.keySequence(window.focusWidget() or window, QKeySequence(key))


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromEncoded(path.absolute().as_uri().encode())])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(window.windowHandle(), QDragEnterEvent(QPoint(300, 300), *how))  # over the view
    QApplication.sendEvent(window.windowHandle(), QDropEvent(QPointF(300, 300), *how))


def place_of(plot, x, y):
    """Where a point of a plot's axes lies in the widget."""
    return plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))


def turn_wheel(plot, place, notches, held=Qt.KeyboardModifier.NoModifier):
    turn = QPoint(0, 120 * notches), Qt.MouseButton.NoButton, held, Qt.ScrollPhase.NoScrollPhase, False
    on_screen = QPointF(plot.mapToGlobal(place))
    QApplication.sendEvent(plot.viewport(), QWheelEvent(QPointF(place), on_screen, QPoint(), *turn))


def drag(widget, start, end):
    QTest.mousePress(widget, Qt.MouseButton.LeftButton, pos=start)
    QTest.qWait(20)  # PyQtGraph takes no more than 100 moves a second
    QTest.mouseMove(widget, end)
    QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=end)


def control(window, name):
    [found] = [
        widget for widget in window.findChildren(QWidget) if widget.accessibleName() == name and widget.isVisible()
    ]
    return found


def notices(window):
    return "\n".join(card.text for card in window.notices.cards)


def wait_for_note(qtbot, window, name):
    readout = window.view.readout
    qtbot.waitUntil(lambda: bool(readout.reading) and str(readout.note.shown.spelling) == name, timeout=WAIT_MS)


def pixels(widget, *, on_screen=False):
    """Rows x columns x RGB, in device pixels: painted afresh, or as the screen holds them."""
    picture = widget.screen().grabWindow(widget.winId()) if on_screen else widget.grab()
    image = picture.toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return data.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


class Answers:
    """Types a path into the next file dialog, and answers any question after it. `questions` are their texts."""

    def __init__(self, path, *, agree=False):
        self.questions = []
        self._path, self._agree = path, agree
        self._timer = QTimer(interval=10, timeout=self._answer)

    def __enter__(self):
        self._timer.start()
        return self

    def __exit__(self, *_):
        self._timer.stop()

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            self.questions.append(dialog.text())
            dialog.button(QMessageBox.StandardButton.Yes if self._agree else QMessageBox.StandardButton.No).click()
        elif isinstance(dialog, QFileDialog) and self._path:
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(self._path))
            self._path = None
            QTimer.singleShot(0, dialog.accept)  # not from here: this timer must go on while a question is open
        elif isinstance(dialog, QFileDialog):
            dialog.reject()


@contextmanager
def typing(*names):
    """One after another into the next question. Gives what it says before each."""
    left, said = list(names), []

    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), QInputDialog):
            said.append(dialog.labelText())
            dialog.setTextValue(left[0]) if left else None
            dialog.accept() if left and left.pop(0) is not None else dialog.reject()

    timer = QTimer(interval=10, timeout=answer)
    timer.start()
    yield said
    timer.stop()
