"""The note finder and `report` on real singing: python benchmarks/melodies.py CORPUS

Notes: F1 of those that start within 0.1 s of a labelled one, on a key within 80 cents of its pitch.

Report: each recording's labelled notes are its reference, on the nearest keys. A note's error is that of the median
pitch over its labelled span. The share is of the targets that are given within 25 cents of that error. For skipped
notes, every seventh is silenced; they must be null. Thresholds were tuned on the 1st, 3rd, ... recording.
"""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path

import mir_eval
import numpy as np
import soundfile
from numpy.typing import NDArray

from realtime_masp import Config, Tracker
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import find_notes
from realtime_masp.practice.reference import Reference, ReferenceNote
from realtime_masp.practice.results import judge
from realtime_masp.practice.voice import Voice, folded, to_pitch

SCALE = Scale.from_config(Config())
# Seconds by which the singer is late, semitones by which the reference is higher, and its length against the singer's.
CASES = {
    "as sung": (0, 0, 1),
    "2 s late": (2, 0, 1),
    "an octave away": (0, 12, 1),
    "10 % slow": (0, 0, 0.9),
    "10 % fast": (0, 0, 1.1),
    "late, low and slow": (2, 12, 0.9),
}
SKIPPED = slice(3, None, 7)

Table = NDArray[np.float64]


def heard(samples: Table, rate: int) -> Voice:
    tracker = Tracker(rate)
    frames = tracker.process(samples) + tracker.flush()
    return Voice(to_pitch(frames.frequency), find_notes(frames, SCALE), level_db=frames.level_db.astype(float))


def reported(voice: Voice, labels: Table, late_s: float = 0, semitones: int = 0, stretch: float = 1) -> Table:
    notes = [
        ReferenceNote(stretch * (start - late_s), stretch * (end - late_s), round(key) + semitones)
        for start, end, key in labels
    ]
    outcomes = judge(voice, Reference("", tuple(notes)).targets(SCALE), 25).outcomes
    return np.array([outcome.cents for outcome in outcomes], float)


def counts(path: Path) -> Iterator[tuple[str, int, int]]:
    """For each measure, how many were right, and of how many."""
    samples, rate = soundfile.read(path)
    labels = np.loadtxt(path.with_suffix(".notes.csv"), delimiter=",", skiprows=1)
    voice = heard(samples, rate)
    found = np.array([(note.start, note.end, note.midi) for note in voice.notes])
    pairs = mir_eval.transcription.match_notes(
        *(part for notes in (labels, found) for part in (notes[:, :2], 2 ** (notes[:, 2] / 12))),
        onset_tolerance=0.1,
        pitch_tolerance=80,
        offset_ratio=None,
    )
    yield "notes, F1", 2 * len(pairs), len(labels) + len(found)

    spans = [voice.pitch[round(100 * start) : round(100 * end)] for start, end, _ in labels]
    sung = np.array([np.nanmedian(span) if np.isfinite(span).any() else np.nan for span in spans])
    errors = 100 * folded(sung - labels[:, 2].round())
    for name, case in CASES.items():
        yield f"report, {name}", np.sum(np.abs(reported(voice, labels, *case) - errors) <= 25), len(labels)

    for start, end, _ in labels[SKIPPED]:
        samples[round(start * rate) : round(end * rate)] = 0
    cents = reported(heard(samples, rate), labels)
    yield "report, skipped notes that are null", np.isnan(cents[SKIPPED]).sum(), len(cents[SKIPPED])
    is_right = np.delete(np.abs(cents - errors) <= 25, SKIPPED)
    yield "report, the notes between them", is_right.sum(), len(is_right)


def print_halves(rows: list[list[tuple[str, int, int]]]) -> None:
    """Of each recording's counts."""
    numbers = np.array([[measure[1:] for measure in row] for row in rows])
    halves = [np.divide(*half.sum(axis=0).T) for half in (numbers[::2], numbers[1::2], numbers)]
    print("| measure | tuning half | other half | all |\n| --- | --- | --- | --- |")
    for (name, *_), *shares in zip(rows[0], *halves, strict=True):
        print(f"| {name} | " + " | ".join(f"{share:.3f}" for share in shares) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    folder = parser.parse_args().corpus / "melodies"
    with (folder / "manifest.csv").open() as file:
        print_halves([list(counts(folder / row["path"])) for row in csv.DictReader(file)])


if __name__ == "__main__":
    main()
