"""Makes .venv from uv.lock and, on Debian or Ubuntu, installs the system packages that are missing.

    python3 scripts/set_up.py [--tests]

It needs nothing but Python's standard library, and does nothing when all is in place.
"""

import ctypes
import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV, TOOLS = ROOT / ".venv", ROOT / ".tools"
UV = "uv==0.13.15"

# Looked for by library, since a package's name varies: Ubuntu 24.04 has libglib2.0-0t64, and answers to both.
LIBRARIES = {
    "libportaudio.so.2": "libportaudio2",
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
FILES = {"share/fonts/**/*.[ot]tf": "fonts-dejavu-core"}  # under /usr
TEST_FILES = {
    "share/dbus-1/services/org.a11y.Bus.service": "at-spi2-core",
    "lib/*/alsa-lib/libasound_module_pcm_pulse.so": "libasound2-plugins",
    "share/fonts/truetype/dejavu/DejaVuSans.ttf": "fonts-dejavu-core",
    "share/fonts/truetype/wqy/wqy-microhei.ttc": "fonts-wqy-microhei",
}
TEST_PROGRAMS = {
    "pulseaudio": "pulseaudio",
    "pactl": "pulseaudio-utils",
    "xvfb-run": "xvfb",
    "xauth": "xauth",
    "weston": "weston",
    "dbus-run-session": "dbus-daemon",
}
# Only unpacked, for the tests. Installed, they would take over the sound of the desktop.
SERVERS = TOOLS / "servers"
SERVER_PACKAGES = ("pipewire", "pipewire-bin", "pipewire-pulse", "pipewire-alsa", "wireplumber", "jackd2")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, **environment: str) -> bool:
    """Standard output is left to the program that is about to run."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, env=os.environ | environment)
    except OSError as error:
        say(f"{command[0]}: {error.strerror}")
        return False
    return done.returncode == 0


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(*, tests: bool) -> list[str]:
    files = FILES | TEST_FILES if tests else FILES
    missing = [package for library, package in LIBRARIES.items() if not loads(library)]
    missing += [package for pattern, package in files.items() if not any(Path("/usr").glob(pattern))]
    missing += [package for program, package in TEST_PROGRAMS.items() if tests and not shutil.which(program)]
    if not (has("pip") or has("ensurepip") or find_uv()):
        missing.append(f"python{sys.version_info.major}.{sys.version_info.minor}-venv")
    return list(dict.fromkeys(missing))


def install_packages(packages: list[str]) -> None:
    """A failure is not the end: without its libraries the program falls back on the terminal and the demo."""
    say(f"These system packages are missing, and will be installed with apt-get: {' '.join(packages)}")
    root = [] if os.geteuid() == 0 else ["sudo"]
    apt = [*root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"]
    if succeeds(*root, "true"):
        succeeds(*apt, "update")  # one dead repository fails this, and need not matter
        if succeeds(*apt, "install", "--yes", "--no-install-recommends", *packages):
            return
    say(f"They could not be installed. As an administrator, run: apt-get install {' '.join(packages)}")


def unpack_servers() -> None:
    """With those of their dependencies that are not installed. This needs no administrator."""
    say(f"Unpacking PipeWire and JACK, for the tests, into {SERVERS}")
    draft = SERVERS.with_suffix(".part")
    shutil.rmtree(draft, ignore_errors=True)
    (draft / "debs" / "partial").mkdir(parents=True)
    options = ("Debug::NoLocking=1", f"Dir::Cache::archives={draft / 'debs'}", "APT::Sandbox::User=root")
    fetch = ["apt-get", "-qq", *(f"-o{option}" for option in options), "install", "--yes", "--download-only"]
    fetch += ["--reinstall", "--no-install-recommends", *SERVER_PACKAGES]
    if not (succeeds(*fetch) or (os.geteuid() == 0 and succeeds("apt-get", "-qq", "update") and succeeds(*fetch))):
        say("They could not be fetched, so their tests are skipped. Run `sudo apt-get update`, and try again.")
    elif all(succeeds("dpkg-deb", "--extract", deb, draft) for deb in (draft / "debs").glob("*.deb")):
        shutil.rmtree(draft / "debs")
        draft.rename(SERVERS)


def has(module: str) -> bool:
    importlib.invalidate_caches()
    spec = importlib.util.find_spec(module)
    return spec is not None and spec.origin is not None  # an emptied folder passes for a namespace package


def find_uv() -> str | None:
    return shutil.which("uv", path=TOOLS / "bin") or shutil.which("uv")


def install_uv() -> str:
    say(f"Installing {UV}, which reads the lock file, into {TOOLS}")
    install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check", UV)
    if has("pip"):
        succeeds(sys.executable, *install, "--upgrade", "--target", TOOLS, PIP_ROOT_USER_ACTION="ignore", PIP_USER="0")
    elif succeeds(sys.executable, "-m", "venv", "--clear", TOOLS):
        succeeds(TOOLS / "bin" / "python", *install)
    return find_uv() or sys.exit("uv could not be installed. Check the network, or install uv yourself, and try again.")


def make_environment(*, tests: bool) -> None:
    stamp = VENV / (".made-for-tests" if tests else ".made-to-run")
    sources = os.fsencode(ROOT) + (ROOT / "uv.lock").read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    digest, exists = hashlib.sha256(sources).hexdigest(), (VENV / "bin" / "python").exists()
    if exists and stamp.exists() and stamp.read_text() == digest:
        return
    uv = find_uv() or install_uv()
    say(f"Installing the Python packages of uv.lock into {VENV}")
    sync = [uv, "sync", "--project", str(ROOT), "--frozen", "--inexact", "--compile-bytecode", "--quiet"]
    sync += [] if tests else ["--no-dev"]
    sync += [] if exists else ["--python", sys.executable]
    if not succeeds(*sync, UV_PROJECT_ENVIRONMENT=str(VENV), VIRTUAL_ENV=str(VENV)):
        sys.exit("The Python packages could not be installed. Check the network and the free space, and try again.")
    stamp.write_text(digest)


def main() -> None:
    tests = "--tests" in sys.argv[1:]
    if shutil.which("apt-get") and (packages := missing_packages(tests=tests)):
        install_packages(packages)
    make_environment(tests=tests)
    if tests and shutil.which("apt-get") and not SERVERS.exists():
        unpack_servers()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
