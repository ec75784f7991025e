"""Where a 440 Hz sine and the A4 tick are on the screen, and whether scrolling leaves anything stale there.

Run as a program, as a process has only one scale factor.
"""

import json

import numpy as np
from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QColor
from PyQt6.QtTest import QTest

from realtime_masp.live.session import Session
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.style import application
from realtime_masp.ui.theme import lightness
from realtime_masp.ui.view import Context
from realtime_masp.ui.window import Window
from tests.ui.sounds import held, history_of
from tests.ui.user import pixels


def centre(weights):
    return float(np.average(np.arange(len(weights)) + 0.5, weights=weights))


def measure(window, history):
    """For the spectrogram and the trace: the row of the ridge, and of the tick that is labelled A4."""
    plots, theme = window.view.plots, window.context.theme
    plots.show_frames(history, history.count, 0, in_file=False, at_once=True)
    screen, ratio = pixels(window), window.devicePixelRatioF()
    for plot in ("spectrogram", "masp"):
        pane = plots.panes[plot]
        rect = pane.strip.sceneBoundingRect().translated(pane.mapTo(window, QPoint()).toPointF())
        rows = screen[round(rect.top() * ratio) + 1 : round(rect.bottom() * ratio) - 1]
        column = rows[:, round((rect.right() - 20) * ratio)]
        if plot == "masp":
            ridge = centre(np.abs(column - QColor(theme.trace).getRgb()[:3]).sum(axis=1) < 90)
        else:
            stars = lightness(column.astype(float))
            ridge = centre((stars - 0.8 * stars.max()).clip(0))
        ink = np.abs(rows[:, round((rect.left() - 5) * ratio)] - QColor(theme.window).getRgb()[:3]).sum(axis=1) > 30
        inked = np.flatnonzero(ink)
        ticks = [run.mean() + 0.5 for run in np.split(inked, np.flatnonzero(np.diff(inked) > 1) + 1)]
        labels = [name for _, name in pane.left_axis.ticks(*plots.pitches, rect.height() / pane.em)][::-1]
        yield {"ridge": ridge, "tick": dict(zip(labels, ticks, strict=True))["A4"]}


def stale_pixels(window):
    """After the plots have scrolled under the crosshair, how many pixels differ from those of a new paint."""
    plots, history = window.view.plots, history_of(held(220, 0.4), held(330, 0.4), held(262, 0.4))
    QTest.mouseMove(plots.panes["masp"].viewport(), QPoint(plots.width() - 150, 100))
    QTest.qWait(50)
    for end in range(0, history.count, 3):
        plots.show_frames(history, end, 0, in_file=False, at_once=False)
        if end % 4:  # now and then, two steps share one paint
            QTest.qWait(1)
    QTest.qWait(50)
    ratio, area = window.devicePixelRatioF(), plots.rect().translated(plots.mapTo(window, QPoint()))
    inside = np.s_[round(ratio * area.top()) : round(ratio * area.bottom()), : round(ratio * area.right())]
    scrolled = pixels(window, on_screen=True)[inside]
    window.repaint()
    QTest.qWait(50)
    return int((np.abs(scrolled - pixels(window, on_screen=True)[inside]).max(axis=2) > 2).sum())


if __name__ == "__main__":
    app = application()
    store = load_settings(saved=False)
    with Session(store.config) as session:
        window = Window(Context(session, store))
        window.view.refresh = lambda: None
        window.show()
        history, rows = history_of(held(440, 1, harmonics=[1])), []
        for size, octaves in (((900, 600), 1.4), ((1237, 811), 3.3)):
            window.resize(*size)
            QTest.qWaitForWindowExposed(window)
            QTest.qWait(50)
            window.view.plots.box.setYRange(66.1 - 6 * octaves, 66.1 + 6 * octaves)
            rows += measure(window, history)
        print(json.dumps({"ratio": window.devicePixelRatioF(), "rows": rows, "stale": stale_pixels(window)}))
        window.close()
