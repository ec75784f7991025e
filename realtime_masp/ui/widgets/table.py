"""A table of plain text that may have thousands of rows."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, cast

from PyQt6.QtCore import QAbstractTableModel, QEvent, QModelIndex, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent
from PyQt6.QtWidgets import QHeaderView, QTableView

from realtime_masp.ui.widgets.controls import describe
from realtime_masp.ui.widgets.keys import bind_key

_Role = Qt.ItemDataRole


class Row(NamedTuple):
    cells: Sequence[str]
    inks: Sequence[str | None] = ()  # of the first few cells


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.heads: Sequence[str] = ()
        self.rows: Sequence[Row] = []

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.heads)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        return self.heads[section] if (role, orientation) == (_Role.DisplayRole, Qt.Orientation.Horizontal) else None

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        row = self.rows[index.row()]
        if role == _Role.ForegroundRole and index.column() < len(row.inks) and (ink := row.inks[index.column()]):
            return QColor(ink)
        return row.cells[index.column()] if role == _Role.DisplayRole else None


class Table(QTableView):
    """`on_choose` is given the row that is clicked, or entered. The `key` gives it the focus."""

    def __init__(
        self, name: str, tip: str, on_choose: Callable[[int], object] | None = None, key: str | None = None
    ) -> None:
        super().__init__()
        describe(self, name, tip, key)
        self._model = _Model()
        self.setModel(self._model)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setMinimumHeight(72)
        self.heads = cast(QHeaderView, self.horizontalHeader())
        self.heads.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.heads.setResizeContentsPrecision(50)
        self.heads.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.heads.setStretchLastSection(True)
        self.heads.setHighlightSections(False)
        self.heads.setSectionsClickable(False)
        self._fit_rows()
        for signal in (self.clicked, self.activated):
            signal.connect(lambda index: on_choose and on_choose(index.row()))
        if key:
            bind_key(self, key, f"Go to the table of {name.lower()}", self.setFocus)

    @property
    def rows(self) -> Sequence[Row]:
        return self._model.rows

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        if not self.rows and (viewport := self.viewport()):
            with QPainter(viewport) as painter:
                painter.setPen(self.palette().placeholderText().color())
                text = f"No {self.accessibleName().lower()} yet"
                painter.drawText(viewport.rect(), Qt.AlignmentFlag.AlignCenter, text)

    def show_rows(self, rows: Sequence[Row], heads: Sequence[str]) -> None:
        if (rows, heads) != (self._model.rows, self._model.heads):
            self._model.beginResetModel()
            self._model.rows, self._model.heads = rows, heads
            self._model.endResetModel()

    def share_width(self) -> None:
        """Equally among the columns."""
        self.heads.setStretchLastSection(False)
        self.heads.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def select(self, rows: Iterable[int]) -> None:
        self.clearSelection()
        for row in rows:
            self.selectRow(row)

    def changeEvent(self, event: QEvent | None) -> None:
        if event and event.type() == QEvent.Type.FontChange:
            self._fit_rows()
        super().changeEvent(event)

    def _fit_rows(self) -> None:
        header = cast(QHeaderView, self.verticalHeader())
        header.hide()
        header.setMinimumSectionSize(1)
        header.setDefaultSectionSize(round(1.4 * self.fontMetrics().height()))
