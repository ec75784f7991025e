"""Gradient descent through time, on streams of examples whose memory is carried from step to step."""

import sys
import time
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from realtime_masp.dsp.voices.candidates import NONE
from scripts.fit_voices.examples import Examples
from scripts.fit_voices.network import Memory, Weights, no_memory, run

STREAMS, ANALYSES = 24, 12  # in one step
MEAN_STEPS_OF_A_STREAM = 8
CLIPS, STEPS_OF_THOSE_CLIPS = 1500, 750  # then new ones are made, before these are learnt by heart
FINE_CENTS, FINE_WEIGHT = 2.0, 0.15  # errors of pitch count by their logarithm from there on


def _loss(weights: Weights, memory: Memory, batch: Examples) -> tuple[Any, tuple[Memory, Any]]:
    memory, logits, cents = run(weights, memory, batch)
    is_known, is_voice = batch.weight > 0, batch.is_voice & (batch.weight > 0)
    presence = (optax.sigmoid_binary_cross_entropy(logits, is_voice) * batch.weight).sum()
    error = jnp.where(is_voice[..., None], cents - batch.error_cents, 0)
    fineness = 0.5 * jnp.log1p((error / FINE_CENTS) ** 2).mean(-1).sum()
    shown = (logits > 0) & is_known
    hits = (shown & is_voice).sum()
    counts = jnp.array(
        [presence, fineness, hits, (shown & is_voice & (abs(error[..., 0]) < 10)).sum(), shown.sum() + is_voice.sum()]
    )
    return (presence + FINE_WEIGHT * fineness) / (STREAMS * ANALYSES), (memory, counts)


def train(
    weights: Weights,
    make_examples: Callable[[int, tuple[int, ...]], Examples],
    steps: int,
    rate: float,
    seed: tuple[int, ...],
) -> Weights:
    schedule = optax.join_schedules(
        [optax.linear_schedule(0, rate, 100), optax.linear_schedule(rate, 0, steps - 100)], [100]
    )
    optimiser = optax.chain(optax.clip_by_global_norm(5.0), optax.contrib.muon(schedule, weight_decay=0.02))

    @jax.jit
    def step(weights: Weights, state: Any, memory: Memory, batch: Examples) -> Any:
        gradients, (memory, counts) = jax.grad(_loss, has_aux=True)(weights, memory, batch)
        updates, state = optimiser.update(gradients, state, weights)
        return optax.apply_updates(weights, updates), state, memory, counts

    rng, state, memory = np.random.default_rng(seed), optimiser.init(weights), no_memory(STREAMS)
    totals, every = np.zeros(5), max(steps // 40, 1)
    for number in range(1, steps + 1):
        if number % STEPS_OF_THOSE_CLIPS == 1:
            examples = make_examples(min(CLIPS, steps), (*seed, number))
            last_start = len(examples.link) - ANALYSES
            starts = np.full(STREAMS, last_start)
        is_new = (starts + ANALYSES > last_start) | (rng.random(STREAMS) < 1 / MEAN_STEPS_OF_A_STREAM)
        starts = np.where(is_new, rng.integers(last_start, size=STREAMS), starts + ANALYSES)
        batch = Examples(*(field[np.arange(ANALYSES)[:, None] + starts] for field in examples))
        batch.link[0, is_new] = NONE
        weights, state, memory, counts = step(weights, state, memory, batch)
        totals += np.asarray(counts)
        if number % every == 0:
            losses, scores = totals[:2] / (every * STREAMS * ANALYSES), 2 * totals[2:4] / totals[4]
            report = f"{number}: losses {losses.round(3)}, F at 50 and 10 cents {scores.round(3)}"
            print(f"{report}, {time.process_time():.0f} s of CPU", file=sys.stderr, flush=True)
            totals = np.zeros(5)
    return weights
