import os
import subprocess
import sys
import threading
import time
from unittest import mock

import numba
import numpy as np
import pytest

from realtime_masp import Tracker
from realtime_masp.dsp.native import child, code_cache, compiling
from tests.rig import wait_until

NO_COMPILER = "import realtime_masp.dsp.native.compiling as c; c._compile = None\n"


def python(code, **environment):
    return subprocess.run([sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True)


def test_another_thread_runs_while_the_tracker_does():
    tracker, turns, interval_s = Tracker(8000), [], sys.getswitchinterval()
    samples = np.random.default_rng(0).normal(0, 0.1, 8000 * 60).astype(np.float32)
    thread = threading.Thread(target=lambda: turns.append(len(tracker.process(samples))))
    sys.setswitchinterval(60)  # so that only a thread that gives up the GIL lets another run
    try:
        thread.start()
        turns.append(0)
        thread.join()
    finally:
        sys.setswitchinterval(interval_s)
    assert turns[0] == 0 < turns[1]


def test_a_new_process_finds_the_kernels_on_disk_in_silence_and_loads_no_more_than_it_needs(compiled):
    spare = {"PyQt6", "sounddevice", "scipy.linalg", "numba.np.arraymath"}
    code = f"import sys, realtime_masp; realtime_masp.Tracker(8000).flush(); print({spare} & set(sys.modules))"
    done = python(NO_COMPILER + code)
    assert (done.stdout, done.stderr) == ("set()\n", "")


def test_the_program_leaves_a_first_compilation_to_a_child(tmp_path):
    done = python(NO_COMPILER + "print(callable(c.prepare(in_child=True).track))", NUMBA_CACHE_DIR=str(tmp_path))
    assert (done.stdout, done.stderr) == ("True\n", compiling.COMPILING + "\n")


@pytest.mark.parametrize("call", ["Tracker(8000)", "analyze([0.0] * 800, 8000)", "next(listen())"])
def test_each_way_into_the_library_says_why_it_waits(tmp_path, call):
    stop = "import os; c._compile = c.child.run = lambda *_: os._exit(0)\n"
    done = python(f"{NO_COMPILER}{stop}from realtime_masp import *; {call}", NUMBA_CACHE_DIR=str(tmp_path))
    assert (done.returncode, done.stderr) == (0, compiling.COMPILING + "\n")


def small_entry_point(values):
    values[0] = 7


@pytest.fixture
def start(tmp_path, monkeypatch):
    """start() is a new run of a program with a tiny kernel. It returns whether that run had to compile."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiling, "_ENTRY_POINTS", {small_entry_point: (numba.float64[::1],)})
    monkeypatch.setattr(compiling, "Kernels", lambda only: only)

    def start_(version="1", **options):
        monkeypatch.setattr(compiling, "_compiled", [])
        monkeypatch.setattr(compiling, "_SOURCES", version)
        with mock.patch.object(compiling, "_compile", wraps=compiling._compile) as compile_:
            compiling.prepare(**options)(values := np.zeros(1))
        assert values[0] == 7
        return compile_.called

    return start_


def test_versions_side_by_side_each_compile_once_and_say_why_they_wait(start, capsys):
    assert [start(version) for version in "1212"] == [True, True, False, False]
    assert capsys.readouterr() == ("", 2 * (compiling.COMPILING + "\n"))


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:-9], lambda code: code[:999] + code[:998:-1]])
def test_a_damaged_file_is_never_run_and_is_replaced(start, damage):
    start()
    compiling.cached_file().write_bytes(damage(compiling.cached_file().read_bytes()))
    assert [start(), start()] == [True, False]


@pytest.mark.parametrize(
    "internal", ["compiler.CompileResult._rebuild", "compiler.CompileResult._reduce", "codegen.CPUCodegen.magic_tuple"]
)
def test_a_numba_whose_internals_have_changed_compiles_at_each_start(start, monkeypatch, internal):
    monkeypatch.setattr(f"numba.core.{internal}", None)
    assert [start(), start()] == [True, True]


def test_an_update_of_macos_keeps_the_kernels(monkeypatch):
    files = []
    for triple in ("arm64-apple-darwin22.6.0", "arm64-apple-darwin24.1.0", "x86_64-apple-darwin24.1.0"):
        monkeypatch.setattr(compiling.binding, "get_process_triple", lambda triple=triple: triple)
        files.append(compiling.cached_file())
    assert files[0] == files[1] != files[2]


@pytest.mark.parametrize("in_child", [False, True])
def test_compiling_works_where_nothing_can_be_written(start, tmp_path, monkeypatch, in_child):
    (tmp_path / "cache").write_text("not a folder")  # permissions would not stop root
    monkeypatch.setattr(child, "run", lambda: pytest.fail("its work would be lost"))
    assert start(in_child=in_child)


def test_the_files_unused_the_longest_make_room(start):
    start("in daily use")
    daily, folder = compiling.cached_file(), code_cache.cache_folder()
    ages_s = {folder / f"{n}.kernels": 100 + n for n in range(code_cache.MAX_FILES)} | {daily: 999}
    for path, age_s in (ages_s | {folder / "notes.txt": 1e9, folder / ".left.part": 1e9}).items():
        path.touch()
        os.utime(path, (time.time() - age_s,) * 2)
    assert [start("in daily use"), start("new"), start("in daily use")] == [False, True, False]
    kept = {path.name for path in folder.iterdir()}
    assert len(kept) == code_cache.MAX_FILES + 1
    assert {"0.kernels", "notes.txt"} <= kept


@pytest.mark.parametrize("has_avx2", [True, False])
def test_code_that_a_package_brought_serves_only_a_processor_that_can_run_it(start, tmp_path, monkeypatch, has_avx2):
    start()
    monkeypatch.setattr(compiling, "BROUGHT", tmp_path)
    monkeypatch.setattr(compiling, "_runs_portable_code", lambda: has_avx2)
    compiling.cached_file().rename(tmp_path / compiling._file_name(compiling.PORTABLE_CPU, ""))
    assert start() is not has_avx2


@pytest.mark.parametrize(
    "fate",
    [
        "raise SystemExit(1)",
        "import time; time.sleep(999)",
        "import time\nwhile True: print(0.5, flush=True); time.sleep(0.01)",
        "import time\nwhile True: print(time.monotonic() + 1e6, flush=True); time.sleep(0.01)",
        None,
    ],
    ids=["dies", "is frozen", "is deadlocked", "spins", "cannot start"],
)
def test_a_child_that_fails_costs_time_but_never_the_start(start, monkeypatch, fate):
    monkeypatch.setattr(child, "STALLED_S", 0.2)
    monkeypatch.setattr(child, "command", lambda: [sys.executable, "-c", fate] if fate else ["no-such-python"])
    assert start(in_child=True)


def test_the_child_leaves_when_the_program_is_gone(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    with subprocess.Popen(child.command(), env=environment, stdout=subprocess.PIPE) as process:
        assert float(process.stdout.readline()) >= 0
        process.stdout.close()
        assert wait_until(process.poll) == 1
    assert not list(tmp_path.rglob("*.kernels"))
