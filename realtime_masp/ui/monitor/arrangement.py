"""Where the Monitor's plots lie. The user gives each a share of the height, and a share of 0 hides it."""

from collections.abc import Mapping
from itertools import pairwise

from PyQt6.QtCore import QRectF, QSize

from realtime_masp.settings.display import Display

PLOTS = SPECTROGRAM, MASP, HARMONICITY = "spectrogram", "masp", "harmonicity"
LEFT_PX, RIGHT_PX, NOW_PX, GAP_PX = 52, 48, 52, 4
CAPTION_PX, TIME_AXIS_PX = 24, 24
LEAST_SHARE = 0.08  # of the plots that are shown. A border that is dragged further stops here

Shares = Mapping[str, float]


def shares_of(display: Display) -> dict[str, float]:
    """The plots that are shown, from the top. A config file that hides them all still gets the pitch."""
    shares = {plot: share for plot in PLOTS if (share := getattr(display, f"{plot}_height"))}
    return shares or {MASP: 1.0}


def with_border_moved(shares: Shares, above: str, by: float) -> dict[str, float]:
    """Move the top of a plot down by a share of the whole height. Only it and the plot over it change."""
    upper = next(one for one, other in pairwise(shares) if other == above)
    whole, both = sum(shares.values()), shares[upper] + shares[above]
    least = min(LEAST_SHARE * whole, both / 2)
    share = min(max(shares[upper] + by * whole, least), both - least)
    moved = {**shares, upper: share, above: both - share}
    return {plot: each / max(1, *moved.values()) for plot, each in moved.items()}


class Arrangement:
    """Rectangles whose edges lie on device pixels, of which there are `ratio` to a unit.

    `plots` scroll, and `profiles` stand to the right of those that have a pitch axis. Both lack the hidden ones.
    """

    def __init__(self, size: QSize, ratio: float, shares: Shares) -> None:
        def snapped(*rect: float) -> QRectF:
            return QRectF(*(round(round(each) * ratio) / ratio for each in rect))

        self.ratio = ratio
        self.height = max(size.height() - len(shares) * CAPTION_PX - TIME_AXIS_PX, 30)  # of the plots together
        self.plots: dict[str, QRectF] = {}
        self.profiles: dict[str, QRectF] = {}
        width, top = max(size.width() - LEFT_PX - GAP_PX - NOW_PX - RIGHT_PX, 10), 0.0
        self.area = QRectF()  # all the plots, and the captions between them
        for plot, share in shares.items():
            height = max(self.height * share / sum(shares.values()), 2)
            rect = self.plots[plot] = snapped(LEFT_PX, top + CAPTION_PX, width, height)
            if plot != HARMONICITY:
                self.profiles[plot] = snapped(rect.right() + GAP_PX, top + CAPTION_PX, NOW_PX, height)
            self.area |= rect
            top = round(rect.bottom())

    def border_at(self, y: float) -> str | None:
        """The plot whose caption is at this height, if there is another plot over it."""
        return next((plot for plot, rect in list(self.plots.items())[1:] if 0 < rect.top() - y <= CAPTION_PX), None)
