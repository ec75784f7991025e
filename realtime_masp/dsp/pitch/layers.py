"""Dense layers of a neural network, in 16-bit whole numbers, of which a processor multiplies two at a time.

Of n inputs, input i is paired with input i + n / 2.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats, inner
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    add_pair_products,
    from_whole,
    has_many_registers,
    larger,
    load,
    paired,
    smaller,
    splat,
    store,
)

Pairs = NDArray[np.int32]
INPUT_STEPS, WEIGHT_STEPS = 512, 4096  # in 1. Inputs reach 64, weights 8, and their sums 1024.
LARGEST = np.iinfo(np.int16).max
SUM_STEP = 1 / INPUT_STEPS / WEIGHT_STEPS


def laid_out(layer: Floats) -> Floats:
    """From outputs x (inputs, bias) to the biases, then for each vector of outputs the weights of each input pair."""
    whole = np.rint(layer[:, :-1] * WEIGHT_STEPS).clip(-LARGEST, LARGEST).astype(np.int16)
    pairs = whole.reshape(-1, LANES, 2, whole.shape[1] // 2).transpose(0, 3, 1, 2)
    return np.concatenate([layer[:, -1].astype(np.float32), np.ascontiguousarray(pairs).ravel().view(np.float32)])


@inner
def softsign(x: Vector) -> Vector:
    """Squeezes into -1 to 1."""
    return x / (1.0 + absolute(x))


@inner
def gated_update(old: Vector, gate: Vector, proposal: Vector) -> Vector:
    """The step of a gated recurrent unit."""
    return old + (softsign(gate) * 0.5 + 0.5) * (softsign(proposal) - old)


@inner
def pair(first: Vector, second: Vector) -> Vector:
    return paired(smaller(first * INPUT_STEPS, LARGEST), smaller(second * INPUT_STEPS, LARGEST))


@inner
def _pair_up(inputs: Floats, count: int, pairs: Pairs) -> None:
    for i in range(0, count // 2, LANES):
        store(pairs, i, pair(load(inputs, i), load(inputs, count // 2 + i)))


@inner
def dense(inputs: Floats, count: int, pairs: Pairs, layer: Floats, out: Floats) -> None:
    """out = inputs[:count] @ matrix + bias. `pairs` is room to work in."""
    _pair_up(inputs, count, pairs)
    for o in range(0, len(out), LANES):
        matrix, even, odd = len(out) + o * (count // 2), splat(0.0), splat(0.0)
        for i in range(0, count // 2, 2):
            even = add_pair_products(even, load(layer, matrix + i * LANES), pairs, i)
            odd = add_pair_products(odd, load(layer, matrix + (i + 1) * LANES), pairs, i + 1)
        store(out, o, (from_whole(even) + from_whole(odd)) * SUM_STEP + load(layer, o))


@inner
def _add_five(sums: tuple[Vector, ...], weights: Vector, pairs: Pairs, first: int, down: int) -> tuple[Vector, ...]:
    return (
        add_pair_products(sums[0], weights, pairs, first),
        add_pair_products(sums[1], weights, pairs, first + down),
        add_pair_products(sums[2], weights, pairs, first + 2 * down),
        add_pair_products(sums[3], weights, pairs, first + 3 * down),
        add_pair_products(sums[4], weights, pairs, first + 4 * down),
    )


@inner
def dense_pairs(
    pairs: Pairs, shape: tuple[int, int, int, int], layer: Floats, extra: Floats, lowest: float, out: Floats
) -> None:
    """Each of ten rows of out = max(its inputs @ matrix + bias + extra, lowest).

    `shape` is the number of pairs, the steps in `pairs` to the next pair and to the next row, and the outputs.
    """
    count, step, down, width = shape
    for o in range(0, width, LANES):
        bias, matrix = load(layer, o) + load(extra, o), layer[width + o * count :]
        for first in range(0, 10, 10 if has_many_registers() else 5):
            early = late = (splat(0.0), splat(0.0), splat(0.0), splat(0.0), splat(0.0))
            for i in range(count):
                early = _add_five(early, load(matrix, i * LANES), pairs, i * step + first * down, down)
                if has_many_registers():
                    late = _add_five(late, load(matrix, i * LANES), pairs, i * step + 5 * down, down)
            for row in range(5):
                store(out[first + row], o, larger(from_whole(early[row]) * SUM_STEP + bias, lowest))
                if has_many_registers():
                    store(out[5 + row], o, larger(from_whole(late[row]) * SUM_STEP + bias, lowest))


@inner
def dense_rows(
    rows: Floats, pairs: Pairs, width: int, layer: Floats, extra: Floats, lowest: float, out: Floats
) -> None:
    """The same layer for each row of inputs."""
    count = rows.shape[1]
    for row in range(len(rows)):
        _pair_up(rows[row], count, pairs[row * (count // 2) :])
    dense_pairs(pairs, (count // 2, 1, count // 2, width), layer, extra, lowest, out)
