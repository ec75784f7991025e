"""A small recurrent network that says which candidates are voices, and blends each one's partials into its pitch.

The same layers judge every candidate. Each inherits the state of its note from the last analysis, and hears a message
from the candidates at simple ratios to it: that is how an octave is told from a second partial.
"""

from functools import cache
from itertools import accumulate

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, lane_of, larger, largest, load, splat, store, total
from realtime_masp.dsp.native.vector_math import exp2
from realtime_masp.dsp.voices.candidates import CANDIDATES, NONE, RELATIONS
from realtime_masp.dsp.voices.features import DEVIATION, FEATURES, deviation_cents
from realtime_masp.dsp.voices.network_shape import (
    HOLD,
    LAYERS,
    MESSAGE,
    PRESENCE,
    READINGS,
    SIGNATURE,
    STATE,
    TREND,
    WEIGHTS_FILE,
    WIDTH,
)

# Where each layer starts in the weights: a row of biases, then a row for each input.
_SIZES = ((inputs + 1) * outputs for inputs, outputs in LAYERS.values())
EMBEDDING, MESSAGES, CONTEXT, UPDATE, HIDDEN, OUTPUT, _END = accumulate(_SIZES, initial=0)
_TO_ALL = WIDTH + RELATIONS * MESSAGE

# Each layer has a row of inputs for each candidate. The row of NONE stays 0.
NETWORK = layout(
    weights=("f4", _END),
    described=("f4", (CANDIDATES, LAYERS["embedding"][0])),
    heard=("f4", (CANDIDATES, LAYERS["context"][0])),
    messages=("f4", (CANDIDATES + 1, 2 * MESSAGE)),
    context=("f4", (CANDIDATES + 1, WIDTH + STATE)),  # and then the state
    update=("f4", (CANDIDATES, 2 * STATE)),
    hidden=("f4", (CANDIDATES, LAYERS["hidden"][1])),
    output=("f4", (CANDIDATES, LAYERS["output"][1])),
    chance=("f4", CANDIDATES),
    cents=("f8", CANDIDATES),  # above 1 Hz
    next_cents=("f8", CANDIDATES),  # a frame later
    last_cents=("f8", CANDIDATES),
)


@cache
def weights() -> Floats:
    with np.load(WEIGHTS_FILE) as stored:
        if stored["signature"] != SIGNATURE:
            raise RuntimeError(f"{WEIGHTS_FILE} was fitted to other features or layers; run scripts/fit_voices")
        return np.concatenate([stored[key].ravel() for name in LAYERS for key in (f"{name}_bias", name)])


@kernel
def _dense(rows: Floats, inputs: int, layer: Floats, outputs: int, least: float, out: Floats) -> None:
    """The start of each row of `out` = max(the start of that row @ matrix + bias, least)."""
    for first in range(0, CANDIDATES, 6):
        for o in range(0, outputs, LANES):
            a = b = c = d = e = f = load(layer, o)
            for i in range(inputs):
                w = load(layer, (i + 1) * outputs + o)
                a, b, c = a + w * rows[first, i], b + w * rows[first + 1, i], c + w * rows[first + 2, i]
                d, e, f = d + w * rows[first + 3, i], e + w * rows[first + 4, i], f + w * rows[first + 5, i]
            for row, sums in enumerate((a, b, c, d, e, f)):
                store(out[first + row], o, larger(sums, least))


@inner
def _softsign(x: Vector) -> Vector:
    return x / (1.0 + absolute(x))


@inner
def _gate(x: Vector) -> Vector:
    """From 0 to 1."""
    return 0.5 + 0.5 * _softsign(x)


@inner
def _pass_messages(s: State, shortlist: State) -> None:
    to_all = splat(0.0)
    for i in range(shortlist.count):
        to_all = larger(to_all, load(s.messages[i], 0))
    for i in range(CANDIDATES):
        store(s.heard[i], _TO_ALL - MESSAGE, to_all)  # whose first half the last relation then replaces
        for relation in range(RELATIONS):
            message = s.messages[shortlist.neighbour[i, relation]]
            for k in range(MESSAGE):
                s.heard[i, WIDTH + relation * MESSAGE + k] = message[k]


@inner
def _blended_cents(described: Floats, output: Floats) -> float:
    """The partials' deviations, weighted by a softmax."""
    tops = load(output, 0)
    for k in range(LANES, READINGS, LANES):
        tops = larger(tops, load(output, k))
    top, sums, shares = largest(tops), splat(0.0), splat(0.0)
    for k in range(0, READINGS, LANES):
        share = exp2((load(output, k) - top) * np.log2(np.e))
        sums, shares = sums + share * deviation_cents(load(described, DEVIATION + k)), shares + share
    return total(sums) / total(shares)


@kernel
def judge(s: State, shortlist: State) -> None:
    """From the features at the start of `described` to each candidate's `chance` and `cents`."""
    for i in range(CANDIDATES):
        s.last_cents[i] = s.cents[i]
        for k in range(0, STATE, LANES):
            store(s.described[i], FEATURES + k, load(s.context[shortlist.link[i]], WIDTH + k))
    _dense(s.described, FEATURES + STATE, s.weights[EMBEDDING:], WIDTH, 0.0, s.heard)
    _dense(s.heard, WIDTH, s.weights[MESSAGES:], 2 * MESSAGE, 0.0, s.messages)
    _pass_messages(s, shortlist)
    _dense(s.heard, _TO_ALL + MESSAGE, s.weights[CONTEXT:], WIDTH, -np.inf, s.context)
    for i in range(CANDIDATES):
        for k in range(0, WIDTH, LANES):
            store(s.context[i], k, larger(load(s.context[i], k) + load(s.heard[i], k), 0.0))
    _dense(s.context, WIDTH, s.weights[UPDATE:], 2 * STATE, -np.inf, s.update)
    for i in range(CANDIDATES):
        for k in range(0, STATE, LANES):
            old, gate = load(s.described[i], FEATURES + k), _gate(load(s.update[i], k))
            store(s.context[i], WIDTH + k, old + gate * (_softsign(load(s.update[i], STATE + k)) - old))
    _dense(s.context, WIDTH + STATE, s.weights[HIDDEN:], s.hidden.shape[1], 0.0, s.hidden)
    _dense(s.hidden, s.hidden.shape[1], s.weights[OUTPUT:], s.output.shape[1], -np.inf, s.output)
    for i in range(shortlist.count):
        output, link = s.output[i], shortlist.link[i]
        s.chance[i] = 1 / (1 + np.exp(-output[PRESENCE]))
        measured = 1200 * shortlist.octave[i] + _blended_cents(s.described[i], output)
        movement = 0.0 if link == NONE else measured - s.last_cents[link]
        gates = _gate(load(output, READINGS))
        s.cents[i] = measured - lane_of(gates, HOLD - READINGS) * movement
        s.next_cents[i] = s.cents[i] + lane_of(gates, TREND - READINGS) * movement
