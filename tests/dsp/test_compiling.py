import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from numba.core import caching

from realtime_masp.dsp.engine import ENGINE
from realtime_masp.dsp.native import compiling


def test_the_entry_point_releases_the_gil():
    assert compiling.prepare().targetoptions["nogil"]


def test_a_new_process_finds_the_kernels_on_disk_and_loads_neither_qt_nor_portaudio():
    compiling.prepare()
    code = (
        "import sys, realtime_masp; realtime_masp.Tracker(48000);"
        "from realtime_masp.dsp.native.compiling import prepare;"
        "print(len(prepare().stats.cache_hits), {'PyQt6', 'sounddevice'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["1", "set()"]


def test_the_program_leaves_a_first_compilation_to_a_child(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    code = "from realtime_masp.dsp.native.compiling import prepare; print(len(prepare(in_child=True).stats.cache_hits))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "1"


def raising(error):
    def fail(*_):
        raise error

    return fail


def small_entry_point(_sources):
    def run(_state, _tables, _samples, rows):
        rows[0, 0] = 7

    return run


@pytest.mark.parametrize("in_child", [False, True])
@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [
        (caching.CacheImpl, "__init__", RuntimeError("no locator available")),
        (caching.Cache, "save_overload", OSError(28, "No space left on device")),
        (caching.Cache, "load_overload", EOFError()),
    ],
)
def test_compiling_works_when_the_cache_does_not(owner, name, error, in_child, monkeypatch):
    # Permissions do not stop root, so the faults are put where Numba meets them.
    monkeypatch.setattr(caching.Cache, "load_overload", lambda *_: None)
    monkeypatch.setattr(owner, name, raising(error))
    monkeypatch.setattr(compiling, "entry_point", small_entry_point)
    monkeypatch.setattr(compiling, "_dispatcher", cache(compiling._dispatcher.__wrapped__))
    monkeypatch.setattr(compiling, "_CHILD", "raise SystemExit(1)")
    dispatcher, rows, nothing = compiling.prepare(in_child=in_child), np.zeros((1, 1)), np.zeros(0, np.float32)
    dispatcher.get_overload(dispatcher.signatures[0])(np.zeros(1, ENGINE), nothing, nothing, rows)
    assert rows[0, 0] == 7
