"""The real command, in a process of its own, saying what its window shows.

As a program it prints JSON for each change, and presses the keys that it reads. `WatchedProgram` is the other end.
"""

import json
import os
import queue
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

PATIENCE_S = 90


def _copy_lines(descriptor, lines):
    with os.fdopen(os.dup(descriptor)) as pipe:
        for line in pipe:
            lines.put(line)
    lines.put("")


class WatchedProgram:
    def __init__(self, arguments, environment, folder):
        command = [sys.executable, __file__, *map(str, arguments)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(command, env=environment, cwd=folder, text=True, bufsize=1, **pipes)
        self._lines = queue.Queue()
        threading.Thread(target=_copy_lines, args=(self.process.stdout.fileno(), self._lines), daemon=True).start()
        self.shown = None

    def wait_until(self, condition):
        deadline_s = time.monotonic() + PATIENCE_S
        while self.shown is None or not condition(self.shown):
            assert time.monotonic() < deadline_s, self.shown
            line = self._lines.get(timeout=PATIENCE_S)
            assert line, f"the program ended, having shown {self.shown}"
            self.shown = SimpleNamespace(**json.loads(line))
        return self.shown

    def press(self, key):
        print(key, file=self.process.stdin)

    def status(self):
        return self.process.wait(PATIENCE_S)

    def close(self):
        self.process.terminate()
        self.process.wait(PATIENCE_S)
        self.process.stdin.close()


def _shown(window):
    readout = window.view.readout
    note, figures = readout.note.shown, readout.figures.shown
    return {
        "note": note and not note.stale and str(note.spelling),
        "hz": figures and figures.hz,
        "absent": readout.partials.shown.fundamental_absent,
        "state": window.status_line.lamp.shown[0],
        "facts": window.status_line.text.text(),
        "notices": [card.accessibleName() for card in window.notices.cards],
        "recording": window.top_bar.record.isChecked(),
        "seconds": window.context.session.history.count // 25 / 4,
        "dark": window.context.theme.is_dark,
    }


def _watch():
    from PyQt6.QtGui import QKeySequence
    from PyQt6.QtTest import QTest

    from realtime_masp.ui.widgets.keys import bind_key
    from realtime_masp.ui.window import Window

    keys, draw, said = queue.Queue(), Window.draw, [None]
    threading.Thread(target=_copy_lines, args=(0, keys), daemon=True).start()

    def draw_and_tell(window, status):
        draw(window, status)
        if said[0] is None:
            bind_key(window, "F9", "", lambda: 1 / 0)  # a slot with a bug in it
        if (line := json.dumps(_shown(window))) != said[0]:
            said[0] = line
            print(line, flush=True)
        if not keys.empty():
            window.activateWindow()
            if window.isActiveWindow():
                QTest.keySequence(window, QKeySequence(keys.get().strip()))

    Window.draw = draw_and_tell


if __name__ == "__main__":
    from realtime_masp.cli.main import main

    _watch()
    main()
