"""A column with a needle for each note of a chord, or for each string of a strum."""

from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.tuner import wording
from realtime_masp.tuner.reading import Ensemble, Part
from realtime_masp.ui.tuner.dial import HELD_STRENGTH, Dial, deflection, draw_sign, draw_text, faded, mixed
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.painted import LEFT, RIGHT, fill_round

_GAP_PX = 6
_HEAD_SHARE, _FOOT_SHARE = 0.16, 0.11  # of the height
_MARKS_CENTS = (-50, -20, -10, 0, 10, 20, 50)


class EnsemblePlate(Dial):
    def __init__(self, context: Context) -> None:
        tip = (
            "A needle for each note, from the lowest: above the band is sharp. Below it, which way and how many cents."
        )
        super().__init__(context, "Notes together", tip)
        self.ensemble: Ensemble | None = None

    def show_ensemble(self, ensemble: Ensemble) -> None:
        if (ensemble := ensemble._replace(strength=faded(ensemble.strength))) != self.ensemble:
            self.ensemble = ensemble
            self.update()

    def draw(self, painter: QPainter) -> None:
        if (ensemble := self.ensemble) is None:
            return
        theme, width, height = self.theme, self.width(), self.height()
        ink, muted = (mixed(theme.window, each, ensemble.strength) for each in (theme.text, theme.muted))
        head = QRectF(2, 0, width - 4, height * _HEAD_SHARE)
        if ensemble.title:
            foot = QRectF(2, height * (1 - _FOOT_SHARE), width - 4, height * _FOOT_SHARE)
            basis, small_px = wording.describe_basis(ensemble, self.context.tuner_scale), foot.height() * 0.55
            draw_text(painter, _left(head, 0.56), ensemble.title, head.height() * 0.75, ink, LEFT, bold=True)
            draw_text(painter, _right(head, 0.42), basis, small_px * 0.8, muted, RIGHT)
            draw_text(painter, _left(foot, 0.54), wording.describe_offset(ensemble), small_px, ink, LEFT)
            draw_text(painter, _right(foot, 0.42), wording.describe_interval(ensemble), small_px, ink, RIGHT, bold=True)
            top, bottom = head.bottom(), foot.top()
        else:  # each string stands over its button
            draw_text(painter, head, wording.describe_interval(ensemble), head.height() * 0.4, ink, bold=True)
            top, bottom = head.bottom() * bool(ensemble.interval), height
        gap = _GAP_PX * self.context.zoom
        step = (width + gap) / len(ensemble.parts)
        for place, part in enumerate(ensemble.parts):
            self._draw_part(
                painter, QRectF(place * step + 0.5, top + 0.5, step - gap - 1, bottom - top - 1), ensemble, part
            )

    def _draw_part(self, painter: QPainter, box: QRectF, ensemble: Ensemble, part: Part) -> None:
        theme, unit = self.theme, min(box.height(), box.width() * 1.7)
        strength = ensemble.strength * (HELD_STRENGTH if part.is_held else 1)
        face = mixed(theme.plot, theme.good, 0.25 * strength * (part.verdict == "in tune" and part.role != "drone"))
        painter.setPen(QColor(theme.border))
        painter.setBrush(face)
        painter.drawRoundedRect(box, 10, 10)
        inner = box.adjusted(box.width() * 0.06, 0, -box.width() * 0.06, 0)

        def row(y: float) -> QRectF:
            return QRectF(inner.left(), y - 1, inner.width(), 2)

        is_sure = part.verdict not in (None, "unsure")
        ink = mixed(theme.grid, theme.text if is_sure else theme.muted, strength if part.verdict else 0)
        draw_text(painter, row(box.top() + 0.13 * unit), str(part.name.engraved()), unit * 0.21, ink, bold=True)
        draw_text(painter, row(box.top() + 0.27 * unit), part.role, unit * 0.055, mixed(face, theme.muted, strength))
        if part.verdict is None:
            return
        is_fixed = part.role == "drone"
        verdict_ink = mixed(face, theme.ink_of(None if is_fixed else part.verdict), strength)
        gauge = QRectF(inner.left(), box.top() + 0.36 * unit, inner.width(), box.height() - 0.7 * unit)
        self._draw_scale(painter, gauge, ensemble.band_cents, face, strength)
        y = _height_of(0 if part.verdict == "unsure" else part.cents, ensemble.band_cents, gauge)
        if part.verdict != "unsure":
            fill_round(painter, QRectF(gauge.left(), y - unit / 80, gauge.width(), unit / 40), verdict_ink, unit / 80)
        if not is_fixed:
            fill_round(
                painter, QRectF(box.center().x() - unit * 0.11, y - unit * 0.02, unit * 0.22, unit * 0.04), face, 0
            )
            draw_sign(painter, QPointF(box.center().x(), y), unit * 0.16, part.verdict, verdict_ink)
            draw_text(
                painter, row(box.bottom() - 0.225 * unit), part.verdict.upper(), unit * 0.085, verdict_ink, bold=True
            )
            advice = wording.advice_to(part, ensemble.decimals)
            draw_text(painter, row(box.bottom() - 0.1 * unit), advice, unit * 0.135, ink, bold=True)

    def _draw_scale(self, painter: QPainter, gauge: QRectF, band_cents: float, face: QColor, strength: float) -> None:
        top, bottom = (_height_of(cents, band_cents, gauge) for cents in (band_cents, -band_cents))
        painter.fillRect(
            QRectF(gauge.left(), top, gauge.width(), bottom - top), mixed(face, self.theme.good, 0.2 * strength)
        )
        for cents in _MARKS_CENTS:
            mark = QRectF(gauge.left(), round(_height_of(cents, band_cents, gauge)), gauge.width(), 1)
            painter.fillRect(mark, mixed(face, self.theme.faint, 0.6 * strength))


def _height_of(cents: float, band_cents: float, gauge: QRectF) -> float:
    return gauge.center().y() - deflection(cents, band_cents) * gauge.height() / 2


def _left(box: QRectF, share: float) -> QRectF:
    return box.adjusted(0, 0, -box.width() * (1 - share), 0)


def _right(box: QRectF, share: float) -> QRectF:
    return box.adjusted(box.width() * (1 - share), 0, 0, 0)
