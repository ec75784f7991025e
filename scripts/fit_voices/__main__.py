"""Fit the network that tells voices: python -m scripts.fit_voices CORPUS FOLDER"""

import argparse
import shutil
from functools import partial
from pathlib import Path

import numpy as np

from realtime_masp.dsp.voices.network_shape import SIGNATURE, WEIGHTS_FILE
from scripts.fit_voices.examples import make
from scripts.fit_voices.network import initial_weights
from scripts.fit_voices.recordings import Corpus
from scripts.fit_voices.training import train

# The name of each stage's weights, whether it leaves recordings out, its share of the steps, and its learning rate.
STAGES = (("held-out", True, 0.75, 0.008), ("whole", False, 0.25, 0.002))

parser = argparse.ArgumentParser(prog="python -m scripts.fit_voices", description="Fit the network that tells voices.")
parser.add_argument("corpus", type=Path, help="a folder laid out as docs/voices.md says")
parser.add_argument("folder", type=Path, help="gets each stage's weights; a stage that is there is not run again")
parser.add_argument("--steps", type=int, default=36_000)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--install", action="store_true", help="put the last stage's weights into the package")
options = parser.parse_args()

options.folder.mkdir(parents=True, exist_ok=True)
weights = initial_weights(options.seed)
for number, (name, hold_out, share, rate) in enumerate(STAGES):
    path = options.folder / f"{name}.npz"
    if not path.exists():
        examples = partial(make, Corpus(options.corpus, hold_out=hold_out))
        weights = train(weights, examples, round(share * options.steps), rate, (options.seed, number))
        np.savez(path, signature=SIGNATURE, **weights)
    with np.load(path) as stored:
        weights = {key: stored[key] for key in weights}
if options.install:
    shutil.copyfile(path, WEIGHTS_FILE)
