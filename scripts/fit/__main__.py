"""Refit the scorer: python -m scripts.fit CORPUS"""

import argparse
import math
from pathlib import Path
from unittest import mock

import numpy as np

from realtime_masp.dsp.pitch import scorer
from realtime_masp.dsp.pitch.scorer_shape import WEIGHTS
from scripts.fit.examples import examples
from scripts.fit.recordings import Corpus
from scripts.fit.training import train

parser = argparse.ArgumentParser(prog="python -m scripts.fit", description="Refit the scorer of MASP peaks.")
parser.add_argument("corpus", type=Path, help="folder with notes/, contours/ and noise/, each with a manifest.csv")
parser.add_argument("--hold-out", action="store_true", help="leave out the recordings that benchmarks/corpus.py names")
parser.add_argument("--frames", type=int, default=4_500_000, help="frames of examples; each takes 1.6 kB of memory")
parser.add_argument("--steps", type=int, default=14000)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--output", type=Path, default=scorer.WEIGHTS_FILE)
options = parser.parse_args()

# The features do not depend on the weights, so a fit needs none to start from.
blank = np.zeros(sum(map(math.prod, WEIGHTS.values())), np.float32)
with mock.patch.object(scorer, "weights", return_value=blank):
    rows = examples(Corpus(options.corpus, hold_out=options.hold_out), options.frames, options.seed)
np.savez(options.output, **train(rows, options.steps, options.seed))
