"""A column with a needle for each note of a chord, or for each string of a strum."""

from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.tuner import wording
from realtime_masp.tuner.reading import Ensemble, Part
from realtime_masp.ui.theme import Theme
from realtime_masp.ui.tuner.dial import HELD_STRENGTH, deflection, draw_sign, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import LEFT, RIGHT, Painted, fill_round, write_fitted

_GAP_PX = 6
_HEAD_SHARE, _FOOT_SHARE = 0.16, 0.11  # of the height
_MARKS_CENTS = (-50, -20, -10, 10, 20, 50)


class EnsemblePlate(Painted[Ensemble | None]):
    surface = "window"

    def __init__(self, context: Context) -> None:
        tip = (
            "A needle for each note, from the lowest: above the band is sharp. Below it, which way and how many cents."
        )
        super().__init__(context, None, "Notes together", tip)

    def draw(self, painter: QPainter, theme: Theme) -> None:
        if (ensemble := self.shown) is None:
            return
        width, height = self.width(), self.height()
        ink, muted = (mixed(theme.window, each, ensemble.strength) for each in (theme.text, theme.muted))
        head = QRectF(2, 0, width - 4, height * _HEAD_SHARE)
        if ensemble.title:
            foot = QRectF(2, height * (1 - _FOOT_SHARE), width - 4, height * _FOOT_SHARE)
            basis, small_px = wording.describe_basis(ensemble, self.context.tuner_scale), foot.height() * 0.55
            write_fitted(painter, _left(head, 0.56), ensemble.title, ink, head.height() * 0.75, LEFT, bold=True)
            write_fitted(painter, _right(head, 0.42), basis, muted, small_px * 0.8, RIGHT)
            write_fitted(painter, _left(foot, 0.54), wording.describe_offset(ensemble), ink, small_px, LEFT)
            write_fitted(
                painter, _right(foot, 0.42), wording.describe_interval(ensemble), ink, small_px, RIGHT, bold=True
            )
            top, bottom = head.bottom(), foot.top()
        else:  # each string stands over its button
            write_fitted(painter, head, wording.describe_interval(ensemble), ink, head.height() * 0.4, bold=True)
            top, bottom = head.bottom() * bool(ensemble.interval), height
        gap = _GAP_PX * self.context.zoom
        step = (width + gap) / len(ensemble.parts)
        for place, part in enumerate(ensemble.parts):
            box = QRectF(place * step + 0.5, top + 0.5, step - gap - 1, bottom - top - 1)
            self._draw_part(painter, box, ensemble, part)

    def _draw_part(self, painter: QPainter, box: QRectF, ensemble: Ensemble, part: Part) -> None:
        theme, unit = self.context.theme, min(box.height(), box.width() * 1.7)
        strength = ensemble.strength * (HELD_STRENGTH if part.is_held else 1)
        face = mixed(theme.plot, theme.good, 0.25 * strength * (part.verdict == "in tune" and part.role != "drone"))
        fill_round(painter, box, face, 10, theme.border)
        inner = box.adjusted(box.width() * 0.06, 0, -box.width() * 0.06, 0)

        def row(y: float) -> QRectF:
            return QRectF(inner.left(), y - 1, inner.width(), 2)

        is_sure = part.verdict not in (None, "unsure")
        ink = mixed(theme.grid, theme.text if is_sure else theme.muted, strength if part.verdict else 0)
        write_fitted(painter, row(box.top() + 0.13 * unit), str(part.name.engraved()), ink, unit * 0.21, bold=True)
        write_fitted(painter, row(box.top() + 0.27 * unit), part.role, mixed(face, theme.muted, strength), unit * 0.055)
        if part.verdict is None:
            return
        gauge = QRectF(inner.left(), box.top() + 0.36 * unit, inner.width(), box.height() - 0.68 * unit)
        verdict_ink = mixed(face, theme.ink_of(None if part.role == "drone" else part.verdict), strength)

        def height_of(cents: float) -> float:
            return gauge.center().y() - deflection(cents, ensemble.band_cents) * gauge.height() / 2

        def draw_pair(y: float, length: float, thickness: float, ink: QColor) -> None:
            for left in (gauge.left(), gauge.right() - length):
                fill_round(painter, QRectF(left, y - thickness / 2, length, thickness), ink, thickness / 2)

        top, bottom = height_of(ensemble.band_cents), height_of(-ensemble.band_cents)
        painter.fillRect(
            QRectF(gauge.left(), top, gauge.width(), bottom - top), mixed(face, theme.good, 0.2 * strength)
        )
        for cents in _MARKS_CENTS:
            draw_pair(height_of(cents), gauge.width() * 0.08, max(1, unit / 200), mixed(face, theme.faint, strength))
        advice = wording.advice_to(part, ensemble.decimals)
        y = height_of(part.cents if advice else 0)
        if part.role == "drone":
            draw_pair(y, gauge.width(), unit / 40, verdict_ink)
            return
        if advice:
            draw_pair(y, gauge.width() / 2 - unit * 0.11, unit / 40, verdict_ink)
        draw_sign(painter, QPointF(box.center().x(), y), unit * 0.15, part.verdict, verdict_ink)
        word = part.verdict.upper()
        write_fitted(painter, row(box.bottom() - 0.205 * unit), word, verdict_ink, unit * 0.08, bold=True)
        write_fitted(painter, row(box.bottom() - 0.09 * unit), advice, ink, unit * 0.125, bold=True)


def _left(box: QRectF, share: float) -> QRectF:
    return box.adjusted(0, 0, -box.width() * (1 - share), 0)


def _right(box: QRectF, share: float) -> QRectF:
    return box.adjusted(box.width() * (1 - share), 0, 0, 0)
