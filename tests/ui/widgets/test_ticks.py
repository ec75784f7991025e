import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp import Config
from realtime_masp.music.scale import Scale
from realtime_masp.ui.widgets.ticks import spaced_notes

SCALES = [Scale.from_config(Config(tuning={"temperament": name})) for name in ("equal", "just", "5-edo", "53-edo")]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.sampled_from(SCALES), st.floats(20, 72), st.floats(0.5, 4), st.integers(100, 1500))
def test_names_never_overlap_and_no_zoom_is_left_without_one(scale, low, octaves, length_px):
    notes = spaced_notes(scale, low, low + 12 * octaves, length_px, 12)
    assert notes
    assert (np.diff(np.log2([note.hz for note in notes])) * length_px / octaves >= 12).all()
