"""What the Tuner's display does with real duets, quartets and lone notes: python benchmarks/tuner_chords.py CORPUS

CORPUS holds notes/ and ensembles/, each with a manifest.csv. An ensemble is a file with a channel for each voice, and a
table of their pitches. A chord is held where its notes have been the same for HELD_S. Its true cents are the medians of
the labels over the last half second.
"""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from realtime_masp import Config, Tracker
from realtime_masp.music.notes import hz_to_note, parse_note
from realtime_masp.music.scale import Scale
from realtime_masp.tuner.model import TunerModel
from realtime_masp.tuner.reading import Ensemble

RATE = 48000
STEP_FRAMES = 10
HELD_S = 0.7
MIXES = {"duets": ((0, 1), (0, 2), (1, 3)), "quartets": ((0, 1, 2, 3),)}


def shown(samples: NDArray[np.float64], rate: int, instrument: str) -> Iterator[Ensemble | None]:
    """After each step. Against the temperament, so that each note's cents can be checked alone."""
    samples = soxr.resample(samples * 0.4 / abs(samples).max(), rate, RATE)
    config, block = Config(tuning={"instrument": instrument}, tuner={"chords": "tempered"}), STEP_FRAMES * RATE // 100
    model = TunerModel(config, Scale.from_config(config), lambda s: (samples[:end][-round(s * RATE) :], RATE))
    tracker = Tracker(RATE, model.tracker_config())
    for end in range(block, len(samples), block):
        model.hear(tracker.process(samples[end - block : end]))
        yield model.ensemble


def held_pitches(labels_hz: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Of the newest labels, if they are of two different notes or more, and each is held."""
    labels_hz = labels_hz[:, (labels_hz != 0).any(axis=0)]
    if len(labels_hz) < 100 * HELD_S or labels_hz.shape[1] < 2 or not (labels_hz > 0).all():
        return None
    pitches = hz_to_note(1) + 12 * np.log2(labels_hz)
    centres = np.sort(np.median(pitches[-50:], axis=0))
    is_held = abs(pitches - np.median(pitches, axis=0)).max() < 0.8 and np.diff(centres).min() > 0.7
    return centres if is_held else None


def report_ensembles(folder: Path, rows: list[dict[str, str]]) -> None:
    counts, errors = defaultdict(Counter), defaultdict(list)
    for row in rows:
        samples, rate = soundfile.read(folder / row["path"])
        labels_hz = np.loadtxt((folder / row["path"]).with_suffix(".csv"), delimiter=",", skiprows=1)[:, 1:]
        instrument = "voice" if row["kind"] == "sung" else "chromatic"
        for name, voices in ((f"{row['kind']} {size}", list(mix)) for size in MIXES for mix in MIXES[size]):
            for step, chord in enumerate(shown(samples[:, voices].sum(axis=1), rate, instrument), 1):
                end = step * STEP_FRAMES
                if (true := held_pitches(labels_hz[max(end - round(100 * HELD_S), 0) : end, voices])) is None:
                    continue
                parts = [part for part in chord.parts if not part.is_held] if chord else []
                pitches = np.array([parse_note(str(part.name)) + part.cents / 100 for part in parts])
                is_whole = len(parts) == len(true) and abs(pitches - true).max() < 0.5
                counts[name].update(held=1, shown=int(bool(parts)), whole=int(is_whole), parts=len(parts))
                is_sure = [part.verdict != "unsure" for part in parts]
                errors[name] += [100 * abs(pitch - true).min() for pitch in pitches[is_sure]]
    print("                 held, s  shown  every note  sure  of those, error in cents: median  over 10  over 50")
    for name, count in counts.items():
        error = np.array(errors[name])
        print(
            f"{name:16} {count['held'] * STEP_FRAMES / 100:7.0f} {count['shown'] / count['held']:6.2f}"
            f" {count['whole'] / count['held']:11.2f} {len(error) / count['parts']:5.2f} {np.median(error):33.1f}"
            f" {np.mean(error > 10):8.3f} {np.mean(error > 50):8.3f}"
        )


def report_lone_notes(folder: Path, rows: list[dict[str, str]]) -> None:
    wrong = [row["path"] for row in rows if any(shown(*soundfile.read(folder / row["path"]), "chromatic"))]
    print(f"lone notes ever shown as a chord: {len(wrong)} of {len(rows)}", *wrong)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--every", type=int, default=1, help="take only one in so many recordings")
    options = parser.parse_args()
    for name, report in (("ensembles", report_ensembles), ("notes", report_lone_notes)):
        with (options.corpus / name / "manifest.csv").open(newline="", encoding="utf-8") as file:
            report(options.corpus / name, list(csv.DictReader(file))[:: options.every])


if __name__ == "__main__":
    main()
