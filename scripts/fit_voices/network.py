"""The network in JAX. `realtime_masp.dsp.voices.network` is the same as a kernel."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from realtime_masp.dsp.voices.candidates import CANDIDATES, NONE
from realtime_masp.dsp.voices.features import DEVIATION, FARTHEST_CENTS, FEATURES, HALF_CENTS
from realtime_masp.dsp.voices.network_shape import HOLD, LAYERS, MESSAGE, PRESENCE, READINGS, STATE, TREND
from scripts.fit_voices.examples import STEPS, Examples

Weights = dict[str, Any]
Memory = tuple[Any, Any]  # each candidate's state, and its pitch in cents


def initial_weights(seed: int) -> Weights:
    rng, weights = np.random.default_rng(seed), {}
    for name, (inputs, outputs) in LAYERS.items():
        weights[name] = jnp.array(rng.normal(0, (0.1 if name == "output" else 1.2) / inputs**0.5, (inputs, outputs)))
        weights[f"{name}_bias"] = jnp.zeros(outputs)
    return weights


def no_memory(streams: int) -> Memory:
    return jnp.zeros((streams * CANDIDATES, STATE)), jnp.zeros((streams * CANDIDATES, 1))


def _soft(x: Any) -> Any:
    return x / (1 + jnp.abs(x))


def run(weights: Weights, memory: Memory, batch: Examples) -> tuple[Memory, Any, Any]:
    """`batch` is analyses x streams x candidates.

    Gives each one's logit of being a voice, and the cents to add to it in this frame and in the next.
    """
    analyses, streams = batch.link.shape[:2]
    rows = streams * CANDIDATES
    features = batch.features.reshape(analyses * rows, FEATURES).astype(jnp.float32) / STEPS

    def dense(name: str, *inputs: Any) -> Any:
        return jnp.concatenate(inputs, -1) @ weights[name] + weights[f"{name}_bias"]

    def as_rows(numbers: Any) -> Any:
        """Candidates' numbers as rows of all streams together. NONE is one past the last."""
        numbers = numbers.reshape(analyses, streams, -1).astype(int)
        return jnp.where(numbers == NONE, rows, numbers + CANDIDATES * jnp.arange(streams)[:, None]).reshape(
            analyses, rows, -1
        )

    def pick(values: Any, numbers: Any) -> Any:
        return jnp.pad(values, ((0, 1), (0, 0))).at[numbers].get(mode="promise_in_bounds").reshape(rows, -1)

    def step(last: Any, now: Any) -> tuple[Any, Any]:
        own, link, neighbour, is_present = now
        old = pick(last, link)
        embedding = jax.nn.relu(own + old @ weights["embedding"][FEATURES:])
        messages = jax.nn.relu(dense("message", embedding)) * is_present
        to_all = messages[:, MESSAGE:].reshape(streams, CANDIDATES, MESSAGE).max(1).repeat(CANDIDATES, 0)
        context = jax.nn.relu(embedding + dense("context", embedding, pick(messages[:, :MESSAGE], neighbour), to_all))
        gate, value = jnp.split(_soft(dense("update", context)), 2, -1)
        state = old + (0.5 + 0.5 * gate) * (value - old)
        return state, jnp.concatenate([context, state], -1)

    own = (features @ weights["embedding"][:FEATURES] + weights["embedding_bias"]).reshape(analyses, rows, -1)
    links, is_present = as_rows(batch.link), features[:, -1].reshape(analyses, rows, 1)
    state, found = jax.lax.scan(step, memory[0], (own, links, as_rows(batch.neighbour), is_present))
    output = dense("output", jax.nn.relu(dense("hidden", found.reshape(analyses * rows, -1))))
    deviation = features[:, DEVIATION : DEVIATION + READINGS]
    readings = jnp.clip(deviation * HALF_CENTS / (1.001 - jnp.abs(deviation)), -FARTHEST_CENTS, FARTHEST_CENTS)
    measured = batch.cents.ravel() + (jax.nn.softmax(output[:, :READINGS]) * readings).sum(-1)
    gates = (0.5 + 0.5 * _soft(output[:, HOLD : TREND + 1])) * (batch.link.reshape(-1, 1) != NONE)

    def smooth(last: Any, now: Any) -> tuple[Any, Any]:
        measured, link, gates = now
        movement = measured - pick(last, link)
        cents = measured - gates[:, :1] * movement
        return cents, jnp.concatenate([cents, cents + gates[:, 1:] * movement], -1)

    inputs = (measured.reshape(links.shape), links, gates.reshape(analyses, rows, 2))
    last_cents, cents = jax.lax.scan(smooth, memory[1], inputs)
    shape = batch.cents.shape
    return (state, last_cents), output[:, PRESENCE].reshape(shape), cents.reshape(*shape, 2) - batch.cents[..., None]
