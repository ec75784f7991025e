"""Gradient descent on the scorer, through time."""

import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.scorer_shape import MISSED, NO_PITCH
from scripts.fit import network
from scripts.fit.clip import Label
from scripts.fit.examples import EXAMPLE, Rows
from scripts.fit.network import Batch, Memory, Outputs, Weights

LANES, FRAMES = 64, 32  # of a batch. Each lane walks on through the examples and keeps its memory.
WEIGHT_DECAY = 0.06
STALE_SHARE = 0.25  # of clips that start with the memory of another, as a new sound does in a long session
FINE_WEIGHT, VOICE_WEIGHT = 0.12, 0.3

# The credit for the labelled pitch, for another that sounds, and for no pitch; and the frame's weight.
CREDITS = {
    Label.UNPITCHED: (0, 0, 1, 1),
    Label.PITCHED: (1, 0.02, 0, 1),
    Label.NOTE: (1, 0.02, 0, 1),
    Label.EITHER: (1, 0.7, 0.7, 1),
    Label.UNKNOWN: (0, 0, 1, 0),
    Label.CHORD: (1, 0.15, 0.15, 1),
    Label.REST: (0, 0, 1, 0.06),
    Label.DRONE: (1, 0, 0, 1),
}
VOICE_CREDITS = CREDITS | {Label.REST: (0, 0, 1, 1.5), Label.DRONE: (0, 0, 1, 1.5), Label.CHORD: (0.3, 0.3, 1, 1)}


def _cost(scores: jax.Array, rightness: jax.Array, label: jax.Array, credits: dict[Label, Any]) -> jax.Array:
    own, other, silent, weight = jnp.moveaxis(jnp.array([credits[each] for each in Label])[label], -1, 0)
    chance = jax.nn.softmax(scores, axis=1)
    credit = jnp.maximum(own[:, None] * rightness[:, 0], other[:, None] * rightness[:, 1:].max(1))
    none, missed = chance[:, CANDIDATES + NO_PITCH], chance[:, CANDIDATES + MISSED]
    # With no right candidate the scorer should say so: `confidence` is then the chance of being within 50 cents.
    hopeless = jax.lax.stop_gradient(1 - rightness[:, 0].max(1)) ** 2 * own
    right = (chance[:, :CANDIDATES] * credit).sum(1) + silent * none + hopeless * missed
    # The floors bound what a wrong label can cost.
    return -weight * jnp.log(right + 0.001 * (1 - none) * own + 3e-4)


def loss(outputs: Outputs, batch: Batch) -> jax.Array:
    label = batch["label"]
    cents = 1200 * jnp.abs(outputs.octave[:, None] - batch["true_octaves"][:, :, None])
    # Right is within 50 cents. The tail gives a near miss a slope to follow.
    rightness = 0.97 * jax.nn.sigmoid((52 - cents) / 7) + 0.03 / (1 + (cents / 50) ** 4)
    voice_scores = outputs.scores.at[:, :CANDIDATES].add(outputs.voice)
    voice = _cost(voice_scores, jax.lax.stop_gradient(rightness), label, VOICE_CREDITS) * batch["voice"]
    blame = jax.lax.stop_gradient(jax.nn.softmax(outputs.scores, axis=1)[:, :CANDIDATES] * rightness[:, 0])
    fine = (blame * jnp.log1p(cents[:, 0] / 4)).sum(1) * (label == Label.PITCHED)
    return (_cost(outputs.scores, rightness, label, CREDITS) + VOICE_WEIGHT * voice + FINE_WEIGHT * fine).mean()


def batches(parts: Sequence[tuple[Rows, float]], seed: int) -> Iterator[Batch]:
    """`parts` are examples, each with its weight in the choice for a voice."""
    rng, clips = np.random.default_rng(seed), []
    for rows, voice in parts:
        records = np.asarray(rows).view(np.uint8).reshape(len(rows), -1)
        clips += [(clip, voice) for clip in np.split(records, np.flatnonzero(rows["first"])[1:])]

    def shuffled() -> Iterator[tuple[Any, float]]:
        while clips:
            yield from (clips[i] for i in rng.permutation(len(clips)))

    order = shuffled()
    lanes = [next(order) for _ in range(LANES)]
    while True:
        taken, voices = np.empty((LANES, FRAMES, EXAMPLE.itemsize), np.uint8), np.empty((FRAMES, LANES), np.float32)
        for lane in range(LANES):
            done = 0
            while done < FRAMES:
                clip, voice = lanes[lane] if len(lanes[lane][0]) else next(order)
                count = min(len(clip), FRAMES - done)
                taken[lane, done : done + count], voices[done : done + count, lane] = clip[:count], voice
                lanes[lane], done = (clip[count:], voice), done + count
        rows = taken.view(EXAMPLE)[..., 0]
        batch = {name: np.ascontiguousarray(np.moveaxis(rows[name], 0, -1)) for name in EXAMPLE.names or ()}
        batch["first"] &= rng.random((FRAMES, LANES)) > STALE_SHARE
        yield batch | {"voice": voices}


def train(
    weights: Weights, batches: Iterator[Batch], steps: int, peak_rate: float, keep: Callable[[Weights], None]
) -> Weights:
    """The rate falls along a line. `keep` is given the weights now and then."""
    warm_up = min(100, steps // 4)
    ramps = [optax.linear_schedule(0, peak_rate, warm_up), optax.linear_schedule(peak_rate, 0, steps - warm_up)]
    muon = optax.contrib.muon(
        optax.join_schedules(ramps, [warm_up]), beta=0.9, weight_decay=WEIGHT_DECAY, consistent_rms=0.2
    )
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), muon)

    def cost(weights: Weights, memory: Memory, batch: Batch) -> tuple[jax.Array, Memory]:
        memory, outputs = network.run(weights, memory, batch)
        return loss(outputs, batch), memory

    @jax.jit
    def descend(weights: Weights, moments: Any, memory: Memory, batch: Batch) -> tuple[Any, ...]:
        (value, memory), slope = jax.value_and_grad(cost, has_aux=True)(weights, memory, batch)
        updates, moments = optimiser.update(slope, moments, weights)
        return optax.apply_updates(weights, updates), moments, memory, value

    moments, memory, costs = optimiser.init(weights), network.blank_memory(LANES), []
    for step in range(1, steps + 1):
        weights, moments, memory, value = descend(weights, moments, memory, next(batches))
        costs.append(float(value))
        if step % 500 == 0 or step == steps:
            print(f"step {step} of {steps}: cost {np.mean(costs[-500:]):.4f}", file=sys.stderr, flush=True)
            keep(weights)
    return weights
