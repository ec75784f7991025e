"""The scorer in JAX, which can differentiate it. `realtime_masp.dsp.pitch.scorer` is the same network in Numba."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import SHIFTS

Weights = dict[str, jax.Array]


class Memory(NamedTuple):
    octave: jax.Array
    chance: jax.Array
    carried: jax.Array
    summary: jax.Array
    context: jax.Array
    belief: jax.Array
    centre: jax.Array
    centre_weight: jax.Array


def blank_memory(lanes: int) -> Memory:
    sizes = [(CANDIDATES,), (CANDIDATES,), (CANDIDATES, shape.CARRIED), (shape.JUDGED,), (shape.CONTEXT,)]
    return Memory(*(jnp.zeros((lanes, *size)) for size in [*sizes, (2, shape.SEMITONES), (), ()]))


def initial_weights(seed: int) -> Weights:
    keys = jax.random.split(jax.random.key(seed), len(shape.WEIGHTS))
    return {
        name: jax.random.normal(key, size) * (0.0 if len(size) == 1 else size[0] ** -0.5)
        for key, (name, size) in zip(keys, shape.WEIGHTS.items(), strict=True)
    }


def _soft(x: jax.Array) -> jax.Array:
    return x / (1 + jnp.abs(x))


def _near(distance: jax.Array, width: float) -> jax.Array:
    return jnp.maximum(0, 1 - (distance / width) ** 2)


def _cell(octave: jax.Array) -> jax.Array:
    return jnp.clip((octave - shape.LOWEST_OCTAVE) * 12, 0, shape.SEMITONES - 1.001)


def _believed(belief: jax.Array, octave: jax.Array) -> jax.Array:
    cell = _cell(octave)
    below, above = (jnp.take_along_axis(belief, cell.astype(int) + step, axis=1) for step in (0, 1))
    return below + (above - below) * (cell % 1)


def _recalled(memory: Memory, octave: jax.Array) -> tuple[jax.Array, jax.Array]:
    """What the past says of each candidate, and the step from it to the last frame's pitch."""
    distance = memory.octave[:, None, :] - octave[:, :, None]
    narrow, wide = _near(distance, shape.NARROW_OCTAVES), _near(distance, shape.WIDE_OCTAVES)
    kernels = [narrow, wide, _near(distance - 1, shape.NARROW_OCTAVES), _near(distance + 1, shape.NARROW_OCTAVES)]
    support = [(kernel * memory.chance[:, None]).sum(-1) for kernel in kernels]
    step = jax.lax.stop_gradient((wide * distance * memory.chance[:, None]).sum(-1) / (support[1] + 1e-3))
    beliefs = [_believed(memory.belief[:, row], octave + up) for row, up in ((0, 0), (1, 0), (1, 1), (1, -1))]
    away = (octave * memory.centre_weight[:, None] - memory.centre[:, None]) / (memory.centre_weight[:, None] + 0.02)
    rows = [*support, 12 * step, 12 * jnp.abs(step), *map(jnp.sqrt, beliefs), _soft(away), jnp.abs(_soft(away))]
    return jnp.concatenate([jnp.stack(rows, -1), wide**2 @ memory.carried], -1), step


def _step(w: Weights, memory: Memory, frame: tuple[jax.Array, ...]) -> tuple[Memory, tuple[jax.Array, jax.Array]]:
    judged, gates, octave, shifts, valid, first = frame
    memory = jax.tree.map(lambda x: x * ~first.reshape(-1, *[1] * (x.ndim - 1)), memory)
    gate, update = jnp.split(
        _soft(gates + memory.summary @ w["summary_gates"] + memory.context @ w["context_gates"]), 2, -1
    )
    context = memory.context + (0.5 + 0.5 * gate) * (update - memory.context)
    recalled, step = _recalled(memory, octave)
    judged = jax.nn.relu(
        judged + recalled @ w["recalled_judged"] + (context @ w["context_judged"] + w["judged"])[:, None]
    )
    verdict = judged @ w["judged_verdict"] + w["verdict"]
    none = context @ w["context_none"][:, :1]
    log_chance = jax.nn.log_softmax(jnp.concatenate([jnp.where(valid, verdict[..., 0], -60), none], -1))
    chance = jnp.exp(log_chance[:, :-1])
    blend = jax.nn.softmax(jnp.pad(verdict[..., 1 : 1 + shape.BLENDED], ((0, 0), (0, 0), (1, 0))))
    refined = octave + (blend[..., 1:] * jnp.concatenate([shifts, step[..., None]], -1)).sum(-1)

    held, held_chance = jax.lax.stop_gradient((refined, chance))
    spread = jnp.maximum(0, 1 - jnp.abs(_cell(held)[..., None] - jnp.arange(shape.SEMITONES)))
    now, rates = (held_chance[..., None] * spread).sum(1), jnp.array(shape.BELIEF_RATES)[:, None]
    memory = Memory(
        octave=held,
        chance=chance,
        carried=_soft(verdict[..., 1 + shape.BLENDED :]) * valid[..., None],
        summary=(chance[..., None] * judged).sum(1),
        context=context,
        belief=memory.belief + rates * (now[:, None] - memory.belief),
        centre=memory.centre + shape.CENTRE_RATE * ((held_chance * held).sum(1) - memory.centre),
        centre_weight=memory.centre_weight + shape.CENTRE_RATE * (held_chance.sum(1) - memory.centre_weight),
    )
    return memory, (log_chance, refined)


def run(
    w: Weights, scales: Weights, memory: Memory, batch: dict[str, Any]
) -> tuple[Memory, tuple[jax.Array, jax.Array]]:
    """Over frames x lanes: the log chance of each candidate and of no pitch, and each one's refined log2 frequency."""
    raw = batch["candidate"].astype(jnp.float32)
    candidate = (raw - scales["candidate_mean"]) / scales["candidate_spread"]
    frame = (batch["frame"].astype(jnp.float32) - scales["frame_mean"]) / scales["frame_spread"]
    valid = jnp.arange(CANDIDATES) < batch["count"][..., None]
    hidden = jax.nn.relu(candidate @ w["candidate_hidden"] + (frame @ w["frame_hidden"] + w["hidden"])[:, :, None])
    seen = jax.nn.relu(hidden @ w["hidden_seen"] + w["seen"])
    best = (seen * valid[..., None]).max(2)
    gates = best @ w["best_gates"] + frame @ w["frame_gates"] + w["gates"]
    judged = seen @ w["seen_judged"] + (best @ w["best_judged"])[:, :, None]
    frames = (judged, gates, batch["octave"], raw[..., SHIFTS : SHIFTS + shape.BLENDED - 1], valid, batch["first"])
    return jax.lax.scan(lambda memory, frame: _step(w, memory, frame), memory, frames)
