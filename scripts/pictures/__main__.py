"""Retakes the pictures of the manual from the real window, on a virtual screen and sound card.

.venv/bin/python -m scripts.pictures [PAGE ...]
"""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).resolve().parent
DOCS = HERE.parents[1] / "docs"
PAGES = sorted(module.stem for module in HERE.glob("*.py") if (DOCS / f"{module.stem}.md").exists())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pages", nargs="*", metavar="PAGE", help=f"{', '.join(PAGES)}; by default all")
    parser.add_argument("--folder", type=Path, default=DOCS / "images")
    parser.add_argument("--corpus", type=Path, help="the benchmarks' folder of recordings, which tuning needs")
    parser.add_argument("--theme", choices=("dark", "light"), help="in place of each picture's own")
    parser.add_argument("--size", type=int, nargs=2, metavar=("WIDTH", "HEIGHT"), help="in place of each picture's own")
    options = parser.parse_args()
    if unknown := set(options.pages) - set(PAGES):
        parser.error(f"no pictures for {', '.join(sorted(unknown))}; choose from {', '.join(PAGES)}")
    if "VMIC_PID" not in os.environ:
        wrapper, screen = HERE.parent / "with-virtual-mic", ("xvfb-run", "-a", "-s", "-screen 0 3840x2160x24")
        command = [wrapper, *screen, sys.executable, "-m", "scripts.pictures", *sys.argv[1:]]
        os.execve(wrapper, command, os.environ | {"QT_QPA_PLATFORM": "xcb"})

    from scripts.pictures.camera import Camera

    options.folder.mkdir(parents=True, exist_ok=True)
    camera = Camera(options.folder, options.theme, options.size, options.corpus)
    for page in options.pages or PAGES:
        import_module(f"scripts.pictures.{page}").retake(camera)


if __name__ == "__main__":
    main()
