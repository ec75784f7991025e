import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel, Field

from realtime_masp.errors import UserError
from realtime_masp.storage.store import Store
from realtime_masp.storage.versioned import JsonFormat, NewerFormatError


class Work(BaseModel):
    ticks: dict[str, dict[str, int]] = {}
    file: Path | None = None
    a4_hz: float = Field(440, le=600)


FORMAT = JsonFormat(Work, "a test's work", "format")
WORK = Work(ticks={"Flügel \udce7": {"A4": 1}}, file=Path("/Fran\udce7ais/air.mid"))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "work.json"


def tick(store, piano, key, value):
    ticks = {name: dict(keys) for name, keys in store.value.ticks.items()}
    ticks.setdefault(piano, {})[key] = value
    ticks = {name: kept for name, keys in ticks.items() if (kept := {key: n for key, n in keys.items() if n})}
    store.save(store.value.model_copy(update={"ticks": ticks}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_reads_back_however_an_editor_saved_it(path, encoding):
    FORMAT.write(path, WORK)
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert FORMAT.read(path) == WORK


def test_an_older_format_is_migrated_and_a_newer_one_left_alone(path):
    path.write_text('{"format": 1, "a": 415}')
    second = replace(FORMAT, version=2, migrations={1: lambda fields: {"a4_hz": fields["a"]}})
    second.write(path, second.read(path))
    with pytest.raises(NewerFormatError):
        FORMAT.write(path, WORK)
    store = Store(FORMAT, path)
    store.save(WORK)
    assert "newer" in store.problem
    assert (store.value, second.read(path)) == (WORK, Work(a4_hz=415))


@pytest.mark.parametrize("damaged", ["", "[]", '{"format": true}', '{"format": 1, "a4_hz": 4400}', "\0", "[" * 9999])
def test_a_damaged_file_is_kept_aside(path, damaged):
    path.write_text(damaged)
    store = Store(FORMAT, path)
    assert "kept as work.damaged-1.json" in store.problem
    store.save(WORK)
    assert (FORMAT.read(path), path.with_name("work.damaged-1.json").read_text()) == (WORK, damaged)


def test_what_could_not_be_read_back_is_refused(path):
    store = Store(replace(FORMAT, max_bytes=200), path)
    for value in (WORK.model_copy(update={"a4_hz": 4400}), Work(ticks={"x" * 200: {}})):
        with pytest.raises(UserError):
            store.save(value)
    assert (store.value, path.exists()) == (Work(), False)


def test_a_file_that_vanishes_is_written_again_whole(path):
    store = Store(FORMAT, path)
    store.save(WORK)
    path.unlink()
    tick(store, "upright", "C4", 1)
    assert FORMAT.read(path) == store.value


STEPS = st.tuples(st.integers(0, 1), st.sampled_from("ab"), st.sampled_from("xy"), st.integers(0, 2), st.booleans())


@given(st.lists(STEPS | st.integers(0, 1), max_size=12))
def test_two_windows_lose_nothing_of_each_others_on_a_disk_that_is_full_at_times(tmp_path_factory, steps):
    def fsync(_):
        if is_full:
            raise OSError(28, "No space left on device")

    path = tmp_path_factory.mktemp("store") / "work.json"
    windows, expected, is_full = [Store(FORMAT, path), Store(FORMAT, path)], {}, False
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        for step in steps:
            if isinstance(step, int):
                windows[step].reload()
            else:
                window, piano, key, value, is_full = step
                tick(windows[window], piano, f"{key}{window}", value)
                expected[piano, f"{key}{window}"] = value
        is_full = False
        for window in windows:
            window.retry()
    stored = {(piano, key): n for piano, keys in Store(FORMAT, path).value.ticks.items() for key, n in keys.items()}
    assert stored == {key: value for key, value in expected.items() if value}


WRITER = """
import sys
from pathlib import Path
from realtime_masp.settings.window_state import WindowState
state = WindowState(Path(sys.argv[1]))
print(flush=True), input()
for number in range(40):
    state[f"{sys.argv[2]}{number}"] = "kept"
while not state.store.is_saved:
    state.store.retry()
"""


def test_programs_that_write_at_the_same_moment_keep_each_others_changes(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, path, name], **pipes) for name in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        os.write(writer.stdin.fileno(), b"\n")
    for writer in writers:
        writer.communicate()
    assert list(json.loads(path.read_text()).values()).count("kept") == 80
