import io
import warnings

import pytest
from matplotlib.figure import Figure

from realtime_masp.export import fonts


def draw(title):
    """Returns the text that was drawn. Matplotlib warns of each box that it draws for a letter."""
    text, families = fonts.legible(title)
    figure = Figure((4, 1))
    figure.suptitle(text, fontfamily=families)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        figure.savefig(io.BytesIO(), format="png")
    return text


@pytest.mark.parametrize("title", ["練習 1.wav", "れんしゅう.wav", "연습.wav", "песня ü.wav"])
def test_a_name_is_drawn_in_its_own_script(title):
    """scripts/test installs a font for these."""
    assert draw(title) == title


def test_a_letter_that_no_font_has_is_given_as_its_code(monkeypatch):
    assert draw("a\U000e0fff🎵").startswith("a[U+E0FFF]")
    monkeypatch.setattr(fonts, "findSystemFonts", list)
    assert draw("練.wav") == "[U+7DF4].wav"
