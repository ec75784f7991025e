"""How the Monitor's plots divide its height. The user gives each a share, and a share of 0 hides it."""

from collections.abc import Mapping
from itertools import pairwise

from realtime_masp.settings.display import Display

PLOTS = SPECTROGRAM, MASP, HARMONICITY = "spectrogram", "masp", "harmonicity"
LEAST_SHARE = 0.08  # of the plots that are shown. A border that is dragged further stops here

Shares = Mapping[str, float]


def shares_of(display: Display) -> dict[str, float]:
    """The plots that are shown, from the top. A config file that hides them all still gets the pitch."""
    shares = {plot: share for plot in PLOTS if (share := getattr(display, f"{plot}_height"))}
    return shares if shares and not display.pitch_alone else {MASP: 1.0}


def with_border_moved(shares: Shares, above: str, by: float) -> dict[str, float]:
    """Move the top of a plot down by a share of the whole height. Only it and the plot over it change."""
    upper = next(one for one, other in pairwise(shares) if other == above)
    whole, both = sum(shares.values()), shares[upper] + shares[above]
    least = min(LEAST_SHARE * whole, both / 2)
    share = min(max(shares[upper] + by * whole, least), both - least)
    moved = {**shares, upper: share, above: both - share}
    return {plot: each / max(1, *moved.values()) for plot, each in moved.items()}
