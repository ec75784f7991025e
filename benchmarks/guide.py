"""Whether the guide is scored as singing: python benchmarks/guide.py CORPUS [--half tuning|held-out]

Each recording of real singing is paired with a measured room. Its own notes are the guide, synthesised: alone, with
three other parts, or over a band. Or the guide is another singer's recording. The guide comes back through the room,
20 to 300 ms late, over pink noise 20 to 40 dB below it, and goes through the filter in blocks of 10 ms. The singer is
10 dB above it, or --above-db. Accuracy is the share of the labelled voiced frames that are read within 50 cents.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray

from realtime_masp import Config, Tracker
from realtime_masp.dsp.frames import Frames
from realtime_masp.music.scale import Scale
from realtime_masp.notes.finder import find_notes
from realtime_masp.practice.guide import Guide
from realtime_masp.practice.guide_filter import GuideFilter
from realtime_masp.practice.opening import open_reference
from realtime_masp.practice.plan import Options, Plan
from realtime_masp.practice.recordings import accompaniment
from realtime_masp.practice.reference import Reference

RATE, BLOCK = 48000, 480
GUIDE_DB, NOISES_DB = -35, (-75, -65, -55)
CHORD = (-17, -8, 4)  # semitones from the singer's note
SCALE = Scale.from_config(Config())

Sound = NDArray[np.floating]


def read(path: Path) -> Sound:
    return soxr.resample(*soundfile.read(path), RATE)


def at_level(sound: Sound, part: slice, level_db: float) -> Sound:
    return sound * 10 ** (level_db / 20) / sound[part].std()


def filtered(plan: Plan, played: Sound, heard: Sound) -> tuple[Frames, GuideFilter]:
    ring = Guide(plan, RATE).played
    guide_filter, blocks = GuideFilter(ring, lambda: 0.1, plan.clicks_s), []
    ring.write(played[: 10 * BLOCK])
    for at in range(0, len(heard) - 11 * BLOCK, BLOCK):
        ring.write(played[at + 10 * BLOCK :][:BLOCK])
        blocks.append(guide_filter(heard[at : at + BLOCK].astype(np.float32), RATE))
    return Tracker(RATE).process(np.concatenate(blocks)), guide_filter


def accuracy(frames: Frames, labels: NDArray[np.float64], late_s: float) -> float:
    time_s, hz = labels[labels[:, 1] > 0].T
    at = np.round((time_s + late_s) * 100).astype(int)
    return float(np.mean(np.abs(np.log2(frames.frequency[np.minimum(at, len(frames) - 1)] / hz)) < 1 / 24))


def trial(singer: Path, reference: Reference, room: Path, seed: int, above_db: float) -> tuple[float, ...]:
    """The columns of the table, for one room."""
    rng, plan = np.random.default_rng(seed), Plan(reference, Options(drone=seed % 4 == 3), SCALE)
    voice, delay = read(singer), round(rng.uniform(0.02, 0.3) * RATE)
    first_s = reference.notes[0].start if not reference.is_recording else 0.0
    start = round((plan.targets[0].start - first_s) * RATE) + delay
    count = max(round((plan.end_s + 2) * RATE), start + len(voice) + RATE)
    guide = Guide(plan, RATE)
    played = np.concatenate([guide.read(BLOCK) for _ in range(count // BLOCK + 1)])[:count]
    response = read(room)
    response = np.pad(response[np.argmax(np.abs(response) > 0.3 * np.abs(response).max()) :], (delay, 0))
    size = 1 << (count + len(response)).bit_length()
    echo = np.fft.irfft(np.fft.rfft(played, size) * np.fft.rfft(response, size))[:count]
    song = slice(round(plan.targets[0].start * RATE) + delay, round(plan.targets[-1].end * RATE) + delay)
    pink = np.fft.irfft(np.fft.rfft(rng.normal(size=size)) / np.sqrt(np.fft.rfftfreq(size, 1 / RATE) + 100))[:count]
    noise = at_level(pink, song, NOISES_DB[seed % 3])
    echo = at_level(echo, song, GUIDE_DB)
    voice = at_level(voice, slice(round(first_s * RATE), None), GUIDE_DB + above_db)
    voice = np.pad(voice, (max(start, 0), count))[max(-start, 0) :][:count]
    labels = np.loadtxt(singer.with_suffix(".csv"), delimiter=",", skiprows=1)
    both, guide_filter = filtered(plan, played, voice + echo + noise)
    return (
        len(find_notes(Tracker(RATE).process(echo + noise), SCALE)),
        len(find_notes(filtered(plan, played, echo + noise)[0], SCALE)),
        accuracy(Tracker(RATE).process(voice + noise), labels, start / RATE),
        accuracy(Tracker(RATE).process(voice + echo + noise), labels, start / RATE),
        accuracy(both, labels, start / RATE + guide_filter.lag_s),
        guide_filter.is_voice_masked is not False,
    )


def listed(folder: Path, half: int, **wanted: str) -> list[Path]:
    """The first or the second half of a manifest's files, which keeps singers and rooms apart."""
    with (folder / "manifest.csv").open() as file:
        paths = [folder / row["path"] for row in csv.DictReader(file) if wanted.items() <= row.items()]
    return paths[half * (len(paths) // 2) :][: len(paths) // 2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--half", choices=("tuning", "held-out"), default="held-out")
    parser.add_argument("--above-db", type=float, default=10, help="of the singer over the guide")
    arguments = parser.parse_args()
    half = int(arguments.half == "held-out")
    singers = listed(arguments.corpus / "contours", half, source="mir-1k")
    rooms = listed(arguments.corpus / "rooms", half)
    recordings = [open_reference(singer, Config()) for singer in singers]
    melodies = [Reference(each.name, each.notes, path=each.path) for each in recordings]
    guides = {
        "synthesised": melodies,
        "a recording": recordings[7:] + recordings[:7],
        "with three other parts": [
            replace(each, others=tuple(note._replace(pitch=note.pitch + step) for note in each.notes for step in CHORD))
            for each in melodies
        ],
        "with a band": [
            replace(each, accompaniment=accompaniment(band))
            for each, band in zip(melodies, listed(arguments.corpus / "backing", half), strict=False)
        ],
    }
    print(
        "| guide | rooms | silent singer's notes, unfiltered | filtered | accuracy alone | unfiltered | filtered |",
        end="",
    )
    print(" called too soft |")
    print("| --- " * 8 + "|")
    for name, references in guides.items():
        rows = np.array(
            [
                trial(singers[at % len(singers)], references[at % len(singers)], room, at, arguments.above_db)
                for at, room in enumerate(rooms)
            ]
        )
        notes, read_well = rows[:, :2].sum(axis=0), rows[:, 2:].mean(axis=0)
        cells = [name, len(rooms), *(f"{n:.0f}" for n in notes), *(f"{share:.3f}" for share in read_well)]
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    main()
