"""The H curve (the paper's Figure 15) and the triad map (Figure 16). Click or drag on either to hear it."""

import math

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent

from realtime_masp.lessons.intervals import INTERVALS, JUST, TRIADS, Chord
from realtime_masp.ui.classroom.chart import CENTRE, RIGHT, Axes, Brush, Chart, Pane, text_px
from realtime_masp.ui.theme import colour_map
from realtime_masp.ui.view import Context

OCTAVE = (0.0, 12.0)
SNAP_EM = 0.6  # a click this near a named chord means that chord; a drag is free
DRAG_EM = 0.4  # a hand that moves less than this is still clicking
MAP_PERCENTILES = (2, 99.5)  # the unisons in the corners would leave the rest of the map dark


class ChordChart(Chart):
    """A chart on which every point is a chord, in semitones above the root."""

    picked = pyqtSignal(tuple, arguments=["semitones"])
    released = pyqtSignal(arguments=[])
    chords: tuple[Chord, ...]
    semitones: tuple[float, ...]

    def __init__(self, context: Context, name: str, tip: str) -> None:
        super().__init__(context, name, tip)
        self.values: NDArray[np.float64] | None = None
        self.is_rich = False  # whether the tones have harmonics
        self._pressed_at: QPointF | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    @property
    def hint(self) -> str:
        return "rich tones inflate the seconds" if self.is_rich else "click or drag to hear"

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
        super().__init__(
            context, "H curve", "The harmonicity of every interval in an octave. Click or drag to hear one"
        )

    def axes(self) -> Axes:
        em = text_px(self)
        top = 0.8 if self.values is None else math.ceil(10.5 * self.values.max()) / 10
        return Axes(QRectF(2.4 * em, 1.6 * em, self.width() - 3.2 * em, self.height() - 4.4 * em), OCTAVE, (0, top))

    def draw(self, brush: Brush) -> None:
        axes, theme, em = self.axes(), brush.theme, brush.em
        pane = Pane(brush, axes.rect, axes.xs, axes.ys)
        pane.title("Harmonicity H of an interval", self.hint)
        for tenth in range(round(10 * pane.ys[1]) + 1):
            pane.level(tenth / 10, theme.grid, f"{tenth / 10:.1f}")
        for step in range(13):
            pane.upright(step, theme.faint, 0)
        pane.labels([(step, str(step)) for step in range(13)], theme.text)
        legend_y = pane.rect.bottom() + 2.1 * em
        brush.write(pane.rect.left(), legend_y, "│ equal-tempered, in semitones", theme.muted, size=0.9)
        brush.write(pane.rect.right(), legend_y, "┆ just, as ratios", theme.warning, align=RIGHT, size=0.9)
        for chord in JUST:
            pane.upright(chord.semitones[0], theme.warning, 1, dashed=True)
        if self.values is not None:
            steps = np.linspace(*OCTAVE, len(self.values))
            pane.area(steps, self.values, theme.accent, 0.25)
            pane.line(steps, self.values, theme.accent)
            pane.upright(self.semitones[0], theme.trace, 2)
            here = pane.point(self.semitones[0], float(np.interp(self.semitones[0], steps, self.values)))
            brush.ring(here, 0.4, theme.trace, fill=theme.plot)
        for index, chord in enumerate(JUST):
            place = pane.point(chord.semitones[0], pane.ys[1]) + QPointF(0, (0.9 + 1.3 * (index % 2)) * em)
            brush.tag(place, chord.spelling, theme.warning)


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
        pane.title("Harmonicity H of a triad", self.hint)
        if self.values is not None:
            low, high = self._colour_range
            pane.image(self._levels, colour_map(theme))
            key = Pane(brush, QRectF(pane.rect.right() + em, pane.rect.top(), 0.8 * em, pane.rect.height()), (0, 1))
            key.image(np.arange(256, dtype=np.uint8)[:, None], colour_map(theme))
            for share, text in ((0.97, f"{high:.2f}+"), (0.5, f"{math.sqrt(low * high):.2f}"), (0.03, f"{low:.2f}")):
                brush.write(key.rect.right() + 0.3 * em, float(key.y(share)), text, theme.muted, size=0.85)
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
            brush.ring(pane.point(*chord.semitones), 0.35, theme.accent)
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
