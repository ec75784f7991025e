"""The list of keys, made from the keys that are really bound."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtWidgets import QDialog, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from realtime_masp.ui.widgets.controls import Button, label
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.zoom import zoom_for

_MAX_CAPS = 4  # a longer run of keys, such as the digits, is shown by its ends


class KeyList(QDialog):
    def __init__(self, parent: QWidget, groups: dict[str, dict[str, list[str]]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        bind_key(self, "F1", "", self.accept)
        sheet = QWidget()
        columns = QHBoxLayout(sheet)
        columns.setSpacing(24)
        for title, keys in groups.items():
            columns.addLayout(_column(title, keys), 1)
        scroll = QScrollArea()
        scroll.setWidget(sheet)
        scroll.setWidgetResizable(True)
        layout = QVBoxLayout(self)
        layout.addWidget(scroll)
        layout.addWidget(Button("Close", "Close the list of keys", self.accept), 0, Qt.AlignmentFlag.AlignRight)
        self.resize((QSize(1000, 720) * zoom_for(parent.size())).boundedTo(parent.size() * 0.95))


def _column(title: str, keys: dict[str, list[str]]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(1, 1)
    grid.addWidget(label(title, "title"), 0, 0, 1, 2)
    for row, (description, names) in enumerate(keys.items(), 1):
        caps = QHBoxLayout()
        caps.setSpacing(3)
        for name in names if len(names) <= _MAX_CAPS else (names[0], "…", names[-1]):
            caps.addWidget(label(name, "muted" if name == "…" else "key"), 0, Qt.AlignmentFlag.AlignVCenter)
        caps.addStretch()
        grid.addLayout(caps, row, 0)
        grid.addWidget(label(description.partition(". ")[0].rstrip("."), wrap=True), row, 1)
    grid.setRowStretch(len(keys) + 1, 1)
    return grid
