"""Pairing, advice and range on real pupils: python benchmarks/pupils.py CORPUS

Each take is judged against its score, and held to the starts and pitches at which its data set found the notes sung.

paired   the share of the score's notes that are found as sung, within 0.25 s of their labelled start
advice   the share of the places worth another try that are so paired
range    the share of takes whose lowest and highest notes are within 1.5 semitones of the labelled ones

Some labels are an octave or a fifth from what was sung. So the range is also given without the labels that lie over
5 semitones from the score in the singer's key. Thresholds were tuned on the 1st, 3rd, ... take.
"""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from melodies import print_halves

from realtime_masp import Config
from realtime_masp.music.scale import Scale
from realtime_masp.practice.reference import Reference, ReferenceNote
from realtime_masp.practice.results import judge
from realtime_masp.practice.voice import hear, to_pitch


def counts(path: Path) -> Iterator[tuple[str, int, int]]:
    """For each measure, how many were right, and of how many."""
    starts_s, keys, sung_s, sung = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1).T
    notes = tuple(map(ReferenceNote, starts_s, [*starts_s[1:], starts_s[-1] + 1], keys))
    results = judge(hear(path, Config()), Reference("", notes).targets(Scale.from_config(Config())), 25)
    found_s = np.array([np.nan if each.cents is None else each.start for each in results.outcomes])
    is_paired = np.abs(found_s - sung_s) < 0.25
    yield "paired", is_paired.sum(), len(is_paired)
    yield "advice", is_paired[results.places].sum(), len(results.places)

    ends = to_pitch([note.frequency for note in results.range])
    is_likely = np.abs(sung - keys - np.median(sung - keys)) <= 5
    for name, labels in (("range", sung), ("range, without the labels' slips", sung[is_likely])):
        yield name, np.all(np.abs(ends - [labels.min(), labels.max()]) < 1.5), 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    folder = parser.parse_args().corpus / "pupils"
    with (folder / "manifest.csv").open() as file:
        print_halves([list(counts(folder / row["path"])) for row in csv.DictReader(file)])


if __name__ == "__main__":
    main()
