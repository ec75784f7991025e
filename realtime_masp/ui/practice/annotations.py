"""The layers that write on Practice's plot: names and cents, lyrics, rhythm, and marks such as bar lines."""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PyQt6.QtCore import QLineF, QRectF
from PyQt6.QtGui import QColor, QPainter, QPen

from realtime_masp.music.notes import signed
from realtime_masp.notes.verdict import verdict_on
from realtime_masp.practice import wording
from realtime_masp.practice.workflow.scene import Note, engraved
from realtime_masp.ui.theme import colour
from realtime_masp.ui.widgets.layers import Sheet
from realtime_masp.ui.widgets.painted import LEFT, fill_round, text_width, write

LANE_EM = 2.2  # for the lyrics, along the foot of the plot
_LYRIC_EM, _CROWDED_LYRIC_EM = 1.25, 0.95
_MARK_EM = 5  # marks that are closer have no room for their words


class _Text(NamedTuple):
    """From the left of the layers' time 0, in pixels."""

    rect: QRectF
    text: str
    ink: str


class _Writing:
    """What goes where depends on the neighbours, so all is laid out at once, for each size and theme."""

    size_em = 1.0

    def __init__(self, notes: Sequence[Note]) -> None:
        self._notes = notes
        self._laid_out_for: object = None

    def lay_out(self, sheet: Sheet) -> Iterator[_Text]:
        raise NotImplementedError

    def __call__(self, sheet: Sheet) -> None:
        look = sheet.px_per_s, sheet.low, sheet.high, sheet.rect.height(), sheet.em, sheet.theme
        if look != self._laid_out_for:
            self._laid_out_for, self._texts = look, sorted(self.lay_out(sheet), key=lambda each: each.rect.left())
            self._widest = max((each.rect.width() for each in self._texts), default=0)
        origin = sheet.x(0)
        first, stop = (
            bisect.bisect(self._texts, x - origin, key=lambda each: each.rect.left())
            for x in (sheet.rect.left() - self._widest, sheet.rect.right() + 1)
        )
        for rect, text, ink in self._texts[first:stop]:
            write(sheet.painter, rect.translated(origin, 0), text, ink, self.size_em * sheet.em, LEFT)


class Labels(_Writing):
    """Over a note, its name or how it was sung. Where they crowd, those that were furthest off have the room."""

    def __init__(self, notes: Sequence[Note], band_cents: float) -> None:
        super().__init__(notes)
        self._band_cents = band_cents

    def lay_out(self, sheet: Sheet) -> Iterator[_Text]:
        em, taken = sheet.em, defaultdict[int, list[QRectF]](list)
        wide = [note for note in self._notes if (note.end - note.start) * sheet.px_per_s >= 0.6 * em]
        for note in sorted(wide, key=lambda note: -abs(_cents(note) or 0)):
            text, ink, cents = engraved(note.target.name), sheet.theme.muted, _cents(note)
            if cents is not None and note.outcome and note.outcome.is_in_doubt:
                text = f"{signed(cents)}?"
            elif cents is not None:
                text, ink = signed(cents), sheet.theme.ink_of(verdict_on(cents, self._band_cents))
            top = sheet.y(note.target.pitch + max(self._band_cents, (cents or 0) + 20) / 100) - 1.5 * em
            rect = QRectF(note.start * sheet.px_per_s, top, text_width(text, em) + 4, 1.3 * em)
            column = math.floor(rect.left() / (8 * em))
            if not any(rect.intersects(other) for near in range(column - 1, column + 2) for other in taken[near]):
                taken[column].append(rect)
                yield _Text(rect, text, ink)


