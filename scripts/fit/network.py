"""The scorer in JAX, which can differentiate it. `realtime_masp.dsp.pitch.scorer` is the same network in Numba.

Arrays are laid out units x candidates x lanes, so that every step of the work runs along the lanes.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax.lax import stop_gradient

from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from scripts.fit.examples import STEPS

Weights = dict[str, jax.Array]
Batch = dict[str, Any]


class Memory(NamedTuple):
    heard: jax.Array  # the candidates' log2 frequencies, as they were measured and as they were refined
    octave: jax.Array
    chance: jax.Array
    carried: jax.Array
    summary: jax.Array
    context: jax.Array
    belief: jax.Array
    centre: jax.Array
    centre_weight: jax.Array


class Outputs(NamedTuple):
    scores: jax.Array  # the candidates', then those of no pitch and of a missed one
    voice: jax.Array  # what is added to the candidates' scores when the foreground is known to be a voice
    octave: jax.Array


def blank_memory(lanes: int) -> Memory:
    sizes = [(CANDIDATES,)] * 3 + [(shape.CARRIED, CANDIDATES), (shape.JUDGED,), (shape.CONTEXT,)]
    return Memory(*(jnp.zeros((*size, lanes)) for size in [*sizes, (2, shape.SEMITONES), (), ()]))


def initial_weights(seed: int) -> Weights:
    keys = jax.random.split(jax.random.key(seed), len(shape.WEIGHTS))
    weights = {
        name: jax.random.normal(key, size) * (0.0 if len(size) == 1 else 0.7 * size[0] ** -0.5)
        for key, (name, size) in zip(keys, shape.WEIGHTS.items(), strict=True)
    }
    # Gates start at rates from quick to slow.
    weights["verdict"] = weights["verdict"].at[shape.THIRD : 2 * shape.THIRD].set(-jnp.geomspace(0.5, 12, shape.THIRD))
    weights["gates"] = weights["gates"].at[: shape.CONTEXT].set(1 - jnp.geomspace(0.05, 10, shape.CONTEXT))
    return weights


def _through(matrix: jax.Array, x: jax.Array) -> jax.Array:
    return (matrix.T @ x.reshape(len(x), -1)).reshape(-1, *x.shape[1:])


def _soft(x: jax.Array) -> jax.Array:
    return x / (1 + jnp.abs(x))


def _gated(old: jax.Array, gate: jax.Array, news: jax.Array) -> jax.Array:
    return old + (0.5 + 0.5 * _soft(gate)) * (_soft(news) - old)


def _near(distance: jax.Array, width: float) -> jax.Array:
    return jnp.maximum(0, 1 - (distance / width) ** 2)


def _cell(octave: jax.Array) -> jax.Array:
    return jnp.clip((octave - shape.LOWEST_OCTAVE) * 12, 0, shape.SEMITONES - 1.001)


def _believed(belief: jax.Array, octave: jax.Array) -> jax.Array:
    cell = _cell(octave)
    below, above = (jnp.take_along_axis(belief, cell.astype(int) + step, axis=0, mode="clip") for step in (0, 1))
    return below + (above - below) * (cell % 1)


def _over_the_past(weights: jax.Array, values: jax.Array) -> jax.Array:
    """The sum over the last frame's candidates, written out: XLA's own reductions are many times slower."""
    return sum(weights[j] * values[j] for j in range(CANDIDATES))


def _recalled(memory: Memory, octave: jax.Array) -> tuple[jax.Array, jax.Array]:
    """What the past says of each candidate, and the step from it to the last frame's pitch."""
    distance = memory.octave[:, None] - octave
    wide, held_chance = _near(distance, shape.WIDE_OCTAVES), stop_gradient(memory.chance)
    same = _over_the_past(_near(distance, shape.NARROW_OCTAVES), memory.chance)
    gliding = _over_the_past(wide, memory.chance)
    relatives = [_over_the_past(_near(distance - up, shape.NARROW_OCTAVES), held_chance) for up in shape.RELATIVES]
    step = stop_gradient(_over_the_past(wide * distance, held_chance) / (gliding + 1e-3))
    moved = memory.heard[:, None] - octave
    heir = _near(moved, shape.HEIR_OCTAVES) ** 2
    kinship = sum(heir)
    heir /= jnp.maximum(kinship, 0.3)
    beliefs = [_believed(memory.belief[row], octave + up) for row, up in ((0, 0), (1, 0), (1, 1), (1, -1))]
    away = _soft((octave * memory.centre_weight - memory.centre) / (memory.centre_weight + 0.02))
    own_step = _soft(sum(heir * moved) * shape.STEP_GAIN)
    rows = [same, gliding, *relatives, 12 * step, 12 * jnp.abs(step), own_step, jnp.abs(own_step)]
    rows += [jnp.minimum(kinship, 1), *map(jnp.sqrt, beliefs), away]
    return jnp.concatenate([jnp.stack(rows), jnp.einsum("jcl,ujl->ucl", heir, memory.carried)]), step


