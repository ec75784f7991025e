"""The buttons and keys that hide and resize the Monitor's plots."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from realtime_masp.settings.display import Display
from realtime_masp.ui.monitor.plots import Plots
from realtime_masp.ui.monitor.shares import HARMONICITY, MASP, SPECTROGRAM, Shares, shares_of, with_border_moved
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Toggle
from realtime_masp.ui.widgets.keys import bind_keys
from realtime_masp.ui.widgets.layout import row

_NAMES = {
    SPECTROGRAM: ("Spectrogram", "spectrogram"),
    MASP: ("MASP", "MASP and pitch"),
    HARMONICITY: ("H", "plot of H"),
}
_KEY_SHARE = 0.05


class PlotChoice(QWidget):
    """The heights are settings, and the plots follow them."""

    def __init__(self, context: Context, plots: Plots) -> None:
        super().__init__()
        self._context, self._plots = context, plots
        self._before_hiding = shares_of(Display())
        self._toggles: dict[str, Toggle] = {}
        for number, (plot, (text, name)) in enumerate(_NAMES.items(), 1):
            tip = f"Show or hide the {name}"
            self._toggles[plot] = Toggle(text, tip, partial(self._show, plot), key=str(number)).flat().named(tip)
        self.setLayout(row(*self._toggles.values(), spacing=2))
        for held, which, index in (("Shift", "upper", 0), ("Alt", "lower", -1)):
            shares = {f"{held}+Up": -_KEY_SHARE, f"{held}+Down": _KEY_SHARE}
            bind_keys(self, f"Move the {which} border of the plots", partial(self._move, index), shares)
        plots.resized.connect(self._save)
        context.config_changed.connect(self._follow)
        self._follow()

    def _show(self, plot: str, shown: bool) -> None:
        """A plot that is asked for ends the showing of the pitch alone."""
        shares = shares_of(self._context.config.display.model_copy(update={"pitch_alone": False}))
        if shown:
            self._save({plot: self._before_hiding[plot]} | shares)
        elif len(shares) > 1:
            self._before_hiding[plot] = shares[plot]
            self._save({plot: 0})
        else:
            self._context.notify("One plot always stays. Show another before you hide this one.")
            self._follow()

    def _move(self, index: int, by: float) -> None:
        if borders := list(self._plots.shares)[1:]:
            self._save(with_border_moved(self._plots.shares, borders[index], by))

    def _save(self, shares: Shares) -> None:
        heights = {f"display.{plot}_height": round(share, 3) for plot, share in shares.items()}
        self._context.change(heights | {"display.pitch_alone": False})

    def _follow(self) -> None:
        display = self._context.config.display
        for plot, toggle in self._toggles.items():
            toggle.show_value(plot in shares_of(display) and not display.pitch_alone)
