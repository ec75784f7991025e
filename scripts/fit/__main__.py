"""Refit the scorer: python -m scripts.fit CORPUS"""

import argparse
from functools import cache
from pathlib import Path

import jax.numpy as jnp
import numpy as np
from platformdirs import user_cache_path

from realtime_masp.dsp.pitch import scorer
from realtime_masp.dsp.pitch.scorer_shape import SCALES, WEIGHTS
from scripts.fit.examples import Examples
from scripts.fit.network import Weights, initial_weights
from scripts.fit.recordings import Corpus
from scripts.fit.scenes import SCENES
from scripts.fit.training import batches, train

parser = argparse.ArgumentParser(prog="python -m scripts.fit", description="Refit the scorer of MASP peaks.")
parser.add_argument("corpus", type=Path, help="a folder laid out as docs/tracker.md says")
parser.add_argument("--hold-out", action="store_true", help="leave out the recordings that benchmarks/corpus.py names")
parser.add_argument("--frames", type=int, default=3_500_000, help="frames of examples for each seed, of 1.5 kB each")
parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
parser.add_argument("--steps", type=int, default=28000)
parser.add_argument("--rate", type=float, default=6e-3, help="the learning rate at its peak")
parser.add_argument("--start", type=Path, help="go on from these weights")
parser.add_argument("--cache", type=Path, default=user_cache_path("realtime-masp") / "fit", help="keeps the examples")
parser.add_argument("--output", type=Path, default=scorer.WEIGHTS_FILE)
options = parser.parse_args()

examples = Examples(options.cache, cache(lambda hold_out: Corpus(options.corpus, hold_out=hold_out)))
parts = [
    (examples.of_scene(name, int(scene.share * options.frames), seed, hold_out=options.hold_out), scene.voice)
    for seed in options.seeds
    for name, scene in SCENES.items()
]
weights = initial_weights(options.seeds[0])
if options.start:
    with np.load(options.start) as stored:
        if not all(np.allclose(stored[name], examples.scales[name], rtol=0.05, atol=0.01) for name in SCALES):
            parser.error(f"{options.start} was fitted to other features; leave out --start")
        weights = {name: jnp.array(stored[name]) for name in WEIGHTS}


def keep(weights: Weights) -> None:
    np.savez(options.output, **weights, **examples.scales)


train(weights, batches(parts, options.seeds[0]), options.steps, options.rate, keep)
