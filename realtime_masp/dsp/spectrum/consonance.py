"""The harmonicity H of an interval or chord, by equations 13 to 16 of the paper.

Each tone has a spectrum X and a MASP spectrum Y of its own. H is the mean frequency of the product of the Ys, over
the mean frequency of the sum of the Xs. Frequencies here are ratios to the root, the lowest tone. The sums over linear
frequency are taken on a logarithmic grid, where every peak is equally wide, with each point weighted by its width.

The paper does this for sine tones. Here the Y of a richer tone is the mean of the Ys of its partials, weighted by their
power, just as its X is the mean of their Xs. A product over its partials would peak so high at the tone's own pitch
that no other tone had a say.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import ceil, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from realtime_masp.errors import UserError

Array = NDArray[np.float64]

# The paper gives neither range. These, with 30 factors, reproduce its Table I, whose root is 440 Hz.
SPECTRUM_TOP = 30_000 / 440  # mean(X) is taken from 0 to here
PITCH_TOP = 1_000 / 440  # and the mean frequency of Y from 0 to here

B_RANGE = (0.0, 4.0)
SIGMA_RANGE_SEMITONES = (0.02, 1.0)
MAX_HARMONICS = 64
MAX_TONES = 32
MAX_PARTIALS = 16
TONE_RANGE_HZ = (1e-3, 1e6)  # wide, so that ratios such as [1, 1.5] serve as well as hertz

SEMITONE = log(2) / 12
REACH_SIGMAS = 8  # beyond this a peak adds less than 1e-9 to a factor


@dataclass(frozen=True)
class Model:
    """The settings of H. The defaults are the paper's."""

    b: float = 0.5
    sigma_semitones: float = 0.1
    harmonics: int = 30
    timbre: tuple[float, ...] = (1.0,)

    def __post_init__(self) -> None:
        _require("b", self.b, *B_RANGE)
        _require("sigma", self.sigma_semitones, *SIGMA_RANGE_SEMITONES, " semitone")
        _require("harmonics", self.harmonics, 1, MAX_HARMONICS)
        if self.harmonics != int(self.harmonics):
            raise UserError(f"harmonics is {self.harmonics:g}, but must be a whole number, such as 30.")
        _require("The number of partials in the timbre", len(self.timbre), 1, MAX_PARTIALS)
        if not (np.isfinite(self.timbre).all() and any(self.timbre)):
            raise UserError("The timbre needs finite amplitudes, not all 0, such as [1, 0.5, 0.33].")

    @property
    def sigma(self) -> float:
        """The width of a partial, as a share of its frequency."""
        return self.sigma_semitones * SEMITONE

    @property
    def powers(self) -> Array:
        """Each partial's share of a tone's power."""
        powers = np.square(self.timbre / np.abs(self.timbre).max())
        return powers / powers.sum()

    @property
    def centroid(self) -> float:
        """The mean frequency of a tone's spectrum, over its fundamental."""
        return float(self.powers @ np.arange(1, len(self.timbre) + 1))

    def widest_step(self, tones: int) -> float:
        """A grid step that resolves the narrowest peak, where all the tones meet."""
        return self.sigma / max(2.0, sqrt(tones / 2))


