import json
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PyQt6.QtGui import QColor

from realtime_masp.ui.monitor.following import shift_for
from realtime_masp.ui.monitor.plots import Plots
from tests.ui.sounds import Tone, held, history_of
from tests.ui.user import pixels, place_of


@pytest.fixture
def make_plots(context, qtbot):
    plots = Plots(context)

    def make(span_s=8, pitches=(35, 95)):
        plots.box.setRange(xRange=(-span_s, 0), yRange=pitches)
        plots.resize(700, 420)
        with qtbot.waitExposed(plots):
            plots.show()
        return plots

    yield make
    plots.deleteLater()


def picture(plots, history, end, plot):
    plots.show_frames(history, end, 0, in_file=False, at_once=True)
    plots.panes[plot].strip.redraw()
    return pixels(plots.panes[plot])


def strongest(plots, history, plot):
    """How far the last 30 columns stand out from silence, summed over red, green and blue."""
    right = place_of(plots.panes[plot], 0, 60).x()
    difference = picture(plots, history, history.count, plot) - picture(plots, history, -1000, plot)
    return np.abs(difference)[:, right - 30 : right].sum(axis=2).max()


@pytest.mark.parametrize("factor", [1, 1.25, 2])
def test_a_440_hz_ridge_lies_on_the_a4_tick_and_scrolls_cleanly_at_any_scale_factor(
    qapp, display, pytestconfig, factor
):
    environment = os.environ | display | {"QT_SCALE_FACTOR": str(factor)}
    command = [sys.executable, "-m", "tests.ui.monitor.ridge"]
    found = json.loads(subprocess.check_output(command, env=environment, cwd=pytestconfig.rootpath))
    assert found["ratio"] == factor
    assert (len(found["rows"]), found["stale"]) == (4, 0)
    for row in found["rows"]:
        assert abs(row["ridge"] - row["tick"]) <= max(1, factor), found


def test_a_quiet_room_is_dark_and_a_quiet_note_is_seen(make_plots):
    plots = make_plots()
    room = np.random.default_rng(0).normal(0, 10 ** (-75 / 20), Tone.rate)
    for plot in ("spectrogram", "masp"):
        assert strongest(plots, history_of(room), plot) < 15
        assert strongest(plots, history_of(room + held(220, 1, amplitude=0.001)), plot) > 100


def test_a_short_note_is_not_lost_between_the_columns_of_a_long_span(make_plots):
    plots = make_plots(span_s=60, pitches=(20, 120))
    for lead_s in (0.50, 0.53, 0.56):
        history = history_of(np.zeros(round(lead_s * Tone.rate)), held(880, 0.04), np.zeros(Tone.rate))
        assert strongest(plots, history, "spectrogram") > 400


def test_without_its_fundamental_a_tone_is_traced_where_the_spectrogram_is_empty(make_plots, context):
    plots, history = make_plots(), history_of(held(220, 1, harmonics=range(3, 11)))
    for plot, expected in (("spectrogram", context.theme.plot), ("masp", context.theme.trace)):
        seen, place = picture(plots, history, history.count, plot), place_of(plots.panes[plot], -0.3, 57)
        assert (
            np.abs(seen[place.y() - 1 : place.y() + 1, place.x()] - QColor(expected).getRgb()[:3]).max(axis=1).min()
            < 10
        )


@settings(derandomize=True, deadline=None)
@given(st.floats(21, 100), st.floats(6, 100), st.floats(21, 108), st.floats(0, 0.8))
def test_following_brings_into_sight_whatever_fits_and_then_stands_still(low, span, lowest, share):
    pitches = [lowest, lowest + share * span]
    low += shift_for(pitches, low, low + span)
    assert low < pitches[0] <= pitches[1] < low + span
    assert shift_for(pitches, low, low + span) == 0


def test_the_axis_stands_still_while_the_pitch_is_well_inside_it_or_the_voices_cannot_all_be():
    assert [shift_for([pitch], 54, 66) for pitch in range(56, 65)] == [0] * 9
    assert shift_for([40, 70], 54, 66) == 0
