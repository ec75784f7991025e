"""Follows the manual's links, and runs its Python examples. A comment after `print(...)` is what it must print."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from typer.main import get_command

from realtime_masp.cli.main import app
from tests.audio.recordings import save
from tests.rig import PATIENCE_S, ROOT
from tests.tones import RATE, moving_tone, note_hz, sawtooth, tone

MANUAL = {
    page: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *sorted(Path(ROOT, "docs").glob("*.md")))
}
PAGES = {
    page.name: examples
    for page, text in MANUAL.items()
    if (examples := re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE))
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


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", MANUAL[page]):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert [page.name for page in list(MANUAL)[1:] if f"(docs/{page.name})" not in MANUAL[ROOT / "README.md"]] == []


def test_the_manual_names_every_flag():
    program = get_command(app)
    options = [option for command in (program, *program.commands.values()) for option in command.params]
    flags = {flag for option in options for flag in option.opts if flag.startswith("--")}
    assert "--voices" in flags
    assert flags - set(re.findall(r"--[\w-]+", "".join(MANUAL.values()))) == set()
