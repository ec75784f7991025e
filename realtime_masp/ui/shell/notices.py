"""Cards that float over the view: a state that needs the user, a problem, or a piece of news."""

from collections.abc import Callable, Sequence

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from realtime_masp.live.status import SILENCE_DB, Status
from realtime_masp.ui.widgets.controls import Button, label

Offer = tuple[str, str, Callable[[], object]]  # a button's text, its tooltip, and what it does

NEWS_MS = 9000
_MAX_CARDS = 3
_MAX_CHARACTERS = 600  # the log has the rest
_WIDTH_PX = 590
_TITLES = {
    "preparing": "Preparing",
    "muted": "The microphone is silent",
    "clipping": "Too loud",
    "reconnecting": "Waiting for the microphone",
    "failed": "Nothing to listen to",
}


class Card(QFrame):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        text: str,
        role: str,
        offers: Sequence[Offer],
        dismiss: Callable[["Card"], None],
    ) -> None:
        super().__init__(parent)
        self.text = text
        self.setProperty("role", role)
        self.setAccessibleName(f"{title} {text}".strip())
        words = QVBoxLayout()
        words.setSpacing(2)
        if title:
            words.addWidget(label(title, "strong"))
        body = label(text if len(text) <= _MAX_CHARACTERS else text[:_MAX_CHARACTERS] + "…", wrap=True)
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        body.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        words.addWidget(body)
        row = QHBoxLayout(self)
        row.setContentsMargins(16, 10, 8, 10)
        row.addLayout(words, 1)
        for name, tip, action in offers:
            button = Button(name, tip, action)
            button.clicked.connect(lambda: dismiss(self))
            row.addWidget(button)
        close = Button("✕", "Dismiss this notice (Esc)", lambda: dismiss(self)).flat()
        close.setAccessibleName("Dismiss")
        row.addWidget(close)
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(lambda: dismiss(self))


class Notices:
    """Cards lie over `area` rather than in its layout, so that the plots never jump."""

    def __init__(self, area: QWidget, without_sound: Sequence[Offer]) -> None:
        self._area = area
        self._without_sound = without_sound
        self.cards: list[Card] = []
        self._clear_px = 0
        self._heard: str | None = None  # the last source that carried sound
        self._state: object = None
        self._state_card: Card | None = None

    def add(self, text: str, problem: bool = False, offers: Sequence[Offer] = (), *, title: str = "") -> Card:
        """News goes by itself; a problem stays until it is dismissed."""
        others = [card for card in self.cards if card is not self._state_card]
        for card in [card for card in others if card.text == text] or others[: 1 - _MAX_CARDS]:
            self.dismiss(card)
        card = Card(self._area, title, text, "problem" if problem else "info", offers, self.dismiss)
        if not problem and not title:
            card.timer.start(NEWS_MS)
        self.cards.append(card)
        self._arrange()
        return card

    def show_status(self, status: Status, *, slow_to_prepare: bool) -> None:
        """Keep one card for the state, for as long as it lasts."""
        if status.state == "running" and status.peak_db > SILENCE_DB:
            self._heard = status.name
        # Quiet comes between all phrases, and so does digital silence from a microphone with a noise gate.
        # The status line tells of those, and no card covers the note that was just sung.
        resting = status.state == "too quiet" or (status.state == "muted" and self._heard == status.name)
        unsaid = resting or (status.state == "preparing" and not slow_to_prepare)
        state = (status.state, status.message) if status.message and not unsaid else None
        if state == self._state:
            return
        self._state = state
        if self._state_card:
            self.dismiss(self._state_card)
        if state:
            self._state_card = self.add(
                status.message,
                problem=status.state != "preparing",
                offers=self._without_sound if status.state in ("failed", "reconnecting") else (),
                title=_TITLES.get(status.state, ""),
            )

    def dismiss(self, card: Card) -> None:
        if card in self.cards:
            self.cards.remove(card)
            self._state_card = None if card is self._state_card else self._state_card
            card.hide()
            card.deleteLater()
            self._arrange()

    def keep_clear(self, right_px: int) -> None:
        """Leave a strip at the right of the area uncovered. Also to be called when the area's size changes."""
        self._clear_px = right_px
        self._arrange()

    def _arrange(self) -> None:
        # Left of centre, where the plots are oldest and no view has its reading.
        left, top = 64, 34
        width = min(_WIDTH_PX, self._area.width() - left - self._clear_px - 12)
        for card in self.cards:
            card.ensurePolished()
            card.setGeometry(left, top, width, card.heightForWidth(width))
            card.show()
            card.raise_()
            top += card.height() + 8
