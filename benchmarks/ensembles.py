"""Several voices at once, beside basic-pitch: python -m benchmarks.ensembles CORPUS

The tracker is told only that there are at most six. Pitches are matched one to one in every frame. Voices within 50
cents of each other count as one, and frames with a doubtful label are left out.

duets, quartets   F at 50 cents, the mean of played and sung; `fine` is the quartets at 10 cents
rooms             the quartets in real rooms, the direct sound 0 to 6 dB over the room's
solo              the share of a lone singer's or player's pitched frames with the right pitch and no other
chords            2 to 4 held notes of real instruments: the share shown whole, and alone, for most of 0.4 to 1.2 s
cents             the share of their notes whose median lies within 3 cents of Praat's on that note alone
listeners         rank correlation of H with the ratings of 66 triads, each played by several real instruments
delay             ms of sound until a triad of real notes is shown whole: the median, and the 90th percentile
cpu               of a quartet pushed in blocks of 10 ms, with six voices and with one, against aubio yinfft's

basic-pitch sees the whole file, and needs `pip install --no-deps basic-pitch`.
"""

import argparse
import csv
import importlib.util
import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import combinations
from pathlib import Path
from typing import Any

os.environ.setdefault("OMP_NUM_THREADS", "1")

import mir_eval
import numpy as np
import soundfile
import soxr
from scipy.stats import spearmanr

from benchmarks import speed
from benchmarks.scenes import RATE, Corpus, gain, in_room, instruments, lines, note, random, sound
from benchmarks.trackers import PRODUCT, STREAMING, cents, track
from realtime_masp import Config, Tracker
from realtime_masp.dsp.frames import Frames
from realtime_masp.dsp.pitch import scorer
from realtime_masp.dsp.voices import network

Pitches = list[np.ndarray]  # Hz, for each frame
Hear = Callable[[np.ndarray], Pitches]
SIX = Config.model_validate({"analysis": {"voices": 6}})
INTERVALS = [(0, semitones) for semitones in (2, 3, 4, 5, 7, 9, 16)]
TRIADS = [(0, 4, 7), (0, 3, 7), (0, 5, 9), (0, 7, 16)]
SHAPES = [*INTERVALS, *TRIADS, (0, 4, 7, 10), (0, 3, 6, 9)]


def recorded(samples: np.ndarray) -> np.ndarray:
    return samples * 0.4 / np.abs(samples).max() + random(len(samples)).normal(0, 1e-4, len(samples))


def frames_of(samples: np.ndarray) -> Frames:
    tracker = Tracker(RATE, SIX)
    return tracker.process(recorded(samples)) + tracker.flush()


def product(samples: np.ndarray) -> Pitches:
    return [row[row > 0] for row in frames_of(samples).voice_frequency]


@cache
def _basic_pitch_model() -> Any:
    import onnxruntime

    folder = Path(importlib.util.find_spec("basic_pitch").origin).parent
    return onnxruntime.InferenceSession(folder / "saved_models/icassp_2022/nmp.onnx")


