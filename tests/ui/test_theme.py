import numpy as np
import pytest
from PyQt6.QtGui import QColor, QFontMetricsF

from realtime_masp.music.notes import signed
from realtime_masp.ui.theme import THEMES, colour_map, font, lightness
from realtime_masp.ui.wording import clock

both_themes = pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)


def contrast(*names):
    """The WCAG ratio between two colours."""
    stars = lightness(np.array([QColor(name).getRgb()[:3] for name in names], float))
    low, high = sorted(np.where(stars > 8, ((stars + 16) / 116) ** 3, stars / 903.3) + 0.05)
    return high / low


@both_themes
@pytest.mark.parametrize("kind", ["spectrum", "masp"])
def test_colour_maps_leave_the_background_in_even_steps_of_lightness(theme, kind):
    colours = colour_map(theme, kind)
    stars = lightness(colours.astype(float))
    assert tuple(colours[0]) == QColor(theme.plot).getRgb()[:3]
    assert np.abs(stars - np.linspace(stars[0], stars[-1], 256)).max() < 0.5
    assert abs(stars[-1] - stars[0]) > 70


@both_themes
def test_all_text_has_the_contrast_that_accessibility_guidelines_ask_for(theme):
    for ink in (theme.text, theme.muted, theme.accent, theme.good, theme.warning, theme.danger):
        for paper in (theme.window, theme.panel, theme.control):
            assert contrast(ink, paper) >= 4.5, (ink, paper)


def test_digits_are_equally_wide_so_that_they_keep_their_place(qapp):
    assert len({QFontMetricsF(font(40)).horizontalAdvance(digit) for digit in "0123456789"}) == 1


def test_a_number_that_rounds_to_zero_has_no_sign():
    assert [signed(value, 1) for value in (-0.04, 2.44, -12)] == ["0.0", "+2.4", "−12.0"]


def test_the_clock_never_shows_sixty_seconds():
    assert [clock(59.96, 1), clock(59.96), clock(3725), clock(-1)] == ["1:00.0", "0:59", "1:02:05", "0:00"]
