"""Gradient descent on the scorer, which can be stopped and taken up again."""

import pickle
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, aligned_zeros
from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.layers import LARGEST, WEIGHT_STEPS
from realtime_masp.dsp.pitch.scorer import packed
from scripts.fit.example import EXAMPLE, Rows
from scripts.fit.gradient import STREAM, TAPE, WORK, add_gradient
from scripts.fit.optimiser import Soap

Weights = dict[str, Floats]
STREAMS, FRAMES = 96, 32  # of a batch. Each stream walks on through the examples and keeps its memory.
STALE_SHARE = 0.25  # of clips that start with the memory of another, as a new sound does in a long session
NEGLIGIBLE = 0.15
WARM_UP_STEPS = 100
# The frames of a held note are much alike, so the scorer would learn a fixed set of clips by heart. Each round of steps
# gets new clips, and draws on those of the last few rounds.
ROUND_STEPS, ROUNDS_KEPT = 1000, 6
LARGEST_NORM = 1.0


def initial_weights(seed: int) -> Weights:
    rng = np.random.default_rng(seed)
    weights = {name: np.zeros((outputs, inputs + 1), np.float32) for name, (outputs, inputs) in shape.LAYERS.items()}
    for layer in weights.values():
        layer[:, :-1] = rng.normal(0, layer.shape[1] ** -0.5, layer[:, :-1].shape)
    weights["output"][shape.SCORE] = 0  # so that the first answers are MASP's
    # Gates start at rates from quick to slow.
    weights["output"][shape.STATE : 2 * shape.STATE, -1] = -np.geomspace(0.5, 12, shape.STATE)
    weights["gates"][: shape.CONTEXT, -1] = 1 - np.geomspace(0.05, 20, shape.CONTEXT)
    return weights | {"masp_weight": np.ones(1, np.float32)}


class Gradients:
    """Room to work out the gradient of batches of one shape."""

    def __init__(self, frames: int, negligible: float) -> None:
        self._work, self.tape = aligned_zeros(1, WORK), aligned_zeros(frames + 1, TAPE)
        self._work["negligible"] = negligible

    def of(self, weights: Weights, streams: Rows, batch: Rows, rng: np.random.Generator) -> tuple[float, Weights]:
        """The mean cost of a frame, and its gradient. The streams move on."""
        work, table = self._work[0], packed(weights)
        for name, (_, inputs) in shape.LAYERS.items():
            work["weights"][name]["matrix"][:, :inputs] = weights[name][:, :-1]
            work["gradient"][name]["matrix"] = work["gradient"][name]["bias"] = 0
        aligned = aligned_zeros(len(table))
        aligned[:] = table
        lots = rng.random((*batch.shape, 2, CANDIDATES), np.float32)
        cost, sums = add_gradient(self._work, self.tape, streams, batch, aligned, lots), work["gradient"]
        return cost / batch.size, {
            name: np.column_stack([sums[name]["matrix"][:, :inputs], sums[name]["bias"]]) / np.float32(batch.size)
            for name, (_, inputs) in shape.LAYERS.items()
        }


def _as_bytes(clip: Rows) -> np.ndarray:
    """Which NumPy copies far faster than records."""
    return clip.view(np.uint8).reshape(len(clip), EXAMPLE.itemsize)


class Descent:
    """All that changes in a fit, and so a checkpoint of it."""

    def __init__(self, weights: Weights, seed: int) -> None:
        self.weights, self.steps = {name: array.copy() for name, array in weights.items()}, 0
        self._rng = np.random.default_rng(seed)
        self._optimisers = {name: Soap(weights[name].shape) for name in shape.LAYERS}
        self._streams = np.zeros(STREAMS, STREAM)
        self._ahead = [_as_bytes(np.zeros(0, EXAMPLE))] * STREAMS  # what is left of each stream's clip

    def _batch(self, clips: Sequence[Rows]) -> Rows:
        taken = np.empty((STREAMS, FRAMES, EXAMPLE.itemsize), np.uint8)
        for stream, ahead in enumerate(self._ahead):
            done = 0
            while done < FRAMES:
                if not len(ahead):
                    ahead = _as_bytes(clips[self._rng.integers(len(clips))])
                rows, ahead = np.split(ahead, [FRAMES - done])
                taken[stream, done : done + len(rows)] = rows
                done += len(rows)
            self._ahead[stream] = ahead
        batch = taken.view(EXAMPLE)[..., 0]
        batch["first"] &= self._rng.random(batch.shape) > STALE_SHARE
        return batch

    def step(self, clips: Sequence[Rows], gradients: Gradients, rate: float) -> float:
        cost, gradient = gradients.of(self.weights, self._streams, self._batch(clips), self._rng)
        norm = float(np.sqrt(sum(np.vdot(each, each) for each in gradient.values())))
        for name, optimiser in self._optimisers.items():
            layer = self.weights[name]
            optimiser.step(layer, gradient[name] * min(1, LARGEST_NORM / norm), rate)
            np.clip(layer[:, :-1], -LARGEST / WEIGHT_STEPS, LARGEST / WEIGHT_STEPS, out=layer[:, :-1])
        self.steps += 1
        return cost


def train(
    weights: Weights, examples: Callable[[int], list[Rows]], *, steps: int, rate: float, seed: int, checkpoint: Path
) -> Weights:
    """`examples` gives the clips of a round. The rate falls along a line to 0. The fit goes on from `checkpoint`."""
    descent = pickle.loads(checkpoint.read_bytes()) if checkpoint.exists() else Descent(weights, seed)
    kept, gradients = lru_cache(ROUNDS_KEPT)(examples), Gradients(FRAMES, NEGLIGIBLE)
    while descent.steps < steps:
        now, costs = descent.steps // ROUND_STEPS, []
        clips = [clip for number in range(max(0, now + 1 - ROUNDS_KEPT), now + 1) for clip in kept(number)]
        for step in range(descent.steps, min(descent.steps + ROUND_STEPS, steps)):
            costs.append(descent.step(clips, gradients, rate * min((step + 1) / WARM_UP_STEPS, 1 - step / steps)))
        print(f"step {descent.steps} of {steps}: cost {np.mean(costs):.4f}", file=sys.stderr, flush=True)
        checkpoint.with_suffix(".draft").write_bytes(pickle.dumps(descent))
        checkpoint.with_suffix(".draft").replace(checkpoint)
    return descent.weights
