"""One frame as the fit stores it: its features, and what should be read."""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import CANDIDATE_FEATURES, FRAME_FEATURES, ROW, ROWS
from realtime_masp.dsp.pitch.scorer_shape import FEATURE_LIMIT
from scripts.fit.clip import OTHERS, Clip

Rows = NDArray[np.void]
Scales = dict[str, Floats]
STEPS = 127 / FEATURE_LIMIT  # of a stored feature, in one standard deviation

EXAMPLE = np.dtype(
    [
        ("candidate", "i1", (CANDIDATE_FEATURES, CANDIDATES)),
        ("frame", "i1", FRAME_FEATURES),
        ("count", "i1"),
        ("first", "?"),  # of its clip
        ("label", "i1"),
        ("octaves", "f4", (1 + ROWS.shift, CANDIDATES)),  # the first rows of `candidate` again, exactly
        ("true_octaves", "f4", 1 + OTHERS),
        ("voice", "f4"),  # its weight in the fit of the choice for a voice
    ],
    align=True,
)


@numba.njit(fastmath=True)
def _standardise(values: Floats, mean: Floats, gain: Floats, out: NDArray[np.int8]) -> None:
    for i in range(len(values)):
        for j in range(len(mean)):
            out[i, j] = np.rint(min(max((values[i, j] - mean[j]) * gain[j], np.float32(-127)), np.float32(127)))


def stored(clip: Clip, candidates: Floats, frames: Floats, counts: Floats, scales: Scales) -> Rows:
    """A clip's labels, with the features and the number of candidates of each of its frames."""
    rows = np.zeros(len(counts), EXAMPLE)
    for name, values in (("candidate", candidates), ("frame", frames)):
        flat = values.reshape(len(rows), -1)
        mean, gain = (scales[f"{name}_{part}"].repeat(math.prod(values.shape[2:])) for part in ("mean", "gain"))
        steps = np.empty(flat.shape, np.int8)
        _standardise(flat, mean, gain * np.float32(STEPS), steps)
        rows[name] = steps.reshape(values.shape)
    rows["octaves"] = candidates[:, ROW.octave : ROW.shift + ROWS.shift]
    rows["true_octaves"] = np.log2(np.column_stack([clip.hz, clip.others_hz])[: len(rows)])
    rows["count"], rows["label"], rows["first"][0] = counts, clip.labels[: len(rows)], True
    return rows
