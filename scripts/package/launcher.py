"""The entry of the packaged program."""

import io
import os
import sys
from pathlib import Path

from realtime_masp.audio.midi import child as midi_child
from realtime_masp.dsp.native import child


def from_desktop() -> None:
    """Nobody would see standard error, so a start that fails ends in a dialog."""
    sys.stdout = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115 - for as long as the program runs
    sys.stderr = sys.__stderr__ = said = io.StringIO()
    from realtime_masp.cli.main import INTERRUPTED_STATUS, run

    status = run(sys.argv[1:])
    if status not in (0, INTERRUPTED_STATUS):
        from PyQt6.QtCore import Qt
        from PyQt6.QtWidgets import QMessageBox

        from realtime_masp.ui.style import application

        _app = application()
        dialog = QMessageBox(QMessageBox.Icon.Warning, "realtime-masp", said.getvalue().strip().rpartition("\n")[2])
        dialog.setTextFormat(Qt.TextFormat.PlainText)
        dialog.exec()
    os._exit(status)


def put_on_path(*, wanted: bool) -> None:
    """For Windows' installer, which would cut a long PATH short if it did this itself."""
    import winreg

    folder = str(Path(sys.executable).parent)
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path, kind = "", winreg.REG_EXPAND_SZ
        others = [entry for entry in path.split(";") if entry.casefold() != folder.casefold()] if path else []
        winreg.SetValueEx(key, "Path", 0, kind, ";".join([*others, folder] if wanted else others))


if sys.argv[1:] == [child.FROZEN_FLAG]:
    child.main()
elif sys.argv[1:2] == [midi_child.FROZEN_FLAG]:
    midi_child.main(sys.argv[2:])
elif sys.platform == "win32" and sys.argv[1:] in (["--add-to-path"], ["--remove-from-path"]):
    put_on_path(wanted=sys.argv[1] == "--add-to-path")
elif sys.stderr is None or os.environ.pop("REALTIME_MASP_DESKTOP", ""):
    from_desktop()
else:
    from realtime_masp.cli.main import main

    main()
