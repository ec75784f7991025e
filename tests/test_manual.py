"""Runs every Python example of the manual. A comment after `print(...)` is what it must print."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.audio.recordings import save
from tests.rig import PATIENCE_S, ROOT
from tests.tones import RATE, moving_tone, note_hz, sawtooth, tone

PAGES = {
    page.name: examples
    for page in (ROOT / "README.md", *sorted(Path(ROOT, "docs").glob("*.md")))
    if (examples := re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE))
}


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page_run_in_order_and_print_what_they_say(page, tmp_path, virtual_mic, compiled):
    hz = note_hz(np.repeat([57, 60, 64], RATE))
    for name in ("song.m4a", "song.flac", "song.wav"):
        save(tmp_path / name, moving_tone(hz).astype(np.float32))
    np.savetxt(tmp_path / "truth.txt", np.column_stack([np.arange(300) / 100, hz[:: RATE // 100]]))
    virtual_mic.play(tone(sawtooth(440)))
    code = "\n".join(PAGES[page])
    printed = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=os.environ | virtual_mic.env, text=True, timeout=PATIENCE_S
    )
    assert set(re.findall(r"print\(.*\)  # (.*)", code)) <= set(printed.splitlines())


def test_the_page_of_the_library_shows_every_public_name():
    import realtime_masp

    code = "".join(PAGES["python-api.md"])
    assert [name for name in realtime_masp.__all__ if f"{name}(" not in code] == []
