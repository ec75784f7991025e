"""How much sound goes by between an onset and its MIDI note-on: python -m benchmarks.note_on [CORPUS]

It is counted in samples, so the machine does not matter. Sound comes in the microphone's blocks, so the wait for a
block to fill is counted; the sound card's and the synthesiser's own delays are not.
"""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from realtime_masp import Config, Tracker
from realtime_masp.audio.microphone import BLOCK_S
from realtime_masp.export.note_events import NoteEvents
from realtime_masp.music.notes import note_to_hz
from realtime_masp.music.scale import Scale

RATE = 48000
LIMIT_MS = 60
ONSET_SHARE = 0.1  # of its peak, at which a recorded note has begun
CLEAR_ATTACK_S = 0.03  # from there to half of its peak

Case = tuple[NDArray[np.float64], int, int, int]  # samples, their rate, the onset's sample, and the key


def delay_ms(samples: NDArray[np.float64], rate: int, onset: int, key: int, *, voices: int = 1) -> float:
    """Until the note-on of that key; infinite if none comes."""
    config = Config(analysis={"voices": voices})
    tracker, events, scale = Tracker(rate, config), NoteEvents(voices), Scale.from_config(config)
    block = round(BLOCK_S * rate)
    tracker.process(np.zeros(tracker.lookahead % block))  # as a live stream begins
    for end in range(block, len(samples) + 1, block):
        played = events.add(tracker.process(samples[end - block : end]), scale)
        if end > onset and any((event.kind, event.key) == ("on", key) for event in played):
            return 1000 * (end - onset) / rate
    return np.inf


def generated(step: int | None, *, is_struck: bool, keys: range = range(40, 89, 3)) -> Iterator[Case]:
    """A sawtooth at any place in a block: after a rest, or after a dying note that is `step` semitones away."""
    rng = np.random.default_rng(0)
    for key in keys:
        onset = round(rng.uniform(0.5, 0.51) * RATE)
        since_s = (np.arange(RATE) - onset) / RATE
        cycles = np.cumsum(np.where(since_s < 0, note_to_hz(key + (step or 0)), note_to_hz(key))) / RATE
        before = 0.0 if step is None else np.exp(-4 * (since_s + 0.5)) if is_struck else 1.0
        envelope = np.where(since_s < 0, before, np.clip(since_s / 0.005, 0 if is_struck else 1, 1))
        sound = 0.1 * envelope * sum(np.sin(2 * np.pi * k * cycles) / k for k in range(1, 9))
        yield sound + rng.normal(0, 1e-4, RATE), RATE, onset, key


def recorded(corpus: Path) -> Iterator[Case]:
    """Single notes of real instruments, from E2 up, that have a clear attack."""
    with (corpus / "notes" / "manifest.csv").open(encoding="utf-8") as manifest:
        for row in csv.DictReader(manifest):
            sound, rate = soundfile.read(corpus / "notes" / row["path"], always_2d=True)
            sound, key = np.pad(sound[:rate, 0], (rate // 4, 0)), round(float(row["midi"]))
            onset, risen = (int(np.argmax(np.abs(sound) > share * np.abs(sound).max())) for share in (ONSET_SHARE, 0.5))
            if key >= 40 and risen - onset < CLEAR_ATTACK_S * rate:
                yield sound, rate, onset, key


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", nargs="?", type=Path)
    parser.add_argument("--voices", type=int, default=1)
    args = parser.parse_args()
    groups = {
        "after a rest": generated(None, is_struck=True),
        "the same note, struck again": generated(0, is_struck=True),
        "a fourth away, struck": generated(5, is_struck=True),
        "a tone away, slurred": generated(2, is_struck=False),
        "a semitone away, slurred": generated(1, is_struck=False),
    } | ({"real instruments": recorded(args.corpus)} if args.corpus else {})
    print(f"{'onset':28} notes  median  worst  within {LIMIT_MS} ms")
    for name, cases in groups.items():
        delays = np.array([delay_ms(*case, voices=args.voices) for case in cases])
        share = np.mean(delays <= LIMIT_MS)
        print(f"{name:28} {len(delays):5} {np.median(delays):7.0f} {delays.max():6.0f} {share:13.2f}")


if __name__ == "__main__":
    main()
