"""The H curve (the paper's Figure 15) with roughness, and the triad map (Figure 16). Click or drag to hear."""

import math

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent

from realtime_masp.lessons.intervals import INTERVALS, JUST, TRIADS, Chord
from realtime_masp.ui.classroom.chart import CENTRE, LEFT, RIGHT, Axes, Brush, Chart, Pane, text_px
from realtime_masp.ui.theme import colour_map
from realtime_masp.ui.view import Context

OCTAVE = (0.0, 12.0)
SNAP_EM = 0.6  # a click this near a named chord means that chord; a drag is free
DRAG_EM = 0.4  # a hand that moves less than this is still clicking
MAP_PERCENTILES = (2, 99.5)  # the unisons in the corners would leave the rest of the map dark
H_SHARE = 0.62  # of the height of the two curves
HINT = "click or drag to hear"
# Where each triad's name stands, in semitones, and on which side of that point. One is hemmed in, and gets a leader.
NAME_PLACES = {
    **{(3, third): ((2.6, third), RIGHT) for third in (6, 7, 8, 9)},
    **{(second, third): ((second + 0.5, third), LEFT) for second, third in ((4, 7), (4, 10), (5, 9))},
    (4, 9): ((4.8, 8), LEFT),
}


class ChordChart(Chart):
    """A chart on which every point is a chord, in semitones above the root."""

    picked = pyqtSignal(tuple, arguments=["semitones"])
    released = pyqtSignal(arguments=[])
    chords: tuple[Chord, ...]
    semitones: tuple[float, ...]

    def __init__(self, context: Context, name: str, tip: str) -> None:
        super().__init__(context, name, tip)
        self.values: NDArray[np.float64] | None = None
        self._pressed_at: QPointF | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def axes(self) -> Axes:
        raise NotImplementedError

    def show_values(self, values: NDArray[np.float64]) -> None:
        self.values = values
        self.update()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.position()
            self.picked.emit(self._snapped(self._chord_at(event.position())))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if not event or not event.buttons() & Qt.MouseButton.LeftButton:
            return
        if self._pressed_at is None or (event.position() - self._pressed_at).manhattanLength() > DRAG_EM * text_px(
            self
        ):
            self._pressed_at = None
            self.picked.emit(self._chord_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self.released.emit()

    def _chord_at(self, point: QPointF) -> tuple[float, ...]:
        return self.axes().values_at(point)[: len(self.semitones)]

    def _snapped(self, semitones: tuple[float, ...]) -> tuple[float, ...]:
        named = [order for chord in self.chords for order in (chord.semitones, chord.semitones[::-1])]
        tempered = tuple(float(round(step)) for step in semitones)
        nearest = min([*named, tempered], key=lambda other: math.dist(other, semitones))
        reach = SNAP_EM * text_px(self) * OCTAVE[1] / self.axes().rect.width()
        return nearest if math.dist(nearest, semitones) <= reach else semitones


class CurveChart(ChordChart):
    chords = INTERVALS
    semitones = (7.0,)

    def __init__(self, context: Context) -> None:
        tip = "The harmonicity and the roughness of every interval in an octave. Click or drag to hear one"
        super().__init__(context, "H curve", tip)
        self.has_overtones = False

    def axes(self) -> Axes:
        """Those of H. Roughness lies below, over the same semitones."""
        em = text_px(self)
        return Axes(QRectF(2.4 * em, 1.6 * em, self.width() - 3.2 * em, H_SHARE * (self.height() - 6 * em)), OCTAVE)

    def draw(self, brush: Brush) -> None:
        rect, theme, em = self.axes().rect, brush.theme, brush.em
        below = QRectF(rect.left(), rect.bottom() + 1.6 * em, rect.width(), rect.height() * (1 / H_SHARE - 1))
        upper, lower = (
            self._draw_curve(brush, rect, 0, theme.accent),
            self._draw_curve(brush, below, 1, theme.roughness),
        )
        upper.title("Harmonicity H", f"more is better; {HINT}")
        lower.title("Roughness", "less is better" + "; try a rich timbre" * (not self.has_overtones))
        lower.labels([(step, str(step)) for step in range(13)], theme.text)
        legend_y = below.bottom() + 2.1 * em
        brush.write(rect.left(), legend_y, "│ equal-tempered, in semitones", theme.muted, size=0.9)
        if not self.hides_answers:
            brush.write(rect.right(), legend_y, "┆ just, as ratios", theme.warning, align=RIGHT, size=0.9)
            for index, chord in enumerate(JUST):
                place = QPointF(float(upper.x(chord.semitones[0])), rect.top() + (0.8 + 1.15 * (index % 2)) * em)
                brush.tag(place, chord.spelling, theme.warning, size=0.9)

    def _draw_curve(self, brush: Brush, rect: QRectF, index: int, ink: str) -> Pane:
        theme, values = brush.theme, None if self.values is None or self.hides_answers else self.values[index]
        tenths = 1 if values is None else math.ceil(10.5 * values.max())
        pane = Pane(brush, rect, OCTAVE, (0, tenths / 10))
        for step in range(13):
            pane.upright(step, theme.faint, 0)
        if values is not None:
            for tenth in range(0, tenths + 1, math.ceil(1.2 * brush.em * tenths / max(rect.height(), 1))):
                pane.level(tenth / 10, theme.grid, f"{tenth / 10:.1f}")
            for chord in JUST:
                pane.upright(chord.semitones[0], theme.warning, 1, dashed=True)
            steps = np.linspace(*OCTAVE, len(values))
            pane.area(steps, values, ink, 0.25)
            pane.line(steps, values, ink)
        pane.upright(self.semitones[0], theme.trace, 2)
        if values is not None:
            here = pane.point(self.semitones[0], float(np.interp(self.semitones[0], steps, values)))
            brush.ring(here, 0.4, theme.trace, fill=theme.plot)
        elif self.hides_answers:
            pane.conceal()
        return pane


class MapChart(ChordChart):
    chords = TRIADS
    semitones = (4.0, 7.0)

    def __init__(self, context: Context) -> None:
        super().__init__(context, "Triad map", "The harmonicity of every triad in an octave. Click or drag to hear one")

    def axes(self) -> Axes:
        em = text_px(self)
        height = self.height() - 4.4 * em
        width = min(self.width() - 8 * em, 1.5 * height)
        return Axes(QRectF(3.2 * em, 1.6 * em, width, height), OCTAVE, OCTAVE)

    def draw(self, brush: Brush) -> None:
        theme, em = brush.theme, brush.em
        pane = Pane(brush, self.axes().rect, OCTAVE, OCTAVE)
        pane.title("Harmonicity H of a triad", HINT)
        if self.values is not None and not self.hides_answers:
            low, high = self._colour_range
            pane.image(self._levels, colour_map(theme))
            key = Pane(brush, QRectF(pane.rect.right() + em, pane.rect.top(), 0.8 * em, pane.rect.height()), (0, 1))
            key.image(np.arange(256, dtype=np.uint8)[:, None], colour_map(theme))
            for share, text in ((0.97, f"{high:.2f}+"), (0.5, f"{math.sqrt(low * high):.2f}"), (0.03, f"{low:.2f}")):
                brush.write(key.rect.right() + 0.3 * em, float(key.y(share)), text, theme.muted, size=0.85)
        if self.hides_answers:
            Pane(brush, pane.rect.adjusted(0, 0.6 * pane.rect.height(), 0, 0), OCTAVE).conceal()
        for step in range(13):
            brush.write(pane.rect.left() - 0.4 * em, float(pane.y(step)), str(step), theme.text, align=RIGHT, size=0.9)
        pane.labels([(step, str(step)) for step in range(13)], theme.text)
        middle = pane.rect.center()
        brush.write(
            middle.x(),
            pane.rect.bottom() + 2.1 * em,
            "second tone, semitones above the root",
            theme.muted,
            align=CENTRE,
            size=0.9,
        )
        for chord in TRIADS:
            _name_dot(pane, chord)
        for radius, ink in ((0.75, theme.plot), (0.62, theme.text)):
            brush.ring(pane.point(*self.semitones), radius, ink)
        brush.translate(0.7 * em, middle.y())
        brush.rotate(-90)
        brush.write(0, 0, "third tone", theme.muted, align=CENTRE, size=0.9)

    def show_values(self, values: NDArray[np.float64]) -> None:
        low, high = np.percentile(values, MAP_PERCENTILES)
        self._colour_range = float(low), float(high)
        self._levels = (255 * (np.log(values / low) / math.log(high / low)).clip(0, 1)).astype(np.uint8)
        super().show_values(values)


def _name_dot(pane: Pane, chord: Chord) -> None:
    brush, (second, third) = pane.brush, chord.semitones
    (x, y), side = NAME_PLACES[round(second), round(third)]
    dot, place = pane.point(second, third), pane.point(x, y)
    if y != third:
        brush.use_pen(brush.theme.accent, 1.5)
        brush.drawLine(dot, place)
    brush.ring(dot, 0.25, brush.theme.plot, fill=brush.theme.accent)
    name = chord.name.replace("inversion", "inv.").replace("Diminished,", "Dim.,")
    room = place.x() - pane.rect.left() + 0.3 * brush.em if side == RIGHT else math.inf
    brush.tag(place, name, brush.theme.text, align=side, size=0.8, bold=False, room=room)