class Lyrics(_Writing):
    """A syllable stands under its note, with a hyphen to the next. Where that has no room, the word closes up."""

    def __call__(self, sheet: Sheet) -> None:
        lane = sheet.rect.adjusted(0, sheet.rect.height() - LANE_EM * sheet.em, 0, 0)
        sheet.painter.fillRect(lane, QColor(sheet.theme.panel))
        super().__call__(sheet)

    def lay_out(self, sheet: Sheet) -> Iterator[_Text]:
        self.size_em = _LYRIC_EM if sheet.px_per_s > 7 * sheet.em else _CROWDED_LYRIC_EM
        size, lane_px = self.size_em * sheet.em, LANE_EM * sheet.em
        hyphen_px, top = text_width(" - ", size), sheet.rect.height() - lane_px
        free_x, is_in_word, is_left_out = -math.inf, False, False
        for note in self._notes if sheet.px_per_s > 1.5 * size else ():
            if not note.target.lyric:
                continue
            x, ink = note.start * sheet.px_per_s, sheet.theme.muted if note.kind == "example" else sheet.theme.text
            if not is_in_word:  # a word that would stand too far from its note is left out whole
                free_x += 0.35 * size
                is_left_out = free_x - x > sheet.px_per_s
            if not is_left_out:
                if is_in_word and x - free_x >= hyphen_px:
                    yield _Text(QRectF((free_x + x - hyphen_px) / 2, top, hyphen_px, lane_px), " - ", ink)
                elif is_in_word or free_x > x:
                    x = free_x
                rect = QRectF(x, top, text_width(note.target.lyric, size), lane_px)
                free_x = rect.right()
                yield _Text(rect, note.target.lyric, ink)
            is_in_word = note.target.joins_next


class Faults:
    """A badge under each place. A note that was early or late is tied to when it was due; one cut short trails dots."""

    def __init__(self, notes: Sequence[Note], band_cents: float) -> None:
        self._notes = [note for note in notes if note.place or (note.outcome and wording.timing_text(note.outcome))]
        self._band = band_cents / 100

    def __call__(self, sheet: Sheet) -> None:
        painter, em, margin_s = sheet.painter, sheet.em, sheet.em / sheet.px_per_s
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for note in self._notes:
            if (outcome := note.outcome) is None:
                continue
            due_s = note.start - (outcome.late_s or 0) * wording.is_off_time(outcome)
            due_end_s = outcome.due_end if outcome.is_cut_short and outcome.due_end else note.end
            if min(due_s, note.start) > sheet.until_s + margin_s or max(due_s, due_end_s) < sheet.from_s - margin_s:
                continue
            y = sheet.y(note.target.pitch + min(-self._band, (outcome.cents or 0) / 100 - 0.2)) + 0.45 * em
            painter.setPen(QPen(QColor(sheet.theme.series[5]), 1.6 * sheet.zoom))
            if due_s != note.start:
                painter.drawLine(QLineF(sheet.x(due_s), y, sheet.x(note.start), y))
                painter.drawLine(QLineF(sheet.x(due_s), sheet.y(note.target.pitch + self._band), sheet.x(due_s), y))
            for x in range(0, round((due_end_s - note.end) * sheet.px_per_s), em // 2):
                dot = QRectF(sheet.x(note.end) + x + 1, sheet.y(note.target.pitch) - em / 10, em / 5, em / 5)
                fill_round(painter, dot, sheet.theme.series[5], em / 10)
            if note.place:
                badge = QRectF(sheet.x((note.start + note.end) / 2) - 0.8 * em, y + 0.25 * em, 1.6 * em, 1.6 * em)
                fill_round(painter, badge, sheet.theme.text, 0.8 * em)
                write(painter, badge, str(note.place), sheet.theme.plot, em, bold=True)


@dataclass
class Marks:
    """Upright lines in order of time, each with a word at its top if there is room."""

    marks: Sequence[tuple[float, str]]

    def __call__(self, sheet: Sheet) -> None:
        room_s = _MARK_EM * sheet.em / sheet.px_per_s
        first, stop = (bisect.bisect(self.marks, (time_s,)) for time_s in (sheet.from_s - room_s, sheet.until_s))
        for at, (time_s, word) in enumerate(self.marks[first:stop], first):
            gap_px = (self.marks[at + 1][0] - time_s) * sheet.px_per_s if at + 1 < len(self.marks) else math.inf
            line = QRectF(sheet.x(time_s), 0, 1, sheet.rect.height())
            if gap_px > sheet.em:
                sheet.painter.fillRect(line, colour(sheet.theme.text, 0.16))
            if gap_px > text_width(word, sheet.em) + sheet.em:
                top = QRectF(line.left() + 5, 0, 1, 2 * sheet.em)
                write(sheet.painter, top, word, sheet.theme.muted, sheet.em, LEFT)


def _cents(note: Note) -> float | None:
    return note.outcome.cents if note.outcome else None
