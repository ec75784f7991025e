"""Colours, fonts and colour maps: the one place that says how the window looks."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtGui import QColor, QFont, QPalette

_FAMILIES = ["Inter", "SF Pro Text", "Segoe UI", "Noto Sans", "Cantarell", "DejaVu Sans"]
TEXT_PX = 13
SMALL_PX = 11
VERDICT_SHAPES = {"flat": "▲", "sharp": "▼", "in tune": "●"}  # an arrow points the way to go


@dataclass(frozen=True)
class Theme:
    """Colours by their job, each as "#rrggbb"."""

    name: str
    window: str  # behind everything
    panel: str  # bars and side panels
    control: str  # the face of a button
    plot: str  # behind data
    border: str
    grid: str
    text: str
    muted: str  # captions and axes
    faint: str  # disabled or stale
    accent: str  # selection, and MASP
    trace: str  # the pitch
    good: str  # in tune
    warning: str  # states that need a look
    danger: str  # clipping, recording, failure
    series: tuple[str, ...]  # for curves that must be told apart, also by the colour-blind

    @property
    def is_dark(self) -> bool:
        return self.name == "dark"

    @property
    def roughness(self) -> str:
        """H has the accent, and its rival this."""
        return self.series[3]

    @property
    def flat(self) -> str:
        return self.accent

    @property
    def sharp(self) -> str:
        return self.warning

    def named(self, ink: str | int) -> str:
        """A colour by the name of its job, or by its place in the series."""
        return self.series[ink] if isinstance(ink, int) else getattr(self, ink)

    def ink_of(self, verdict: str | None) -> str:
        """The colour of "flat", "sharp" or "in tune" in every view. Anything else is not known, and is grey."""
        return {"flat": self.flat, "sharp": self.sharp, "in tune": self.good}.get(verdict or "", self.muted)


DARK = Theme(
    name="dark",
    window="#0e1116",
    panel="#161a21",
    control="#222833",
    plot="#07090d",
    border="#2b323e",
    grid="#252c38",
    text="#e9edf3",
    muted="#98a3b3",
    faint="#5a6474",
    accent="#56b8f0",
    trace="#ffd166",
    good="#4fd8a0",
    warning="#ffab52",
    danger="#ff6b6b",
    series=("#56b8f0", "#ffab52", "#4fd8a0", "#e08ac4", "#f0e470", "#a99bff"),
)
LIGHT = Theme(
    name="light",
    window="#eceef2",
    panel="#f8f9fb",
    control="#ffffff",
    plot="#ffffff",
    border="#c9cfd9",
    grid="#dde2e9",
    text="#151a22",
    muted="#535e6e",
    faint="#939caa",
    accent="#0a68b0",
    trace="#d1380f",
    good="#087a50",
    warning="#a85400",
    danger="#c42330",
    series=("#0a68b0", "#c26100", "#087a50", "#b03d88", "#857400", "#6047cc"),
)
THEMES = {theme.name: theme for theme in (DARK, LIGHT)}


def colour(name: str, opacity: float = 1.0) -> QColor:
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


def font(size_px: float = TEXT_PX, *, bold: bool = False) -> QFont:
    """The window's typeface, with digits of equal width so that they keep their place."""
    return QFont(_font(max(1, round(size_px)), bold))  # a copy shares the face that was found for it


@lru_cache(maxsize=128)
def _font(size_px: int, bold: bool) -> QFont:
    result = QFont()
    result.setFamilies(_FAMILIES)
    result.setPixelSize(size_px)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    result.setFeature(QFont.Tag("tnum"), 1)
    return result


# Stops from the background to the strongest value. colour_map() spaces them by lightness.
_STOPS = {
    ("dark", "spectrum"): ("#1d1147", "#5a1a78", "#a12f76", "#e2545c", "#fb9c63", "#fdf3c0"),
    ("dark", "masp"): ("#101f3d", "#17417a", "#1f6fab", "#45a5d6", "#a5dff5"),
    ("light", "spectrum"): ("#fde7bd", "#fba56a", "#e2545c", "#a12f76", "#5a1a78", "#160b39"),
    ("light", "masp"): ("#d9ecf8", "#94c9ea", "#4a9bd3", "#1d64a8", "#123566"),
}


@cache
def colour_map(theme: Theme, kind: str = "spectrum") -> NDArray[np.uint8]:
    """256 x 3 RGB, from the plot's background, in even steps of CIE lightness. `kind` is "spectrum" or "masp"."""
    stops = np.array([QColor(stop).getRgb()[:3] for stop in (theme.plot, *_STOPS[theme.name, kind])], dtype=float)
    along = np.linspace(0, len(stops) - 1, 2048)
    path = np.stack([np.interp(along, np.arange(len(stops)), channel) for channel in stops.T], axis=1)
    travelled = np.abs(lightness(path) - lightness(path[0]))
    picks = np.searchsorted(travelled, np.linspace(0, travelled[-1], 256)).clip(max=len(path) - 1)
    return path[picks].round().astype(np.uint8)


def lightness(rgb: NDArray[np.float64]) -> NDArray[np.float64]:
    """CIE L*, from 0 to 100, of sRGB colours given from 0 to 255 on the last axis."""
    value = rgb / 255
    linear = np.where(value > 0.04045, ((value + 0.055) / 1.055) ** 2.4, value / 12.92)
    luminance = linear @ np.array([0.2126, 0.7152, 0.0722])
    return np.where(luminance > 0.008856, 116 * np.cbrt(luminance) - 16, 903.3 * luminance)


def palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    result = QPalette(QColor(theme.control), QColor(theme.window))
    for roles, name in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.text),
        ((role.Base, role.ToolTipBase), theme.control),
        ((role.AlternateBase,), theme.panel),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.plot),
        ((role.PlaceholderText,), theme.muted),
    ):
        for each in roles:
            result.setColor(each, QColor(name))
    for each in (role.WindowText, role.Text, role.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    return result
