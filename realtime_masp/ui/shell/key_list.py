"""The list of keys, made from the keys that are really bound."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtWidgets import QDialog, QGridLayout, QWidget

from realtime_masp.ui.widgets.controls import Button, label
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.widgets.layout import PADDED, STRETCH, column, grouped, row, scrolling
from realtime_masp.ui.zoom import zoom_for

_MAX_CAPS = 4  # a longer run of keys, such as the digits, is shown by its ends


class KeyList(QDialog):
    def __init__(self, parent: QWidget, groups: dict[str, dict[str, list[str]]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        bind_key(self, "F1", "", self.accept)
        sheet = grouped(row(*((_group(title, keys), 1) for title, keys in groups.items()), margins=PADDED, spacing=24))
        scroll, close = scrolling(sheet), Button("Close", "Close the list of keys", self.accept)
        scroll.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # the arrows scroll it
        self.setLayout(column(scroll, row(STRETCH, close), margins=PADDED))
        self.resize((QSize(1000, 720) * zoom_for(parent.size())).boundedTo(parent.size() * 0.95))


def _group(title: str, keys: dict[str, list[str]]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(1, 1)
    grid.addWidget(label(title, "title"), 0, 0, 1, 2)
    for line, (description, names) in enumerate(keys.items(), 1):
        shown = names if len(names) <= _MAX_CAPS else (names[0], "…", names[-1])
        caps = row(*(label(name, "muted" if name == "…" else "key") for name in shown), STRETCH, spacing=3)
        grid.addLayout(caps, line, 0, Qt.AlignmentFlag.AlignVCenter)
        grid.addWidget(label(description.partition(". ")[0].rstrip("."), wrap=True), line, 1)
    grid.setRowStretch(len(keys) + 1, 1)
    return grid
