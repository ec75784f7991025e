"""Retakes the pictures of docs/teaching.md from the real window, by pressing the keys that the page names.

scripts/with-virtual-mic xvfb-run -a -s "-screen 0 1920x1080x24" .venv/bin/python scripts/teaching_screenshots.py
"""

import argparse
import os
import tempfile
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage, QKeySequence
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

from realtime_masp.live.session import Session
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.style import apply_theme
from realtime_masp.ui.view import Context
from realtime_masp.ui.window import Window

# In turn: the picture's name, the view, the keys to press, and the seconds to let it play.
SHOTS = (
    ("missing-fundamental", "classroom", "3", 1),
    ("rivals", "classroom", "R Right Right 2", 1),
    ("melody", "classroom", "Right Right", 11.4),
    ("sweep", "classroom", "Right Right", 13.8),
    ("product", "classroom", "M P 1 2", 1),
    ("intervals", "consonance", "H", 1.5),
    ("triads", "consonance", "T", 1.5),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path(__file__).parents[1] / "docs" / "images")
    parser.add_argument("--theme", default="light")
    parser.add_argument("--size", type=int, nargs=2, default=(960, 640))
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    app = QApplication(["realtime-masp"])
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = scratch  # the pictures show the defaults
        store = load_settings(flags={"display.theme": options.theme})
        with Session(store.config) as session:
            context = Context(session, store)
            apply_theme(app, context.theme)
            window = Window(context, "classroom")
            window.resize(*options.size)
            window.show()
            window.activateWindow()
            while session.status.state == "preparing" or not window.isActiveWindow():
                QTest.qWait(100)
            for name, view, keys, seconds in SHOTS:
                window.show_view(view)
                for key in keys.split():
                    QTest.keySequence(window, QKeySequence(key))
                QTest.qWait(round(1000 * seconds))
                picture = window.grab().toImage()
                small = picture.convertToFormat(QImage.Format.Format_RGB888, Qt.ImageConversionFlag.AvoidDither)
                small.save(str(options.folder / f"teaching-{name}.png"), quality=0)
            window.close()


if __name__ == "__main__":
    main()
