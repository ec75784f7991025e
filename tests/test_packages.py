"""The inputs to the packages' builds, most of which are for systems that are not at hand."""

import gzip
import re
import runpy
import shutil
import sys
from importlib import metadata

import pytest

from tests.rig import ROOT

FOLDER = ROOT / "scripts" / "package"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(FOLDER), *sys.path])
    return lambda name: runpy.run_path(str(FOLDER / f"{name}.py"))


def test_the_installer_names_its_files_with_backslashes_as_windows_makensis_needs():
    paths = re.findall(r'"(\$\{WORK\}.*?)"', (FOLDER / "installer.nsi").read_text())
    assert paths
    assert [path for path in paths if "/" in path] == []


@pytest.mark.parametrize(("machine", "target"), [("arm64", "aarch64"), ("x86_64", "x86_64")])
def test_a_mac_build_asks_for_the_wheels_of_the_oldest_system_that_the_manual_promises(script, machine, target):
    build = script("__main__")
    assert build["wheel_options"]("darwin", machine) == ["--python-platform", f"{target}-apple-darwin"]
    assert f"macOS {build['OLDEST_MACOS'].removesuffix('.0')} or later" in (ROOT / "docs/install.md").read_text("utf-8")


def test_every_library_in_the_decoders_wheel_has_a_notice_and_a_new_one_is_caught(script):
    notices = script("notices")
    files = [*map(str, metadata.files("av")), "av/.dylibs/libaom.3.11.0.dylib", "av.libs/libnew-1a2b.dll"]
    assert notices["without_notice"](files) == ["libnew-1a2b.dll"]
    texts = {text for library in notices["LIBRARIES"].values() for text in library["texts"]}
    assert [text for text in texts if not (FOLDER / "licences" / f"{text}.txt").exists()] == []


def test_the_packages_credit_the_recordings_of_both_fits(script):
    credits_ = script("notices")["data_credits"]()
    assert all(name in credits_ for name in ("MIR-1K", "Salamander", "Bach10", "Choral Singing Dataset"))


@pytest.mark.skipif(not (shutil.which("dpkg") and (ROOT / ".git").exists()), reason="needs dpkg and a clone")
def test_the_deb_has_a_maintainer_with_an_address_a_copyright_file_and_a_changelog(script, tmp_path, monkeypatch):
    monkeypatch.setenv("DEBEMAIL", "team@example.org")
    script("linux")["describe"](tmp_path, "1.2.3", size_kb=1)
    documents = tmp_path / "usr/share/doc/realtime-masp"
    assert re.search(r"^Maintainer: .+ <team@example\.org>$", (tmp_path / "DEBIAN/control").read_text(), re.MULTILINE)
    assert "GPL-3" in (documents / "copyright").read_text()
    assert gzip.decompress((documents / "changelog.gz").read_bytes()).startswith(b"realtime-masp (1.2.3) ")
