import numpy as np
import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QColor

from realtime_masp.ui.widgets.layers import Band, Bar, Bars, Image, NoteGrid, Pen, Trace, pitch_of, track
from realtime_masp.ui.widgets.pitch_plot import PitchPlot
from realtime_masp.ui.widgets.ticks import hz_ticks
from tests.ui.sounds import held, history_of
from tests.ui.user import drag, pixels, place_of, turn_wheel


@pytest.fixture
def make_plot(context, qtbot):
    def make(*layers, seconds=(-4, 0), pitches=(50, 74)):
        plot = PitchPlot(context, "Pitch", "Pitch over time", right=hz_ticks(context))
        plots.append(plot)
        plot.setRange(xRange=seconds, yRange=pitches)
        plot.strip.set_layers(layers)
        plot.resize(700, 320)
        with qtbot.waitExposed(plot):
            plot.show()
        return plot

    plots = []
    yield make
    for plot in plots:
        plot.deleteLater()


def shows(plot, x, y, ink):
    picture, place = pixels(plot), place_of(plot, x, y)
    return np.abs(picture[place.y() - 1 : place.y() + 1, place.x()] - QColor(ink).getRgb()[:3]).max(axis=1).min() < 10


@pytest.mark.parametrize("span_s", [2, 8, 60])
def test_a_picture_that_has_scrolled_either_way_is_the_one_drawn_at_once(make_plot, span_s):
    history = history_of(held(220, 0.8), held(247, 0.5), np.zeros(24000), held(523, 0.7))
    layers = (
        Image(lambda: history, lambda frames: np.minimum(10 * np.sqrt(frames.spectrum), 1), "spectrum"),
        NoteGrid(),
        Band(60, 61),
        Bars([Bar(0.2, 0.9, 57), Bar(1, 1.3, 64, "missed")], 25),
        Trace(lambda first, stop: pitch_of(history.read(first, stop).frequency), [Pen("trace", fill=0.2)]),
    )
    scrolled, whole = make_plot(*layers, seconds=(-span_s, 0)), make_plot(*layers, seconds=(-span_s, 0))
    for end in (*range(0, 280, 7), 260, 240):
        scrolled.strip.scroll_to(end / 100)
        scrolled.viewport().repaint()
    whole.strip.scroll_to(2.4)
    assert (np.abs(pixels(scrolled) - pixels(whole)).max(axis=2) > 16).sum() < 20


def test_each_voice_and_each_verdict_has_its_pen_and_no_line_joins_a_leap(make_plot, context):
    voices = np.column_stack([np.repeat([55.5, 64.5], 200), np.full(400, 70.5)])
    read = track(np.full(400, 52.5))
    judged = Trace(lambda first, stop: (read(first, stop), np.arange(first, stop) // 200), [Pen("flat"), Pen("good")])
    plot, theme = make_plot(Trace(track(voices), [Pen(3), Pen(4)]), judged, seconds=(0, 4)), context.theme
    for x, y, ink in ((1, 55.5, theme.series[3]), (3, 70.5, theme.series[4]), (1.995, 60, theme.plot)):
        assert shows(plot, x, y, ink)
    assert shows(plot, 1, 52.5, theme.ink_of("flat"))
    assert shows(plot, 3, 52.5, theme.ink_of("in tune"))


def test_a_stretch_that_has_changed_is_drawn_again(make_plot, context):
    pitch = np.full(400, np.nan)
    plot = make_plot(Trace(track(pitch)), seconds=(0, 4))
    assert shows(plot, 1.5, 60, context.theme.plot)
    pitch[100:200] = 60
    plot.strip.redraw(1, 2)
    assert shows(plot, 1.5, 60, context.theme.trace)


def test_the_wheel_zooms_about_the_pointer_up_to_a_limit_and_a_drag_keeps_to_one_axis(make_plot):
    plot = make_plot()
    plot.setMouseEnabled(True, True)
    plot.setLimits(minYRange=6)
    place = place_of(plot, -1, 69)
    for _ in range(5):
        turn_wheel(plot, place, 3)
    pitches = plot.box.viewRange()[1]
    assert np.ptp(pitches) == pytest.approx(6)
    assert (place_of(plot, -1, 69) - place).manhattanLength() <= 4
    drag(plot.viewport(), place_of(plot, -3, 68), place_of(plot, -1, 67.5))
    assert plot.box.viewRange() == [pytest.approx([-6, -2], abs=0.02), pitches]


def test_a_click_gives_the_layers_own_time(make_plot, qtbot):
    plot = make_plot()
    plot.strip.scroll_to(100)
    with qtbot.waitSignal(plot.clicked) as click:
        qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place_of(plot, -1, 60))
    assert click.args == pytest.approx([99, 60], abs=0.1)
    assert plot.point_at(QPointF(QPoint(2, 100))) is None


def test_the_ticks_follow_the_reference_and_the_naming(make_plot, context):
    plot = make_plot(pitches=(66, 72))
    context.change({"tuning.a4_hz": 415, "tuning.names": "german"})
    names, hz = (dict(plot.getAxis(side).ticks(66, 72, 20)) for side in ("left", "right"))
    assert {("A4", "415"), ("B4", "440"), ("H4", "466")} <= {(names[pitch], hz[pitch]) for pitch in names}


@pytest.mark.parametrize("change", ["time", "pitch", "theme", "reference", "zoom"])
def test_the_screen_shows_a_change_of_range_or_look_though_nothing_scrolls(make_plot, context, qtbot, change):
    plot = make_plot(NoteGrid(), Trace(track(np.linspace(52, 70, 400))), seconds=(0, 4))
    qtbot.wait(50)
    if change == "zoom":
        context.zoom = 1.5
        context.zoom_changed.emit()
    elif change in ("time", "pitch"):
        plot.box.pan(change == "pitch", 0.2)
    else:
        context.change({"display.theme": "light"} if change == "theme" else {"tuning.a4_hz": 430})
    qtbot.wait(50)
    assert (np.abs(pixels(plot, on_screen=True) - pixels(plot)).max(axis=2) > 100).sum() == 0
