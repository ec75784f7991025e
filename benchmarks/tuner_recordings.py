"""What the Tuner's display does with real recordings: single notes, and talk or noise between plucks.

    python benchmarks/tuner_recordings.py CORPUS [--list]

CORPUS holds notes/, contours/ and noise/, each with a manifest.csv.
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from realtime_masp import Config, Tracker
from realtime_masp.music.notes import hz_to_note
from realtime_masp.music.scale import Scale
from realtime_masp.tuner.model import TunerModel
from realtime_masp.tuner.reading import Reading

RATE = 48000
BLOCK_S = 0.03  # as the window reads
FAMILIES = ("guitar", "bass-electric", "double-bass", "ukulele", "piano", "violin", "cello", "voice")
RIGHT_SEMITONES = 0.7  # the labels are nominal notes, and the ends of a piano are stretched


class Note(NamedTuple):
    path: str
    right: bool
    leapt: bool
    first_s: float
    jitter_cents: float
    has_b: bool


def load(path: Path) -> NDArray[np.float64]:
    samples, rate = soundfile.read(path)
    return soxr.resample(samples, rate, RATE)


def displayed(samples: NDArray[np.float64]) -> list[Reading | None]:
    config, block, end = Config(), round(BLOCK_S * RATE), 0
    model = TunerModel(config, Scale.from_config(config), lambda s: (samples[:end][-round(s * RATE) :], RATE))
    tracker, readings = Tracker(RATE, model.tracker_config()), []
    for end in range(block, len(samples), block):
        model.hear(tracker.process(samples[end - block : end]))
        readings.append(model.reading)
    return readings


def judge(path: Path, midi: int) -> Note:
    silence = np.zeros(round(0.3 * RATE))
    readings = displayed(np.concatenate([silence, load(path), silence]))
    shown = [reading for reading in readings if reading]
    notes = np.array([hz_to_note(reading.hz) for reading in shown])
    right = abs(notes - midi) < RIGHT_SEMITONES
    steps = abs(np.diff(notes)) * 100
    return Note(
        str(path),
        right=bool(len(shown) and right[-1]),
        leapt=not right.all(),
        first_s=(readings.index(shown[0]) + 1) * BLOCK_S - 0.3 if shown else np.nan,
        jitter_cents=float(np.median(steps[steps > 0])) if steps.any() else np.nan,
        has_b=any(reading.inharmonicity is not None for reading in shown),
    )


def manifest(folder: Path) -> list[dict[str, str]]:
    with (folder / "manifest.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def report_notes(folder: Path, *, listed: bool) -> None:
    families = defaultdict(list)
    for row in manifest(folder):
        if family := next((name for name in FAMILIES if row["instrument"].startswith(name)), None):
            families[family].append(judge(folder / row["path"], int(row["midi"])))
    print("family          notes  right  ever wrong  first reading  step, cents  with B")
    for family, notes in families.items():
        paths, right, leapt, first_s, jitter, has_b = zip(*notes, strict=True)
        print(
            f"{family:15} {len(notes):5} {sum(right):6} {sum(leapt):11} {np.nanmedian(first_s):12.2f} s"
            f" {np.nanmedian(jitter):12.2f} {sum(has_b):7}"
        )
        for path, is_right, has_leapt in zip(paths, right, leapt, strict=True):
            if listed and (has_leapt or not is_right):
                print(f"    {'wrong' if has_leapt else 'blank'} {Path(path).relative_to(folder)}")


def report_gaps(corpus: Path, kind: str, paths: list[Path], *, listed: bool) -> None:
    """Each sound follows a guitar's A2, 10 dB below the first second of that pluck."""
    row = next(
        row for row in manifest(corpus / "notes") if row["instrument"].startswith("guitar") and row["midi"] == "45"
    )
    pluck, leapt = load(corpus / "notes" / row["path"]), []
    for path in paths:
        sound = load(path)[: 4 * RATE]
        sound *= pluck[:RATE].std() / sound.std() * 10 ** (-10 / 20)
        names = {reading.target.name for reading in displayed(np.concatenate([pluck, sound])) if reading}
        if names != {"A2"}:
            leapt.append(path.name)
    print(f"{kind} after a pluck: another note shown in {len(leapt)} of {len(paths)} clips", *leapt * listed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--list", action="store_true", help="name the files that fail")
    options = parser.parse_args()
    corpus = options.corpus
    report_notes(corpus / "notes", listed=options.list)
    report_gaps(corpus, "talk", sorted((corpus / "contours" / "fda").glob("*.flac")), listed=options.list)
    report_gaps(corpus, "noise", sorted((corpus / "noise").glob("*.flac")), listed=options.list)


if __name__ == "__main__":
    main()
