"""Holds the Scala reader to a folder of .scl files whose expected.csv gives each one's cents, or "error".

python benchmarks/scala_files.py CORPUS/scales
"""

import argparse
import csv
import sys
from pathlib import Path

from realtime_masp.errors import UserError
from realtime_masp.music.scala import read_scala
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config

TOLERANCE_CENTS = 1e-3  # the expected values have four decimals


def check(path: Path, expected: str) -> tuple[bool, str]:
    try:
        cents = read_scala(path)
    except UserError as error:
        return expected == "error" and ", line " in str(error), str(error).removeprefix(f"{path}, ")
    if expected == "error" or len(cents) != len(expected.split()):
        return False, f"read {len(cents)} notes"
    worst = max(abs(ours - float(theirs)) for ours, theirs in zip(cents, expected.split(), strict=True))
    a4 = Scale.from_config(Config(tuning={"temperament": str(path)})).nearest(440)
    return worst <= TOLERANCE_CENTS and (a4.name, a4.hz) == ("A4", 440), f"{len(cents)} notes, within {worst:.5f} cent"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="the scales folder, or the corpus folder that holds it")
    folder = parser.parse_args().folder
    folder = folder / "scales" if (folder / "scales").is_dir() else folder
    with (folder / "expected.csv").open(newline="", encoding="utf-8") as file:
        results = [(row["path"], *check(folder / row["path"], row["cents"])) for row in csv.DictReader(file)]
    for name, passed, detail in results:
        print(f"{'ok  ' if passed else 'FAIL'} {name:24} {detail}")
    agreed = sum(passed for _, passed, _ in results)
    print(f"{agreed} of {len(results)} agree")
    return int(agreed < len(results))


if __name__ == "__main__":
    sys.exit(main())
