"""The tuner on real instruments whose strings sound together: python -m benchmarks.strings CORPUS [--cpu]

Each guitar string is mistuned by up to 25 cents. Its right reading is the tuner's own of the same pluck alone.

ringing   the six strings plucked in turn, 0.8 s apart, none damped: steady_frequency 0.7 s after each pluck
strum     all six within 0.1 s: string_frequency 1.3 s after the first
left out  a strum without one string, which must show nothing
timpani   each stroke's median reading, beside the key that its recording is filed under
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.scenes import RATE, Corpus, gain, hertz, instruments, note, random, sound
from realtime_masp import Config, Tracker
from realtime_masp.dsp.frames import Frames

OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
ROUNDS = 48


def track(samples: np.ndarray, instrument: str = "guitar") -> Frames:
    quiet = random(len(samples)).normal(0, 1e-4, len(samples))
    return Tracker(RATE, Config(tuning={"instrument": instrument})).process(0.05 * samples + quiet)


def tunings(corpus: Corpus) -> Iterator[tuple[np.random.Generator, list[np.ndarray]]]:
    guitars = [
        notes
        for name, notes in instruments(corpus).items()
        if "guitar" in name and all(min(abs(key - midi) for key in notes) <= 2 for midi in OPEN_STRINGS)
    ]
    for number in range(ROUNDS):
        rng, notes = random("strings", number), guitars[number % len(guitars)]
        yield rng, [note(notes, key + rng.uniform(-0.25, 0.25), 1.8) * gain(rng.uniform(-3, 3)) for key in OPEN_STRINGS]


def mixed(plucks: list[np.ndarray], starts_s: np.ndarray) -> np.ndarray:
    mix = np.zeros(round(max(starts_s) * RATE) + len(plucks[0]))
    for pluck, start_s in zip(plucks, starts_s, strict=True):
        mix[round(start_s * RATE) :][: len(pluck)] += pluck
    return mix


def report_guitars(corpus: Corpus) -> None:
    errors, invented = defaultdict(list), []
    for number, (rng, plucks) in enumerate(tunings(corpus)):
        alone = np.array([track(pluck[: round(1.3 * RATE)]).steady_frequency[[70, 125]] for pluck in plucks]).T
        turns = np.arange(6)[:: rng.choice([1, -1])]
        in_turn, strummed_s = mixed(plucks, 0.8 * turns), np.linspace(0, rng.uniform(0.03, 0.1), 6)
        for name, hz, right_hz in (
            ("ringing", track(in_turn).steady_frequency[80 * turns + 70], alone[0]),
            ("ringing, chromatic", track(in_turn, "chromatic").steady_frequency[80 * turns + 70], alone[0]),
            ("strum", track(mixed(plucks, strummed_s)).string_frequency[130], alone[1]),
        ):
            errors[name] += list(np.abs(1200 * np.log2(hz / right_hz))[right_hz > 0])
        plucks[number % 6] *= 0
        invented.append(track(mixed(plucks, strummed_s)).string_frequency[130, number % 6] > 0)
    print("| | Within 1 cent | Within 3 | Shown, and over 10 off | Not shown |\n| --- | --- | --- | --- | --- |")
    for name, found in errors.items():
        cents = np.array(found)
        shares = (f"{np.mean(each):.3f}" for each in (cents < 1, cents < 3, cents > 10, np.isnan(cents)))
        print(f"| {name} | {' | '.join(shares)} |")
    print(f"\nleft out: shown in {sum(invented)} of {len(invented)} strums")


def report_timpani(corpus: Corpus) -> None:
    for row in corpus.rows("more-notes"):
        if row["instrument"] == "timpani":
            hz = np.nanmedian(track(sound(corpus.folder / "more-notes" / row["path"]), "timpani").steady_frequency)
            print(f"timpani {row['midi']}: {hz:.1f} Hz, {1200 * np.log2(hz / hertz(int(row['midi']))):+.0f} cents")


def report_cpu(corpus: Corpus) -> None:
    """On strums, pushed in blocks of 10 ms. Rounds alternate, and each keeps its best."""
    strums = [mixed(plucks, np.linspace(0, 0.1, 6)) for _, (_, plucks) in zip(range(5), tunings(corpus), strict=False)]
    blocks = (0.05 * np.concatenate(strums)).astype(np.float32).reshape(-1, RATE // 100)
    best_ms = dict.fromkeys(("chromatic", "guitar"), np.inf)
    for name in [*best_ms] * 9:
        tracker = Tracker(RATE, Config(tuning={"instrument": name}))
        start_s = time.process_time()
        for block in blocks:
            tracker.process(block)
        best_ms[name] = min(best_ms[name], 1e5 * (time.process_time() - start_s) / len(blocks))
    plain, stringed = best_ms.values()
    print(f"CPU: {plain:.2f} ms a second without strings, {stringed:.2f} with: {stringed / plain - 1:+.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--cpu", action="store_true", help="measure only what the strings cost")
    options = parser.parse_args()
    for report in [report_cpu] if options.cpu else [report_guitars, report_timpani]:
        report(Corpus(options.corpus, held_out=False))


if __name__ == "__main__":
    main()
