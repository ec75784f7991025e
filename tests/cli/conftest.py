from types import SimpleNamespace

import pytest

from realtime_masp.cli.main import run


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """command("analyze", "a.wav") runs in this process and in tmp_path, and gives .status, .out and .err."""
    monkeypatch.chdir(tmp_path)

    def command_(*arguments):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return command_