def basic_pitch(samples: np.ndarray) -> Pitches:
    """Its notes above 0.3, each tuned by the nearest peak of its contour."""
    audio, size, hop = soxr.resample(recorded(samples), RATE, 22050).astype("f4"), 43844, 142 * 256
    padded, outputs = np.pad(audio, (15 * 256, size)), ["StatefulPartitionedCall:1", "StatefulPartitionedCall:0"]
    windows = (padded[None, at : at + size, None] for at in range(0, len(audio), hop))
    runs = [_basic_pitch_model().run(outputs, {"serving_default_input_2:0": window}) for window in windows]
    notes, contours = (np.concatenate([run[i][0, 15:-15] for run in runs]) for i in (0, 1))
    found = []
    for row in np.rint(np.arange(len(samples) * 100 // RATE) * 220.5 / 256).astype(int).clip(max=len(notes) - 1):
        heights, contour = np.pad(notes[row], 1), contours[row]
        keys = np.flatnonzero((notes[row] >= 0.3) & (notes[row] >= heights[:-2]) & (notes[row] >= heights[2:]))
        near = np.clip(3 * keys[:, None] + np.arange(-1, 4), 1, 262)
        bins = near[np.arange(len(keys)), contour[near].argmax(1)]
        a, b, c = (contour[bins + side] for side in (-1, 0, 1))
        vertex = np.clip(0.5 * (a - c) / np.minimum(a - 2 * b + c, -1e-12), -0.5, 0.5)
        found.append(27.5 * 2 ** ((bins - 1 + vertex) / 36))
    return found


def matches(wanted: np.ndarray, found: np.ndarray, reach_cents: float = 50) -> int:
    if not (len(wanted) and len(found)):
        return 0
    return len(mir_eval.util.match_events(cents(wanted, 1), cents(found, 1), reach_cents))


def mixes(corpus: Corpus, voices: int) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    for number, row in enumerate(corpus.rows("ensembles")):
        path = corpus.folder / "ensembles" / row["path"]
        parts = soxr.resample(*soundfile.read(path), RATE)
        parts *= gain(random("ensemble", row["path"]).uniform(-3, 3, 4)) / np.percentile(np.abs(parts), 99, axis=0)
        labels = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)[:, 1:]
        for chosen in [*combinations(range(4), 2)][number % 3 :: 3] if voices == 2 else [range(4)]:
            yield row["kind"], parts[:, chosen].sum(axis=1), labels[:, chosen]


def f_measures(hear: Hear, corpus: Corpus, voices: int, *, in_rooms: bool = False) -> np.ndarray:
    """At 50 and at 10 cents."""
    totals = defaultdict(lambda: np.zeros(3))
    for number, (kind, mix, labels) in enumerate(mixes(corpus, voices)):
        heard = hear(in_room(random("room", number), corpus, mix) if in_rooms else mix)
        for row, found in zip(labels, heard, strict=False):
            if (row >= 0).all():
                wanted = np.sort(row[row > 0])
                wanted = wanted[np.diff(cents(wanted, 1), prepend=0) > 50]
                totals[kind] += matches(wanted, found), matches(wanted, found, 10), len(wanted) + len(found)
    return np.mean([2 * each[:2] / each[2] for each in totals.values()], axis=0)


def solo(hear: Hear, corpus: Corpus) -> float:
    shares = []
    for path, times, hz, _ in lines(corpus, "singing", "instrument"):
        heard = hear(sound(path))
        shown = (heard[i] for i in np.rint(times[hz > 0] * 100).astype(int).clip(max=len(heard) - 1))
        pairs = zip(shown, hz[hz > 0], strict=True)
        shares.append(np.mean([len(found) == 1 and abs(cents(found[0], right)) < 50 for found, right in pairs]))
    return float(np.mean(shares))


def played(rng: np.random.Generator, corpus: Corpus, keys: np.ndarray) -> list[np.ndarray]:
    """By one instrument or several, each note at unit level. None if no instrument can, or if a note dies."""
    able = [notes for notes in instruments(corpus).values() if abs(keys[:, None] - [*notes]).min(1).max() <= 2.5]
    if not able:
        return []
    players = rng.integers(len(able), size=len(keys) if rng.random() < 0.5 else 1)
    notes = [note(able[players[i % len(players)]], key, 1.4) for i, key in enumerate(keys)]
    levels = [each[int(0.4 * RATE) : int(1.2 * RATE)].std() for each in notes]
    return [each / level for each, level in zip(notes, levels, strict=True)] if min(levels) >= 0.1 else []


def held_chords(corpus: Corpus, shapes: list[tuple[int, ...]], count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each with the Hz of its notes, which are up to 20 cents off."""
    for number in range(count):
        rng, shape = random("chord", number), np.array(shapes[number % len(shapes)])
        keys = rng.integers(48, 68) + shape + rng.uniform(-0.2, 0.2, len(shape))
        notes = played(rng, corpus, keys)
        alone = [track("praat", each, RATE, (100, 1300)) for each in notes]
        wanted = np.array([np.median(hz[(times > 0.4) & (times < 1.2)]) for times, hz in alone])
        if notes and (np.abs(cents(wanted, 440) - 100 * (keys - 69)) < 60).all():  # or else Praat has it wrong
            yield sum(each * gain(rng.uniform(-3, 3)) for each in notes), wanted


def is_whole(wanted: np.ndarray, heard: Pitches) -> np.ndarray:
    return np.array([len(found) == len(wanted) == matches(wanted, found) for found in heard])


def chords(hear: Hear, corpus: Corpus) -> tuple[float, float]:
    whole, near = [], []
    for mix, wanted in held_chords(corpus, SHAPES, 260):
        heard = hear(mix)[40:120]
        whole.append(is_whole(wanted, heard).mean() > 0.5)
        for off in (cents(np.concatenate(heard), right) for right in wanted):
            near.append((np.abs(off) < 50).sum() > 40 and abs(np.median(off[np.abs(off) < 50])) < 3)
    return float(np.mean(whole)), float(np.mean(near))


def listeners(corpus: Corpus) -> float:
    """A triad whose H is not known counts as the least consonant."""
    with (corpus.folder / "ratings/chords.csv").open(newline="") as file:
        rated = [
            (np.array(row["frequencies_hz"].split(), float), float(row["consonance"])) for row in csv.DictReader(file)
        ]
    pairs = []
    for number, (hz, rating) in enumerate(6 * [each for each in rated if len(each[0]) == 3]):
        if notes := played(random("triad", number), corpus, 69 + cents(hz, 440) / 100):
            pairs.append((np.median(np.nan_to_num(frames_of(sum(notes)).chord_harmonicity[40:120])), rating))
    return float(spearmanr(*zip(*pairs, strict=True))[0])


def delays_ms(corpus: Corpus) -> np.ndarray:
    """After silence, and until the first of ten frames in a row. A recording starts 10 ms before its attack."""
    delays, lookahead_ms = [], 1000 * Tracker(RATE).lookahead / RATE
    for mix, wanted in held_chords(corpus, TRIADS, 100):
        runs = np.convolve(is_whole(wanted, product(np.r_[np.zeros(RATE // 2), mix])[50:]), np.ones(10), "valid") == 10
        delays.append(10 * runs.argmax() + lookahead_ms if runs.any() else np.inf)
    return np.percentile(delays, [50, 90], method="nearest")


def cpu_against_aubio(corpus: Corpus) -> list[float]:
    _, mix, _ = next(mixes(corpus, 4))
    blocks = soxr.resample(recorded(mix), RATE, 48000).astype("f4")[: speed.SECONDS * 48000].reshape(-1, 480)

    def job(start: Callable[[], Callable[[np.ndarray], object]]) -> Callable[[], object]:
        return partial(lambda push: all(push(block) is not None for block in blocks), start())

    starts = {
        "six": lambda: Tracker(48000, SIX).process,
        "one": lambda: Tracker(48000).process,
        "aubio": lambda: STREAMING["aubio-yinfft"](48000),
    }
    costs = speed.best_costs({name: partial(job, start) for name, start in starts.items()})
    return [costs[name] / costs["aubio"] for name in ("six", "one")]


def main() -> None:
    measures: dict[str, Callable[[], Any]] = {
        "duets": lambda: f_measures(hear, corpus, 2)[0],
        "quartets, fine": lambda: f_measures(hear, corpus, 4),
        "rooms": lambda: f_measures(hear, corpus, 4, in_rooms=True)[0],
        "solo": lambda: solo(hear, corpus),
        "chords, cents": lambda: chords(hear, corpus),
    }
    own = {"listeners": listeners, "delay": delays_ms, "cpu": cpu_against_aubio}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, help="a folder laid out as docs/tracker.md says")
    parser.add_argument("--tracker", choices=[PRODUCT, "basic-pitch"], default=PRODUCT)
    parser.add_argument("--only", nargs="+", metavar="MEASURE", default=[""])
    parser.add_argument("--held-out", action="store_true", help="score only what the fit's first stage leaves out")
    parser.add_argument("--weights", type=Path, default=network.WEIGHTS_FILE, help="made by scripts.fit_voices")
    parser.add_argument("--scorer", type=Path, default=scorer.WEIGHTS_FILE, help="made by scripts.fit")
    options = parser.parse_args()
    network.WEIGHTS_FILE, scorer.WEIGHTS_FILE = options.weights, options.scorer
    corpus, hear = Corpus(options.corpus, options.held_out), product if options.tracker == PRODUCT else basic_pitch
    measures |= {name: partial(measure, corpus) for name, measure in own.items() if options.tracker == PRODUCT}
    for name, measure in measures.items():
        if any(word in name for word in options.only):
            print(f"{name:15}", *(f"{value:.3f}" for value in np.ravel(measure())), flush=True)


if __name__ == "__main__":
    main()
