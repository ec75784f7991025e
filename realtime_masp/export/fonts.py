"""Text for Matplotlib in any script. Its own font has no Chinese, Japanese, Korean, Thai or Indian letters."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font

USUAL_FAMILY = "DejaVu Sans"  # comes with Matplotlib


def legible(text: str) -> tuple[str, list[str]]:
    """The text, and the font families that draw it. A letter that no font has is given as its code, not as a box."""
    text = unicodedata.normalize("NFC", text)  # macOS stores accents and Hangul in pieces
    families, missing = [USUAL_FAMILY], set(text) - _drawn_by(USUAL_FAMILY, text)
    for path, font in _system_fonts() if missing else ():
        if any(font.get_char_index(ord(letter)) for letter in missing):
            # Matplotlib draws only with fonts that it has listed, and lists them once, on its first use.
            with suppress(OSError, RuntimeError, ValueError):
                fontManager.addfont(path)
                if drawn := _drawn_by(font.family_name, "".join(missing)):
                    families.append(font.family_name)
                    missing -= drawn
            if not missing:
                break
    return "".join(f"[U+{ord(letter):04X}]" if letter in missing else letter for letter in text), families


def _drawn_by(family: str, text: str) -> set[str]:
    font = FT2Font(findfont(FontProperties(family=[family]), fallback_to_default=False))
    return {letter for letter in text if font.get_char_index(ord(letter))}


def _system_fonts() -> Iterator[tuple[str, FT2Font]]:
    """Those with outlines, sans-serif first. A font "of last resort" has a box for every letter."""
    for path in sorted(findSystemFonts(), key=lambda path: ("sans" not in path.lower(), path)):
        try:
            font = FT2Font(path)
        except (OSError, RuntimeError, ValueError):
            continue
        if font.scalable and "lastresort" not in font.family_name.lower().replace(" ", ""):
            yield path, font
