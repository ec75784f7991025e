import pytest

from realtime_masp.music import pianos


@pytest.fixture(autouse=True)
def config_folder(tmp_path, monkeypatch):
    """Keeps saved pianos out of the user's own folder, on every platform."""
    monkeypatch.setattr(pianos, "config_folder", lambda: tmp_path / "config")
    return tmp_path / "config"
