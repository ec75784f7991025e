"""Opens the real window as a new user would find it, works it by its keys, and saves what it shows."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtGui import QImage, QKeySequence
from PyQt6.QtTest import QTest

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.session import Session
from realtime_masp.live.sources import SignalSource
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.style import application
from realtime_masp.ui.view import Context
from realtime_masp.ui.window import Window

RATE = 48000
Sound = NDArray[np.floating]


class Camera:
    """`theme` and `size`, if given, overrule those of each picture."""

    window: Window  # while one is open

    def __init__(self, folder: Path, theme: str | None, size: tuple[int, int] | None, corpus: Path | None) -> None:
        self.corpus = corpus  # a folder of recordings, for the pictures that need real instruments
        self._folder, self._theme, self._size = folder, theme, size
        self._app = application()

    @contextmanager
    def opened(
        self,
        view: str,
        settings: Mapping[str, object] | None = None,
        *,
        theme: str = "dark",
        size: tuple[int, int] = (1024, 680),
    ) -> Iterator[Window]:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ.update(
                {f"XDG_{kind}_HOME": scratch for kind in ("CONFIG", "STATE", "DATA")} | {"XDG_MUSIC_DIR": scratch}
            )
            store = load_settings(flags={"display.theme": self._theme or theme, **(settings or {})})
            with Session(store.config) as session:
                session.use_microphone()
                self.window = Window(Context(session, store), view)
                self.window.resize(*(self._size or size))
                self.window.show()
                self.window.activateWindow()
                try:
                    _wait_until(lambda: session.status.state != "preparing" and self.window.isActiveWindow(), 300)
                    yield self.window
                finally:
                    self.window.close()

    def press(self, keys: str) -> None:
        """Keys such as "R Right Ctrl+D", in turn."""
        for key in keys.split():
            QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(key))

    def wait(self, seconds: float) -> None:
        """By the clock of the sound, which a busy machine does not disturb. Something must be playing."""
        history = self.window.context.session.history
        end = history.count + seconds * FRAME_RATE
        _wait_until(lambda: history.count >= end, seconds + 20)

    def play(self, sound: Sound, name: str, *, seconds: float | None = None) -> None:
        """Make samples at RATE the source, and return after `seconds`, or else just before their end."""
        self.window.context.use(SignalSource(_Samples(sound), name))
        self.wait(seconds or len(sound) / RATE - 0.25)

    def save(self, name: str) -> None:
        picture = self.window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        if not picture.save(path := str(self._folder / f"{name}.png"), quality=0):
            raise OSError(f"{path} cannot be written")
        print(path)


def _wait_until(is_done: Callable[[], bool], patience_s: float) -> None:
    deadline_s = time.monotonic() + patience_s
    while not is_done():
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"the window is not ready, or no sound is playing, after {patience_s:g} s")
        QTest.qWait(20)


class _Samples:
    """A Signal."""

    rate = RATE

    def __init__(self, sound: Sound) -> None:
        self._left = sound.astype(np.float32)

    def read(self, count: int) -> NDArray[np.float32]:
        block, self._left = self._left[:count], self._left[count:]
        return block
