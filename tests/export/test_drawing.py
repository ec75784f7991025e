import numpy as np
import pytest
from matplotlib.figure import Figure

from realtime_masp import Config
from realtime_masp.export.drawing import MAX_LABELS, draw_notes
from realtime_masp.music.scale import Scale


@pytest.mark.parametrize("octaves", [0.5, 2, 3, 4.5, 8])
def test_the_names_of_notes_do_not_run_into_each_other_over_any_range(octaves):
    axes = Figure().subplots()
    draw_notes(axes, Scale.from_config(Config()), 5.5, 5.5 + octaves)
    assert len(axes.get_yticks()) >= 5
    assert np.diff(axes.get_yticks()).min() >= octaves / MAX_LABELS