def _step(w: Weights, memory: Memory, batch: Batch) -> tuple[Memory, Outputs]:
    memory = jax.tree.map(lambda x: x * ~batch["first"], memory)
    candidate, frame = (batch[name].astype(jnp.float32) / STEPS for name in ("candidate", "frame"))
    octave, valid = batch["octave"], jnp.arange(CANDIDATES)[:, None] < batch["count"]
    bias = _through(w["frame_hidden"], frame) + w["hidden"][:, None]
    hidden = jax.nn.relu(_through(w["candidate_hidden"], candidate) + bias[:, None])
    seen = jax.nn.relu(_through(w["hidden_seen"], hidden) + w["seen"][:, None, None])
    best = (seen * valid).max(1)

    inputs = {"best": best, "frame": frame, "summary": memory.summary, "context": memory.context}
    gates = sum(_through(w[f"{name}_gates"], x) for name, x in inputs.items()) + w["gates"][:, None]
    context = _gated(memory.context, *jnp.split(gates, 2))
    recalled, step = _recalled(memory, octave)
    bias = _through(w["best_judged"], best) + _through(w["context_judged"], context) + w["judged"][:, None]
    judged = jax.nn.relu(_through(w["seen_judged"], seen) + _through(w["recalled_judged"], recalled) + bias[:, None])
    verdict, gate, news = jnp.split(_through(w["judged_verdict"], judged) + w["verdict"][:, None, None], 3)

    scores = jnp.concatenate([jnp.where(valid, verdict[shape.SCORE], -60), _through(w["context_other"], context)])
    chance = jax.nn.softmax(scores, axis=0)[:CANDIDATES]
    blend = jnp.exp(jnp.clip(verdict[shape.BLENDS : shape.BLENDS + shape.BLENDED], -20, 20))
    shifts = jnp.concatenate([batch["shifts"].astype(jnp.float32), step[None]])
    refined = octave + (blend * shifts).sum(0) / (1 + blend.sum(0)) + _soft(verdict[shape.NUDGE]) * shape.NUDGE_OCTAVES

    held, held_chance = stop_gradient((refined, chance))
    cells = jnp.arange(shape.SEMITONES)[:, None]
    now = sum(held_chance[c] * jnp.maximum(0, 1 - jnp.abs(_cell(held[c]) - cells)) for c in range(CANDIDATES))
    memory = Memory(
        heard=octave * valid,
        octave=held,
        chance=chance,
        carried=jnp.concatenate([_soft(verdict), _gated(recalled[-shape.THIRD :], gate, news)]),
        summary=sum(held_chance[c] * judged[:, c] for c in range(CANDIDATES)),
        context=context,
        belief=memory.belief + jnp.array(shape.BELIEF_RATES)[:, None, None] * (now - memory.belief),
        centre=memory.centre + shape.CENTRE_RATE * ((held_chance * held).sum(0) - memory.centre),
        centre_weight=memory.centre_weight + shape.CENTRE_RATE * (held_chance.sum(0) - memory.centre_weight),
    )
    return memory, Outputs(scores, verdict[shape.VOICE], refined)


def run(w: Weights, memory: Memory, batch: Batch) -> tuple[Memory, Outputs]:
    """Over the frames, which are the first axis."""
    return jax.lax.scan(lambda memory, frame: _step(w, memory, frame), memory, batch)
