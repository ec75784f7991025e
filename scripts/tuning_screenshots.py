"""Retakes the pictures of docs/tuning.md: the real window, hearing generated strings through the real tracker.

xvfb-run -a -s "-screen 0 1920x1080x24" .venv/bin/python scripts/tuning_screenshots.py
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtGui import QImage, QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from realtime_masp.live.session import Session
from realtime_masp.music.notes import note_to_hz, parse_note
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.style import apply_theme
from realtime_masp.ui.view import Context
from realtime_masp.ui.window import Window

RATE = 48000
Sound = NDArray[np.float64]


class Performance:
    """A Signal that plays notes one after another, over a little noise."""

    rate = RATE

    def __init__(self, notes: list[Sound]) -> None:
        sound = np.concatenate([np.zeros(RATE // 2), *notes])
        self._left = (sound + np.random.default_rng(0).normal(0, 3e-4, len(sound))).astype(np.float32)
        self.seconds = len(sound) / RATE

    def read(self, count: int) -> NDArray[np.float32]:
        block, self._left = self._left[:count], self._left[count:]
        return block


def string(note: str, seconds: float, cents: tuple[float, ...], *, b: float = 0, vibrato_cents: float = 0) -> Sound:
    """A note whose error moves through `cents`. It is plucked if it has a stiffness `b`, and otherwise bowed."""
    t = np.arange(round(seconds * RATE)) / RATE
    error = np.interp(t, np.linspace(0, seconds, len(cents)), cents) + vibrato_cents * np.sin(2 * np.pi * 5.8 * t)
    cycles = np.cumsum(note_to_hz(parse_note(note)) * 2 ** (error / 1200)) / RATE
    partials = (
        np.sin(2 * np.pi * k * np.sqrt((1 + b * k * k) / (1 + b)) * cycles) * np.exp(-(0.9 + k / 9) * t * (b > 0)) / k
        for k in range(1, 9)
    )
    return 0.15 * sum(partials) * np.minimum(1, np.minimum(t / 0.005, (seconds - t) / 0.05))


def shots() -> list[tuple[str, str, str, list[Sound]]]:
    """The picture's name, which is also its instrument; the theme; the keys to press; and what is played."""
    guitar = [
        ("E2", 1.2, (1, 0.5)),
        ("A2", 1.2, (0, -0.6)),
        ("D3", 2, (-34, -33, -21, -20)),
        ("D3", 3, (-19, -9, -6.3, -6.2)),
    ]
    violin = {"A4": 0.4, "B4": 4, "C#5": 13, "D5": -3, "E5": 2.5, "F#5": 9, "G#5": 15, "A5": 0.5}
    piano = {"A1": 0.00024, "A2": 0.00016, "A3": 0.00033, "A4": 0.00078, "A5": 0.0021}
    return [
        ("guitar", "dark", "", [string(*note, b=4e-5) for note in guitar]),
        (
            "violin",
            "light",
            "N",
            [string(note, 2, (c - 2, c + 1, c, c), vibrato_cents=18) for note, c in violin.items()],
        ),
        ("piano", "dark", "P M", [string(note, 1.5, (0.8,), b=b) for note, b in piano.items()]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--folder", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    parser.add_argument("--size", type=int, nargs=2, default=(1024, 680))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    app = QApplication(["realtime-masp"])
    for name, theme, keys, notes in shots():
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["XDG_CONFIG_HOME"] = scratch  # the pictures show the defaults
            follow = "notes" if name == "violin" else "strings"
            store = load_settings(flags={"display.theme": theme, "tuning.instrument": name, "tuner.follow": follow})
            with Session(store.config) as session:
                session.set_audible(False)
                context = Context(session, store)
                apply_theme(app, context.theme)
                window = Window(context, "tuner")
                window.resize(*options.size)
                window.show()
                window.activateWindow()
                QTest.qWaitForWindowActive(window)
                for key in keys.split():
                    QTest.keySequence(window, QKeySequence(key))
                session.use_signal(performance := Performance(notes), f"Generated {name}")
                while session.history.count < 100 * (performance.seconds - 0.25):
                    QTest.qWait(20)
                picture = window.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
                picture.save(str(options.folder / f"tuning-{name}.png"), quality=0)
                window.close()


if __name__ == "__main__":
    main()
