"""Every string of a strum or a double stop, each above its button."""

from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtGui import QColor, QPainter

from realtime_masp.music.scale import Target
from realtime_masp.tuner.chord import DECIMALS, Chord, Interval, StringReading
from realtime_masp.ui.tuner.dial import HELD_STRENGTH, Dial, draw_sign, draw_text, faded, mixed, signed
from realtime_masp.ui.view import Context

_GAP_PX = 6
_PURE_CENTS = 0.5


def describe_interval(interval: Interval) -> str:
    if abs(interval.cents) < _PURE_CENTS:
        return f"The {interval.name} is pure"
    way = "wider" if interval.cents > 0 else "narrower"
    beats = f"{interval.beats_hz:.1f} beats a second"
    return f"The {interval.name} is {abs(interval.cents):.1f} cents {way} than pure: {beats}"


class ChordPlate(Dial):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Strings", "How many cents each string that sounded is from its note.")
        self.chord: Chord | None = None

    def show_chord(self, chord: Chord) -> None:
        if (chord := chord._replace(strength=faded(chord.strength))) != self.chord:
            self.chord = chord
            words = (f"{string.label} {reading.verdict}" for string, reading in chord.strings if reading)
            self.setAccessibleDescription(", ".join(words))
            self.update()

    def draw(self, painter: QPainter) -> None:
        if (chord := self.chord) is None:
            return
        height = self.height() * (0.84 if chord.interval else 1)
        step = (self.width() + _GAP_PX) / len(chord.strings)
        for place, (string, reading) in enumerate(chord.strings):
            box = QRectF(place * step + 0.5, 0.5, step - _GAP_PX - 1, height - _GAP_PX)
            self._draw_string(painter, box, string, reading, chord.strength)
        if chord.interval:
            below = QRectF(0, height - _GAP_PX, self.width(), self.height() - height + _GAP_PX)
            ink = mixed(self.theme.window, self.theme.text, chord.strength)
            draw_text(painter, below, describe_interval(chord.interval), below.height() * 0.5, ink, bold=True)

    def _draw_string(
        self, painter: QPainter, box: QRectF, string: Target, reading: StringReading | None, strength: float
    ) -> None:
        theme, unit = self.theme, min(box.height(), box.width() * 1.8)
        strength *= HELD_STRENGTH if reading and reading.is_held else 1
        is_in_tune = reading is not None and reading.verdict == "in tune"
        face = mixed(theme.plot, theme.good, 0.25 * strength * is_in_tune)
        painter.setPen(QColor(theme.border))
        painter.setBrush(face)
        painter.drawRoundedRect(box, 10, 10)

        def row(down: float) -> QRectF:
            return QRectF(box.left() + box.width() * 0.06, box.center().y() + down * unit - 1, box.width() * 0.88, 2)

        ink = mixed(theme.grid, theme.text, strength if reading else 0)
        draw_text(painter, row(-0.33), string.label, unit * 0.2, ink, bold=True)
        if reading:
            verdict_ink = mixed(face, theme.good if is_in_tune else theme.warning, strength)
            draw_sign(painter, QPointF(row(-0.06).center()), unit * 0.22, reading.verdict, verdict_ink)
            draw_text(painter, row(0.15), reading.verdict.upper(), unit * 0.1, verdict_ink, bold=True)
            draw_text(painter, row(0.33), signed(reading.cents, DECIMALS), unit * 0.16, ink, bold=True)
