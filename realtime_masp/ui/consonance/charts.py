"""The H curve (the paper's Figure 15) with roughness, and the triad map (Figure 16). Click or drag to hear."""

import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QMouseEvent, QPainter

from realtime_masp.lessons.intervals import INTERVALS, JUST, TRIADS, Chord
from realtime_masp.ui.classroom.figure import LEFT, RIGHT, Figure, Pane
from realtime_masp.ui.theme import colour_map
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.ticks import even_ticks, no_ticks

OCTAVE = (0.0, 12.0)
SNAP_EM = 0.6  # a click this near a named chord means that chord; a drag is free
DRAG_EM = 0.4  # a hand that moves less than this is still clicking
MAP_PERCENTILES = (2, 99.5)  # the unisons in the corners would leave the rest of the map dark
HINT = "click or drag to hear"
# Where each triad's name stands, in semitones, and on which side of that point. One is hemmed in, and gets a leader.
NAME_PLACES = {
    **{(3, third): ((2.6, third), RIGHT) for third in (6, 7, 8, 9)},
    **{(second, third): ((second + 0.5, third), LEFT) for second, third in ((4, 7), (4, 10), (5, 9))},
    (4, 9): ((4.8, 8), LEFT),
}


_semitone_ticks = even_ticks((1, 2), 1.08, lambda semitones, _: str(semitones))
_tenths = even_ticks((0.1, 0.2, 0.3, 0.5, 1), 1.2, lambda value, _: f"{value:.1f}")


