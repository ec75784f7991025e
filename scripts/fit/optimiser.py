"""SOAP (Vyas and others, 2024): Adam, run in the eigenvectors of each layer's gradients.

Many features say nearly the same, and plain Adam is slow to learn from their differences.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats

MOMENTUM, MEMORY, COVARIANCE_MEMORY = 0.93, 0.99, 0.99
REFRESH_STEPS = 25  # between eigenvectors
WEIGHT_DECAY = 0.05


class Soap:
    """For one layer, of outputs x (inputs, bias)."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._mean, self._square, self._steps = np.zeros(shape, np.float32), np.zeros(shape, np.float32), 0
        self._covariances = [np.zeros((size, size), np.float32) for size in shape]
        self._bases = [np.eye(size, dtype=np.float32) for size in shape]

    def step(self, layer: Floats, gradient: Floats, rate: float) -> None:
        """Move `layer` in place."""
        self._steps += 1
        for covariance, side in zip(self._covariances, (gradient, gradient.T), strict=True):
            covariance += (side @ side.T - covariance) * (1 - COVARIANCE_MEMORY)
        left, right = self._bases
        self._mean += (gradient - self._mean) * (1 - MOMENTUM)
        self._square += (np.square(left.T @ gradient @ right) - self._square) * (1 - MEMORY)
        mean = left.T @ self._mean @ right / (1 - MOMENTUM**self._steps)
        direction = mean / (np.sqrt(self._square / (1 - MEMORY**self._steps)) + 1e-8)
        layer[:, :-1] *= 1 - rate * WEIGHT_DECAY
        layer -= rate * (left @ direction @ right.T)
        if self._steps % REFRESH_STEPS == 0 or self._steps < REFRESH_STEPS:
            self._turn()

    def _turn(self) -> None:
        bases = [np.linalg.eigh(covariance)[1] for covariance in self._covariances]
        left, right = (np.square(new.T @ old) for new, old in zip(bases, self._bases, strict=True))
        self._square, self._bases = left @ self._square @ right.T, bases
