import math

from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.settings.display import Display
from realtime_masp.ui.monitor.viewport import HIGHEST, LOWEST, Viewport

pitches = st.floats(math.log2(27.5), math.log2(4186))


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0.01, 100), pitches), max_size=8), pitches)
def test_after_any_zooming_following_brings_any_pitch_into_sight(zooms, pitch):
    view = Viewport(Display())
    for factor, about in zooms:
        view.zoom_pitch(factor, about)
        view.zoom_time(factor)
    Display(span_s=view.span_s, octaves=view.octaves)  # can be saved
    view.follow(pitch)
    view.glide(1)
    assert LOWEST - 1e-9 <= view.low < pitch < view.high <= HIGHEST + 1e-9


def test_the_axis_stands_still_while_the_pitch_is_well_inside_it():
    view = Viewport(Display(octaves=1))
    centre = view.centre
    for semitones in range(-4, 5):
        view.follow(centre + semitones / 12)
        view.glide(1)
    assert view.centre == centre
