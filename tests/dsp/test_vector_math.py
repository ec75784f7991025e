import re

import numba
import numpy as np

from realtime_masp.dsp.native.kernels import OPTIONS
from realtime_masp.dsp.native.simd import LANES, highest_lane, load, store, total
from realtime_masp.dsp.native.vector_math import cosine, exp2, log2


@numba.njit(**OPTIONS)
def apply_all(x, out):
    for i in range(0, len(x), LANES):
        store(out[0], i, cosine(load(x, i)))
        store(out[1], i, exp2(load(x, i)))
        store(out[2], i, log2(load(x, i) * load(x, i)))
    return total(load(x, 0)), highest_lane(load(x, 0))


def test_vector_functions_match_numpy_and_compile_to_vector_instructions():
    x = np.random.default_rng(0).uniform(-30, 30, 4096).astype(np.float32)
    out, exact = np.empty((3, len(x)), np.float32), x.astype(float)
    whole, lane = apply_all(x, out)
    np.testing.assert_allclose(out[0], np.cos(2 * np.pi * exact), atol=1e-6)
    np.testing.assert_allclose(out[1], 2**exact, rtol=1e-5)
    np.testing.assert_allclose(out[2], np.log2(exact**2), atol=2e-5)
    np.testing.assert_allclose(whole, exact[:LANES].sum(), atol=1e-4)
    assert lane == x[:LANES].argmax()
    assert re.search(r"fmul[a-z ]* <16 x float>", apply_all.inspect_llvm(apply_all.signatures[0]))
