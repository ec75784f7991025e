"""The layers of the network that tells voices, which the fit and the kernel share."""

from pathlib import Path

from realtime_masp.dsp.native.simd import LANES
from realtime_masp.dsp.voices.candidates import RELATIONS
from realtime_masp.dsp.voices.features import FEATURES, MULTIPLES, SCALAR, SPECTRAL
from realtime_masp.dsp.voices.spectra import WINDOWS

EVERY = 2  # frames from one analysis to the next
WIDTH, STATE, MESSAGE = 64, 32, 8
READINGS = WINDOWS * LANES  # of a candidate's frequency: one from each partial that was looked at
# After the readings' weights: the logit of being a voice; how much of its last pitch is kept; how much of its last
# movement goes on into the frame between two analyses.
PRESENCE, HOLD, TREND = range(READINGS, READINGS + 3)

# Inputs and outputs.
LAYERS = {
    "embedding": (FEATURES + STATE, WIDTH),  # a candidate's features, and the state that it inherits
    "message": (WIDTH, 2 * MESSAGE),  # one for its neighbours, and one for all
    "context": (WIDTH + (RELATIONS + 1) * MESSAGE, WIDTH),
    "update": (WIDTH, 2 * STATE),  # gates, and new values
    "hidden": (WIDTH + STATE, 32),
    "output": (32, READINGS + LANES),
}
SIGNATURE = repr((SPECTRAL, SCALAR, MULTIPLES.astype(float).round(2).tolist(), LAYERS))  # which the weights carry
WEIGHTS_FILE = Path(__file__).with_name("network.npz")
