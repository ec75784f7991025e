import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from PyQt6.QtGui import QColor

from realtime_masp.ui.monitor.canvas import Canvas
from realtime_masp.ui.monitor.surround import note_ticks
from realtime_masp.ui.monitor.viewport import Viewport
from tests.ui.sounds import Tone, held, history_of
from tests.ui.user import pixels


@pytest.fixture
def make_canvas(make_context, qtbot):
    canvases = []

    def make(**display):
        context = make_context({f"display.{key}": value for key, value in display.items()})
        canvas = Canvas(context, Viewport(context.config.display))
        canvases.append(canvas)
        canvas.resize(700, 420)
        with qtbot.waitExposed(canvas):
            canvas.show()
        return canvas

    yield make
    for canvas in canvases:
        canvas.deleteLater()


def picture(canvas, image):
    rect = image.rect.toRect()
    return pixels(canvas)[rect.top() + 1 : rect.bottom(), rect.left() + 1 : rect.right()]


def strongest(canvas, history, image):
    """How far the last half second stands out from silence, summed over red, green and blue."""
    canvas.show_frames(history, -1000)
    silence = picture(canvas, image)
    canvas.show_frames(history, history.count)
    return np.abs(picture(canvas, image) - silence)[:, -30:].sum(axis=2).max()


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


@pytest.mark.parametrize("span_s", [2, 8, 60])
def test_a_picture_built_up_column_by_column_is_the_one_drawn_at_once(make_canvas, span_s):
    history = history_of(held(220, 0.8), held(247, 0.5), np.zeros(Tone.rate // 2), held(523, 1.5))
    scrolled, whole = make_canvas(span_s=span_s), make_canvas(span_s=span_s)
    for end in (*range(0, history.count, 3), history.count):
        scrolled.show_frames(history, end)
    whole.show_frames(history, history.count)
    for name in whole.images:
        assert (picture(scrolled, scrolled.images[name]) == picture(whole, whole.images[name])).all()


def test_a_quiet_room_is_dark_and_a_quiet_note_is_seen(make_canvas):
    canvas = make_canvas()
    room = np.random.default_rng(0).normal(0, 10 ** (-75 / 20), Tone.rate)
    for image in (canvas.images["spectrogram"], canvas.images["masp"]):
        assert strongest(canvas, history_of(room), image) < 15
        assert strongest(canvas, history_of(room + held(220, 1, amplitude=0.001)), image) > 100


def test_a_short_note_is_not_lost_between_the_columns_of_a_long_span(make_canvas):
    canvas = make_canvas(span_s=60, octaves=8.5)
    for lead_s in (0.50, 0.53, 0.56):
        history = history_of(np.zeros(round(lead_s * Tone.rate)), held(880, 0.04), np.zeros(Tone.rate))
        assert strongest(canvas, history, canvas.images["spectrogram"]) > 400


def test_without_its_fundamental_a_tone_is_traced_where_the_spectrogram_is_empty(make_canvas):
    canvas = make_canvas()
    history = history_of(held(220, 1, harmonics=range(3, 11)))
    canvas.show_frames(history, history.count)
    share = (canvas.view.high - math.log2(220)) / canvas.view.octaves
    theme = canvas.context.theme
    for image, expected in ((canvas.images["spectrogram"], theme.plot), (canvas.images["masp"], theme.trace)):
        seen = picture(canvas, image)[int(share * image.rows) - 1, -20]
        assert np.abs(seen - QColor(expected).getRgb()[:3]).max() < 10


def test_the_ticks_follow_the_reference_and_the_naming(make_canvas):
    canvas = make_canvas(octaves=0.5)
    canvas.view.move_to(math.log2(440))
    canvas.context.change({"tuning.a4_hz": 415, "tuning.names": "german"})
    ticks = note_ticks(canvas.places.plots["masp"], canvas.view, canvas.context.scale)
    assert {("A4", 415), ("B4", 440), ("H4", 466)} <= {(note.label, round(note.hz)) for _, note in ticks}
