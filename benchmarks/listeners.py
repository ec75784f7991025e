"""Rank correlation of H and of roughness with listeners' ratings of chords: python benchmarks/listeners.py CORPUS

CORPUS/ratings/chords.csv has a row for each chord, with `frequencies_hz` (parted by spaces) and its mean `consonance`.
Those of Bowling, Purves and Gill (2018) are in pmcharrison/inconData. Roughness counts against a chord.
"""

import argparse
import csv
from collections.abc import Callable, Sequence
from pathlib import Path

from realtime_masp import chord_harmonicity
from realtime_masp.lessons.agreement import rank_correlation
from realtime_masp.lessons.intervals import timbre
from realtime_masp.lessons.roughness import roughness
from realtime_masp.lessons.timbres import WAVEFORMS

MODELS: dict[str, Callable[[list[float], Sequence[float]], float]] = {
    "H": lambda hz, amplitudes: chord_harmonicity(hz, timbre=amplitudes),
    "Roughness": lambda hz, amplitudes: -float(roughness(hz, amplitudes)),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    path = parser.parse_args().corpus / "ratings" / "chords.csv"
    if not path.is_file():
        parser.error(f"{path} is not there")
    by_size: dict[int, list[tuple[list[float], float]]] = {}
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            hz = [float(word) for word in row["frequencies_hz"].split()]
            by_size.setdefault(len(hz), []).append((hz, float(row["consonance"])))
    groups = sorted(by_size.items())
    print("| Model | Timbre |", " | ".join(f"{len(chords)} chords of {size}" for size, chords in groups), "|")
    print("| --- " * (2 + len(groups)) + "|")
    for name, model in MODELS.items():
        for waveform in WAVEFORMS:
            scores = (
                rank_correlation([model(hz, timbre(waveform)) for hz, _ in chords], [rating for _, rating in chords])
                for _, chords in groups
            )
            cells = " | ".join("none" if score is None else f"{score:.2f}" for score in scores)
            print(f"| {name} | {waveform} | {cells} |")


if __name__ == "__main__":
    main()
