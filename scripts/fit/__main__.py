"""Fit the scorer from nothing: python -m scripts.fit CORPUS"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # so that sums keep their order

import argparse
import shutil
from functools import partial
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from realtime_masp.dsp.pitch import scorer
from realtime_masp.dsp.pitch.feature_table import ROW, SIGNATURE
from scripts.fit.examples import feature_scales, new_examples
from scripts.fit.recordings import Corpus
from scripts.fit.training import Weights, initial_weights, train

# Each stage's name, and its steps and highest learning rate. The second goes on from the first.
STAGES = (("held-out", 18000, 6e-3), ("whole", 40000, 4e-3))


def without_height(weights: Weights) -> Weights:
    gain = weights["candidate_gain"].copy()
    gain[[ROW.height, ROW.relative_height, ROW.masp_score]] = 0
    return weights | {"candidate_gain": gain, "masp_weight": np.zeros(1, np.float32)}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m scripts.fit", description="Fit the scorer of MASP's peaks.")
    add, work = parser.add_argument, user_cache_path("realtime-masp") / "fit"
    add("corpus", type=Path, help="a folder laid out as docs/tracker.md says")
    add("--install", action="store_true", help="write the result into the package")
    add("--seed", type=int, default=1)
    add("--work", type=Path, default=work, help="keeps checkpoints and results; empty it after any change")
    add("--size", type=float, default=1.0, help="this share of the examples, which take 10 GB of memory")
    add("--length", type=float, default=1.0, help="this share of the steps, for a trial")
    add("--held-out", action="store_true", help="stop after the stage that leaves recordings out")
    add("--without-height", action="store_true", help="keep MASP's height from the scorer, to see what it is worth")
    options = parser.parse_args()
    if not (options.corpus / "notes" / "manifest.csv").is_file():
        parser.error(f"{options.corpus} has no notes/manifest.csv; lay the corpus out as docs/tracker.md says")
    if min(options.size, options.length) < 0.001:
        parser.error("--size and --length must be 0.001 or more")
    if options.install and (options.held_out or options.without_height):
        parser.error("--held-out and --without-height make scorers to measure with; leave out --install")
    return options


def main() -> None:
    options = parse()
    seed, size = options.seed, options.size
    scales = feature_scales(Corpus(options.corpus, hold_out=True), seed)
    weights = initial_weights(seed) | scales
    weights = without_height(weights) if options.without_height else weights
    folder = options.work / f"{seed}-{size:g}-{options.length:g}{'-without-height' * options.without_height}"
    folder.mkdir(parents=True, exist_ok=True)
    for name, steps, rate in STAGES[: 1 if options.held_out else None]:
        examples = partial(new_examples, Corpus(options.corpus, hold_out=name == "held-out"), scales, seed, size)
        result = folder / f"{name}.npz"
        steps, checkpoint = max(1, round(steps * options.length)), result.with_suffix(".checkpoint")
        weights = train(weights, examples, steps=steps, rate=rate, seed=seed, checkpoint=checkpoint)
        np.savez(result, **weights, signature=SIGNATURE)
        print(result, flush=True)
    if options.install:
        print(shutil.copyfile(result, scorer.WEIGHTS_FILE))


if __name__ == "__main__":
    main()