class ChordChart(Figure):
    """A chart on which every point is a chord, in semitones above the root."""

    picked = pyqtSignal(tuple, arguments=["semitones"])
    released = pyqtSignal(arguments=[])
    chords: tuple[Chord, ...]
    first: tuple[float, ...]  # the chord that is chosen at the start
    pane: Pane  # whose coordinates are the chords

    def __init__(self, context: Context, name: str, tip: str) -> None:
        super().__init__(context, name, tip)
        self.values: NDArray[np.float64] | None = None
        self.semitones = self.first  # of the marker; empty for none
        self._pressed_at: QPointF | None = None
        self.setCursor(Qt.CursorShape.CrossCursor)

    def place(self, pane: Pane, *, share: int = 1) -> Pane:
        pane.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)  # a drag goes on across both curves
        return super().place(pane, share=share)

    def show_values(self, values: NDArray[np.float64]) -> None:
        self.values = values
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at = event.position()
            self.picked.emit(self._snapped(self._chord_at(event.position())))

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if not event or not event.buttons() & Qt.MouseButton.LeftButton:
            return
        slack_px = DRAG_EM * self.pane.em
        if self._pressed_at is None or (event.position() - self._pressed_at).manhattanLength() > slack_px:
            self._pressed_at = None
            self.picked.emit(self._chord_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self.released.emit()

    def _chord_at(self, position: QPointF) -> tuple[float, ...]:
        point = self.pane.box.mapSceneToView(self.pane.mapFromParent(position))
        return tuple(np.clip([point.x(), point.y()], *OCTAVE).tolist()[: len(self.first)])

    def _snapped(self, semitones: tuple[float, ...]) -> tuple[float, ...]:
        named = [order for chord in self.chords for order in (chord.semitones, chord.semitones[::-1])]
        tempered = tuple(float(round(step)) for step in semitones)
        nearest = min([*named, tempered], key=lambda other: math.dist(other, semitones))
        return nearest if math.dist(nearest, semitones) <= SNAP_EM * self.pane.em_x else semitones


class CurveChart(ChordChart):
    chords = INTERVALS
    first = (7.0,)

    def __init__(self, context: Context) -> None:
        tip = "The harmonicity and the roughness of every interval in an octave. Click or drag to hear one"
        super().__init__(context, "H curve", tip)
        self.has_overtones = False
        self.pane = self.add_pane(OCTAVE, (0, 0.1), left=_tenths, share=5)
        self._roughness = self.add_pane(OCTAVE, (0, 0.1), left=_tenths, bottom=_semitone_ticks, share=4)

    def draw(self) -> None:
        theme, upper = self.context.theme, self.pane
        upper.caption("Harmonicity H", f"more is better; {HINT}")
        advice = "over semitones" if self.has_overtones else "try a rich timbre"
        self._roughness.caption("Roughness", f"less is better; {advice}")
        self._draw_curve(upper, 0, theme.accent)
        self._draw_curve(self._roughness, 1, theme.roughness)
        if not self.hides_answers:
            rows_y = [upper.spans[1][1] - row * upper.em_y for row in (0.8, 1.95)]
            ratios = [(chord.semitones[0], chord.spelling) for chord in JUST]
            upper.labels(ratios, theme.warning, rows_y, bold=True, backed=True)

    def _draw_curve(self, pane: Pane, index: int, ink: str) -> None:
        theme, values = self.context.theme, None if self.values is None or self.hides_answers else self.values[index]
        pane.setYRange(0, 0.1 if values is None else math.ceil(10.5 * values.max()) / 10, padding=0)
        pane.uprights(range(13), theme.border, 0)
        marked = np.clip(self.semitones, *OCTAVE)
        if values is not None:
            steps = np.linspace(*OCTAVE, len(values))
            pane.uprights([chord.semitones[0] for chord in JUST], theme.warning, dashed=True)
            pane.area(steps, values, ink, 0.25)
            pane.curve(steps, values, ink)
        pane.uprights(marked, theme.trace, 2)
        if values is not None and len(marked):
            pane.ring(marked[0], float(np.interp(marked[0], steps, values)), 0.4, theme.trace, fill=theme.plot)
        elif self.hides_answers:
            pane.conceal()


class MapChart(ChordChart):
    chords = TRIADS
    first = (4.0, 7.0)
    is_row = True

    def __init__(self, context: Context) -> None:
        tip = "The harmonicity of every triad in an octave: its second tone across, and its third upwards, in semitones"
        super().__init__(context, "Triad map", tip)
        self.pane = self.add_pane(OCTAVE, OCTAVE, left=_semitone_ticks, bottom=_semitone_ticks, share=11)
        self._key = self.add_pane((0, 1), (0, 1), left=self._key_ticks, left_em=3.4, bottom=no_ticks, share=2)
        self._map, self._shades = pg.ImageItem(axisOrder="row-major"), pg.ImageItem(np.arange(256.0)[None, :])
        self._shades.setRect(QRectF(0, 0, 1, 1))
        self._colour_range = (1.0, 1.0)
        for pane, image in ((self.pane, self._map), (self._key, self._shades)):
            pane.box.addItem(image)
            pane.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            image.setZValue(0)

    def show_values(self, values: NDArray[np.float64]) -> None:
        self._colour_range = tuple(np.percentile(values, MAP_PERCENTILES))
        self._map.setImage(np.log(values), levels=np.log(self._colour_range), rect=QRectF(0, 0, 12, 12))
        super().show_values(values)

    def draw(self) -> None:
        pane, theme = self.pane, self.context.theme
        pane.caption("H of a triad", "second tone across, third upwards")
        self._key.caption("H")
        self._key.rename_axes()
        for image in (self._map, self._shades):
            image.setLookupTable(colour_map(theme))
            image.setVisible(not self.hides_answers)
        if self.hides_answers:
            pane.conceal(at=0.2)
        for chord in TRIADS:
            self._name_dot(chord)
        for radius, ink in ((0.75, theme.plot), (0.62, theme.text)) if self.semitones else ():
            pane.ring(self.semitones[0], self.semitones[1], radius, ink)

    def _key_ticks(self, *_: float) -> list[tuple[float, str]]:
        low, high = self._colour_range
        shown = () if self.values is None or self.hides_answers else (0, 0.5, 1)
        return [(share, f"{low * (high / low) ** share:.2f}") for share in shown]

    def _name_dot(self, chord: Chord) -> None:
        pane, theme, (second, third) = self.pane, self.context.theme, chord.semitones
        (x, y), side = NAME_PLACES[round(second), round(third)]
        if y != third:
            pane.curve([second, x], [third, y], theme.accent, 1.5)
        pane.ring(second, third, 0.25, theme.plot, fill=theme.accent)
        name = chord.name.replace("inversion", "inv.").replace("Diminished,", "Dim.,")
        pane.text(
            x, y, name, theme.text, align=side, size=0.8, room=1.1 * x if side == RIGHT else math.inf, backed=True
        )
