"""Gradient descent on the scorer, through time."""

import sys
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

from scripts.fit import network
from scripts.fit.clip import Label
from scripts.fit.network import Memory, Weights

LANES, FRAMES = 64, 40  # of a batch. Each lane walks on through the examples and keeps its memory.
PEAK_RATE = 5e-3
WEIGHT_DECAY = 0.05
STALE_SHARE = 0.35  # of clips that start with the memory of another, as a new sound does in a long session
FINE_WEIGHT = 0.15


def _loss(log_chance: jax.Array, refined: jax.Array, batch: dict[str, Any]) -> jax.Array:
    label, chance = batch["label"], jnp.exp(log_chance)
    cents = 1200 * jnp.abs(refined - batch["true_octave"][..., None])
    # Right is within 50 cents. The tail gives a near miss a slope to follow.
    rightness = 0.97 * jax.nn.sigmoid((52 - cents) / 7) + 0.03 / (1 + (cents / 50) ** 4)
    right, none = (chance[..., :-1] * rightness).sum(-1), chance[..., -1]
    # The floors bound what a wrong label, or a frame with no right candidate, can cost.
    # In a contour, no pitch is better than a wrong one, so that `confidence` is the chance of being within 50 cents.
    hopeless = jax.lax.stop_gradient(1 - rightness.max(-1)) ** 2 * (label == Label.PITCHED)
    missed = -jnp.log(right + hopeless * none + 0.002 * (1 - none) + 1e-4)
    cost = jnp.select(
        [label == Label.UNPITCHED, label == Label.EITHER, label == Label.UNKNOWN],
        [-jnp.log(none + 1e-4), -jnp.log(right + none + 2e-3), 0.0],
        missed,
    )
    blame = jax.lax.stop_gradient(chance[..., :-1] * rightness)
    fine = (blame * jnp.log1p(cents / 4)).sum(-1) * (label == Label.PITCHED)
    return (cost + FINE_WEIGHT * fine).mean()


def _scales(rows: NDArray[np.void]) -> Weights:
    sample = rows[:: max(1, len(rows) // 20000)]
    sample = sample[sample["count"] == sample["count"].max()]
    scales = {}
    for name in ("candidate", "frame"):
        values = sample[name].reshape(-1, sample[name].shape[-1]).astype(np.float32)
        scales[f"{name}_mean"], scales[f"{name}_spread"] = jnp.array(values.mean(0)), jnp.array(values.std(0) + 1e-4)
    return scales


def _for_raw_features(weights: Weights, scales: Weights) -> dict[str, NDArray[np.float32]]:
    """Fold the features' standardisation into the layers that read them."""
    folded = {name: np.array(value) for name, value in weights.items()}
    for source, target in (("candidate", "hidden"), ("frame", "hidden"), ("frame", "gates")):
        folded[f"{source}_{target}"] /= np.array(scales[f"{source}_spread"])[:, None]
        folded[target] -= np.array(scales[f"{source}_mean"]) @ folded[f"{source}_{target}"]
    return folded


def train(rows: NDArray[np.void], steps: int, seed: int) -> dict[str, NDArray[np.float32]]:
    scales, weights = _scales(rows), network.initial_weights(seed)
    schedule = optax.warmup_cosine_decay_schedule(0, PEAK_RATE, min(200, steps // 4), steps, PEAK_RATE / 100)
    optimiser = optax.chain(optax.clip_by_global_norm(1.0), optax.adamw(schedule, b2=0.98, weight_decay=WEIGHT_DECAY))

    def cost(weights: Weights, memory: Memory, batch: dict[str, Any]) -> tuple[jax.Array, Memory]:
        memory, outputs = network.run(weights, scales, memory, batch)
        return _loss(*outputs, batch), memory

    @jax.jit
    def descend(weights: Weights, moments: Any, memory: Memory, batch: dict[str, Any]) -> tuple[Any, ...]:
        (value, memory), slope = jax.value_and_grad(cost, has_aux=True)(weights, memory, batch)
        updates, moments = optimiser.update(slope, moments, weights)
        return optax.apply_updates(weights, updates), moments, memory, value

    rng, starts = np.random.default_rng(seed), np.flatnonzero(rows["first"])
    order = np.concatenate([rng.permutation(len(starts)) for _ in range(2 + steps * LANES * FRAMES // len(rows))])
    ends = np.append(starts[1:], len(rows))
    walk = np.concatenate([np.arange(starts[clip], ends[clip], dtype=np.int32) for clip in order])
    walk = walk[: LANES * steps * FRAMES].reshape(LANES, steps, FRAMES)
    moments, memory, costs = optimiser.init(weights), network.blank_memory(LANES), []
    for step in range(steps):
        taken = rows.take(walk[:, step].T)
        batch = {name: np.ascontiguousarray(taken[name]) for name in rows.dtype.names or ()}
        batch["first"] &= rng.random((FRAMES, LANES)) > STALE_SHARE
        weights, moments, memory, value = descend(weights, moments, memory, batch)
        costs.append(float(value))
        if (step + 1) % 500 == 0:
            print(f"step {step + 1} of {steps}: cost {np.mean(costs[-500:]):.4f}", file=sys.stderr, flush=True)
    return _for_raw_features(weights, scales)
