"""Dense layers of a neural network. A matrix lies in the weights row by row, one row for each input."""

from realtime_masp.dsp.native.kernels import Floats, inner
from realtime_masp.dsp.native.simd import LANES, Vector, absolute, larger, load, splat, store
from realtime_masp.dsp.pitch.candidates import CANDIDATES

assert CANDIDATES == 8  # `each_candidate` keeps one sum for each in registers


@inner
def soft(x: Vector) -> Vector:
    """Squeezes into -1 to 1."""
    return x / (1.0 + absolute(x))


@inner
def copy(source: Floats, start: int, target: Floats) -> None:
    for o in range(0, len(target), LANES):
        store(target, o, load(source, start + o))


@inner
def add_product(inputs: Floats, weights: Floats, matrix: int, sums: Floats) -> None:
    """sums += inputs @ matrix, for an even number of inputs."""
    width = len(sums)
    for o in range(0, width, LANES):
        even, odd = load(sums, o), splat(0.0)
        for i in range(len(inputs) // 2):
            even += load(weights, matrix + 2 * i * width + o) * inputs[2 * i]
            odd += load(weights, matrix + (2 * i + 1) * width + o) * inputs[2 * i + 1]
        store(sums, o, even + odd)


@inner
def each_candidate(inputs: Floats, weights: Floats, matrix: int, bias: Floats, lowest: float, out: Floats) -> None:
    """out = max(inputs @ matrix + bias, lowest), with one row of `inputs` and of `out` for each candidate."""
    width = len(bias)
    for o in range(0, width, LANES):
        a = b = c = d = e = f = g = h = load(bias, o)
        for i in range(inputs.shape[1]):
            w = load(weights, matrix + i * width + o)
            a, b, c, d = a + w * inputs[0, i], b + w * inputs[1, i], c + w * inputs[2, i], d + w * inputs[3, i]
            e, f, g, h = e + w * inputs[4, i], f + w * inputs[5, i], g + w * inputs[6, i], h + w * inputs[7, i]
        for row, sums in enumerate((a, b, c, d, e, f, g, h)):
            store(out, row * out.shape[1] + o, larger(sums, lowest))
