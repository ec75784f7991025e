"""The tracker beside its peers, as Markdown tables: python -m benchmarks.compare CORPUS"""

import argparse
import os
from collections.abc import Iterable
from itertools import starmap
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")

from benchmarks import accuracy, generated, response, scenes, speed
from benchmarks.trackers import NAMES, STREAMING
from realtime_masp.dsp.pitch import scorer

PARTS = ["accuracy", "scenes", "generated", "response", "speed"]


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    print()
    for row in ([*header], ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)


def accuracy_row(tracker: str, corpus: Path, *, held_out: bool, detail: bool) -> list[str]:
    cells = [tracker]
    for measure in accuracy.MEASURES:
        value, parts = accuracy.score(tracker, measure, corpus, held_out)
        cells.append(f"{value:.3f}" + "".join(f", {name} {part:.3f}" for name, part in parts.items() if detail))
    return cells


def response_row(tracker: str) -> list[str]:
    delays = [f"{response.delay_ms(tracker, hz):.0f}" for hz in response.DELAY_NOTES_HZ.values()]
    worst = [
        max(response.error_cents(tracker, hz, snr_db) for hz in response.piano_range_hz()) for snr_db in (None, 20)
    ]
    return [tracker, *delays, *(f"{cents:.3f}" if cents < 50 else "wrong note" for cents in worst)]


def steady_row(name: str, stiffness: float) -> list[str]:
    notes = response.piano_range_hz()
    worst = [max(response.steady_error_cents(hz, snr_db, stiffness) for hz in notes) for snr_db in (None, 20)]
    return [name, *(f"{cents:.4f}" for cents in worst)]


def print_costs(subject: str, costs: dict[str, float]) -> None:
    print_table([subject, "ms of CPU per second"], ([name, f"{cost:.2f}"] for name, cost in costs.items()))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description="The tracker beside its peers.")
    parser.add_argument("corpus", type=Path, help="a folder laid out as docs/tracker.md says")
    parser.add_argument("--trackers", nargs="+", choices=NAMES, default=NAMES)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--detail", action="store_true", help="also each register, and singing, instruments and speech")
    parser.add_argument("--held-out", action="store_true", help="score only what the first stage of a fit leaves out")
    parser.add_argument("--weights", type=Path, default=scorer.WEIGHTS_FILE, help="a scorer made by scripts.fit")
    parser.add_argument("--seed", type=int, default=0, help="of the generated sounds")
    options = parser.parse_args()
    scorer.WEIGHTS_FILE = options.weights
    streaming = [name for name in options.trackers if name in STREAMING]

    if "accuracy" in options.only:
        rows = (
            accuracy_row(n, options.corpus, held_out=options.held_out, detail=options.detail) for n in options.trackers
        )
        print_table(["tracker", *accuracy.MEASURES], rows)
    if "scenes" in options.only:
        corpus, names = scenes.Corpus(options.corpus, options.held_out), options.trackers
        rows = ([scene, *(f"{scenes.score(name, scene, corpus):.3f}" for name in names)] for scene in scenes.MEASURES)
        print_table(["scene", *names], rows)
    if "generated" in options.only:
        names = options.trackers
        rows = (
            [kind, *(f"{generated.score(name, kind, options.seed):.3f}" for name in names)] for kind in generated.KINDS
        )
        print_table(["sound", *names], rows)
    if "response" in options.only:
        delays = [f"{note}, ms" for note in response.DELAY_NOTES_HZ]
        print_table(["tracker", *delays, "worst error, cents", "at 20 dB SNR"], map(response_row, streaming))
        tones = {"harmonic tone": 0.0, "stiff string, B = 0.0005": 0.0005}
        print_table(["tuner's reading", "worst error, cents", "at 20 dB SNR"], starmap(steady_row, tones.items()))
    if "speed" in options.only:
        print_costs("tracker", speed.tracker_costs(streaming, options.corpus))
        print_costs("input", speed.costs_by_input(options.corpus))
        print_costs("transform", speed.transform_costs(options.corpus))
        print(f"\nA second Tracker is made in {speed.second_tracker_ms():.1f} ms.")


if __name__ == "__main__":
    main()
