"""A teacher's hands and eyes."""

import numpy as np
import pyqtgraph as pg

from realtime_masp import Tracker
from realtime_masp.audio.synth import RATE, Synth
from realtime_masp.dsp.frames import FRAME_RATE, TIME
from realtime_masp.ui.widgets.plot import Plot
from tests.tones import cents
from tests.ui import user


def press(window, keys):
    user.press(window, *keys.split())


def wait_for(qtbot, condition):
    qtbot.waitUntil(lambda: bool(condition()), timeout=user.WAIT_MS)


def is_near(hz, expected_hz):
    return hz is not None and abs(cents(hz, expected_hz)) < 20


def texts(figure):
    """The captions of its plots, and what is written on them, in the order of drawing."""
    found = []
    for plot in figure.findChildren(Plot):
        items = sorted(plot.box.childGroup.childItems(), key=lambda item: item.zValue())
        written = [item.toPlainText() for item in items if isinstance(item, pg.TextItem) and item.isVisible()]
        found += [plot.plotItem.titleLabel.item.toPlainText().replace("\xa0", " ").strip(), *written]
    return [" ".join(text.split()) for text in found if text]


def wait_to_read(qtbot, figure, *wanted):
    def check():
        assert set(wanted) <= set(texts(figure)), texts(figure)

    qtbot.waitUntil(check, timeout=user.WAIT_MS)


def hear_at_once(qtbot, window, score, seconds):
    """Pause, and put a long sound into the history without waiting for it. Gives its first frame."""
    session = window.context.session
    wait_for(qtbot, lambda: session.history.count > 20)
    window.context.set_paused(True)
    count = -1
    while count != session.history.count:
        count = session.history.count
        qtbot.wait(150)
    rows = Tracker(RATE, session.config).process(Synth(score).read(round(seconds * RATE))).rows
    rows[:, TIME] = (count + np.arange(len(rows))) / FRAME_RATE
    session.history.append(rows, 0)
    return count