def _require(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    if not low <= value <= high:
        raise UserError(f"{name} is {value:g}, but must be between {low:g} and {high:g}{unit}.")


def chord_harmonicity(
    frequencies_hz: Iterable[float],
    *,
    b: float = Model.b,
    sigma_semitones: float = Model.sigma_semitones,
    harmonics: int = Model.harmonics,
    timbre: Sequence[float] = Model.timbre,
) -> float:
    """The harmonicity H of two or more tones, by equations 13 to 16. Higher is more consonant.

    Only the ratios of the frequencies count, in any order. With the defaults, a fifth gives 0.310, as in Table I.

    Args:
        frequencies_hz: The fundamental of each tone.
        b: The smoothing exponent of equation 2. Lower values give high harmonics more say.
        sigma_semitones: The width of each partial, and so how much mistuning is forgiven.
        harmonics: The number of factors n in each tone's MASP product.
        timbre: The amplitudes of harmonics 1, 2, 3 ... of every tone. The default is a sine.

    Raises:
        ValueError: A value is out of range. The message says which.
    """
    return harmonicity(frequencies_hz, Model(b, sigma_semitones, harmonics, tuple(timbre)))


def harmonicity(frequencies_hz: Iterable[float], model: Model) -> float:
    """`chord_harmonicity`, for settings that are already checked."""
    tones = np.array([float(hz) for hz in frequencies_hz])
    _require("The number of tones", len(tones), 2, MAX_TONES)
    for hz in tones:
        _require("A tone's frequency", hz, *TONE_RANGE_HZ, " Hz")
    tones /= tones.min()
    grid = frequency_grid(model, model.widest_step(len(tones)))
    log_joint = sum((_log_masp(grid.ratios / tone, tone, model) for tone in tones), np.zeros(len(grid.ratios)))
    joint = np.exp(log_joint - log_joint.max())
    return float((joint @ grid.moments) / (joint @ grid.widths) / (tones.mean() * model.centroid))


def interval_curve(model: Model, *, points: int = 721) -> Array:
    """H of the root with a second tone, at even steps from 0 to 12 semitones (Figure 15)."""
    grid, tones, spectra = _octave_of_spectra(model, points, tones_at_once=2)
    # einsum stays on one thread. For so little work, waking BLAS's threads on a busy machine costs more than it saves.
    moment, total = (np.einsum("tn,n->t", spectra, spectra[0] * weights) for weights in (grid.moments, grid.widths))
    return moment / total / ((1 + tones) / 2 * model.centroid)


def triad_map(model: Model, *, points: int = 241) -> Array:
    """H of the root with two more tones, each at even steps from 0 to 12 semitones (Figure 16)."""
    grid, tones, spectra = _octave_of_spectra(model, points, tones_at_once=3)
    mean = ((spectra * (spectra[0] * grid.moments)) @ spectra.T) / ((spectra * (spectra[0] * grid.widths)) @ spectra.T)
    return mean / ((1 + tones[:, None] + tones) / 3 * model.centroid)


class Grid(NamedTuple):
    """Cells that cover the frequencies from 0 to PITCH_TOP."""

    ratios: Array  # the middle of each
    widths: Array
    moments: Array  # width times mean frequency


def frequency_grid(model: Model, step: float) -> Grid:
    # Under the root's last subharmonic every factor is 1, so the first cell can reach down to 0.
    lowest = np.exp(-3 * REACH_SIGMAS * model.sigma) / model.harmonics
    edges = PITCH_TOP * np.exp(step * np.arange(-ceil(log(PITCH_TOP / lowest) / step), 1))
    ratios = np.sqrt(edges[:-1] * edges[1:])
    edges[0] = 0
    return Grid(ratios, np.diff(edges), np.diff(edges**2) / 2)


def _log_masp(ratios: Array, tone: float | Array, model: Model) -> Array:
    """log Y of a tone, at rising `ratios` to the tone itself. An array of tones gives a row for each.

    Up to a constant, factor k of equation 3 is 1 + k^-b X(k w) / mean(X), where a partial's X is a Gaussian of area 1.
    """
    reach = np.array([1 - REACH_SIGMAS * model.sigma, 1 + REACH_SIGMAS * model.sigma])
    tones, k = np.reshape(tone, (-1, 1, 1)), np.arange(1.0, model.harmonics + 1)[:, None]
    total = np.zeros((len(tones), len(ratios)))
    for partial in np.flatnonzero(model.powers) + 1:
        starts, stops = ratios.searchsorted(partial / k * reach).T
        near = starts[:, None] + np.arange((stops - starts).max())  # a row of cells around each factor's peak
        is_inside, near = near < stops[:, None], near.clip(max=len(ratios) - 1)
        bell = np.exp(-0.5 * ((ratios[near] * k / partial - 1) / model.sigma) ** 2) * is_inside
        factors = 1 + k**-model.b * bell * SPECTRUM_TOP / (partial * tones * model.sigma * sqrt(2 * np.pi))
        for row, logs in zip(total, np.log(factors), strict=True):
            row += model.powers[partial - 1] * np.exp(np.bincount(near.ravel(), logs.ravel(), len(ratios)))
    return np.log(total).reshape(*np.shape(tone), -1)


def _octave_of_spectra(model: Model, points: int, *, tones_at_once: int) -> tuple[Grid, Array, Array]:
    """Y of each of `points` tones that divide the octave evenly, in rows.

    A higher tone has the root's Y moved along the grid, except that its peaks are wider in hertz and so lower. That
    change is so smooth that a cubic through four tones gives all the others, to within 1e-4 of H.
    """
    tone_step = log(2) / (points - 1)
    stride = ceil(tone_step / model.widest_step(tones_at_once))
    grid = frequency_grid(model, tone_step / stride)
    below = grid.ratios[0] * np.exp(tone_step / stride * np.arange(-(points - 1) * stride, 0))
    nodes = (1 - np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2  # Chebyshev's, in octaves
    at_nodes = _log_masp(np.concatenate([below, grid.ratios]), 2**nodes, model)
    cubic = np.linalg.solve(np.vander(nodes), at_nodes - at_nodes.max() / 2)  # halfway, clear of over- and underflow
    octaves = np.linspace(0, 1, points)
    moved = sliding_window_view(cubic, len(grid.ratios), axis=1)[:, ::-stride]
    spectra = np.einsum("tp,ptn->tn", np.vander(octaves, 4), moved, order="C")
    return grid, 2**octaves, np.exp(spectra, out=spectra)
