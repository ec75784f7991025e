from types import SimpleNamespace

import numpy as np
import pytest

from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.trace import nearest_trace
from realtime_masp.practice.workflow.scene import Note, Scene
from realtime_masp.ui.practice.annotations import Lyrics
from realtime_masp.ui.practice.plot import PracticePlot
from realtime_masp.ui.theme import DARK
from tests.practice.songs import SCALE
from tests.ui.user import pixels


def notes_of(syllables, beat_s):
    targets = [
        TargetNote(at * beat_s, (at + 0.8) * beat_s, 58 + at % 5, 58 + at % 5, "C4", text.rstrip("-"), text[-1] == "-")
        for at, text in enumerate(syllables)
    ]
    return [Note(*target[:2], target) for target in targets]


def vibrato(start, stop):
    return nearest_trace(60 + 0.6 * np.sin(0.36 * np.arange(start, stop)), SCALE)


@pytest.mark.parametrize("is_waiting", [False, True])
def test_scrolling_leaves_the_picture_that_is_drawn_at_once(make_context, qtbot, is_waiting):
    plot = PracticePlot(make_context())
    melody = Scene((56, 64), None if is_waiting else vibrato, notes_of(["Be-", "lieve"] * 10, 1), marks=[(6, "Bar 2")])
    state = SimpleNamespace(
        scene=Scene((56, 64), vibrato) if is_waiting else melody, ahead=is_waiting and (melody, 0.0)
    )
    state.ahead = state.ahead or None
    qtbot.addWidget(plot)
    plot.resize(700, 300)
    with qtbot.waitExposed(plot):
        plot.show()
    for step in range(121):  # now and then backwards, and two steps to some paints
        state.position = step // 2 * 6, 0.03 * step - 0.05 * (step % 17 == 0)
        plot.follow(state)
        if step % 4:
            qtbot.wait(1)
    qtbot.wait(50)
    scrolled = pixels(plot, on_screen=True)
    plot.strip.redraw()
    assert np.mean(np.abs(scrolled - pixels(plot)).max(axis=2) > 64) < 1e-4  # smoothed edges differ a little


@pytest.mark.parametrize(("beat_s", "first"), [(1, "Be - lieve"), (0.1, "Believe")])
def test_a_word_has_hyphens_or_closes_up_and_is_left_out_only_whole(qapp, beat_s, first):
    sheet = SimpleNamespace(em=13, px_per_s=100, theme=DARK, rect=SimpleNamespace(height=lambda: 300))
    texts = [each.text for each in Lyrics(notes_of(["Be-", "lieve"] * 20, beat_s)).lay_out(sheet)]
    assert "".join(texts) == first * texts.count("Be")
    assert 2 < texts.count("Be") <= (20 if beat_s == 1 else 19)
