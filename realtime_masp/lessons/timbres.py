"""Waveforms as recipes of harmonics."""

from collections.abc import Callable, Container

# The amplitude of harmonic k. The triangle's alternating sign gives it its shape.
WAVEFORMS: dict[str, Callable[[int], float]] = {
    "sine": lambda k: float(k == 1),
    "triangle": lambda k: k % 2 * (-1) ** (k // 2) / k**2,
    "square": lambda k: k % 2 / k,
    "sawtooth": lambda k: 1 / k,
    "pulse": lambda k: 0.4,
}


def tone(hz: float, waveform: str, count: int, *, without: Container[int] = ()) -> list[tuple[float, float]]:
    """Harmonics 1 to `count` of a waveform. Those left out keep their place, with amplitude 0."""
    return [(k * hz, 0.0 if k in without else WAVEFORMS[waveform](k)) for k in range(1, count + 1)]
