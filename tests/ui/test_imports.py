import subprocess
import sys

VIEWS = [f"realtime_masp.ui.{name}.view" for name in ("monitor", "tuner", "classroom", "consonance", "practice")]


def packages_loaded_by(*modules):
    code = f"import sys, {', '.join(modules)}; print(*{{name.split('.')[0] for name in sys.modules}})"
    return set(subprocess.check_output([sys.executable, "-c", code], text=True).split()) - sys.stdlib_module_names


def test_a_library_that_both_the_window_and_the_worker_need_is_loaded_before_they_run_side_by_side():
    """Two threads that import one package at the same moment can fail."""
    shared = packages_loaded_by(*VIEWS) & packages_loaded_by("realtime_masp.dsp.tracker")
    assert "numpy" in shared
    assert shared <= packages_loaded_by("realtime_masp.ui.app")
