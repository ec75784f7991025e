"""The strip under the view, for a state that needs the user, a problem, or a piece of news."""

from collections.abc import Callable, Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QSizePolicy, QWidget

from realtime_masp.live.status import SILENCE_DB, Status
from realtime_masp.ui.view import Offer
from realtime_masp.ui.widgets.controls import Button, label, single_shot
from realtime_masp.ui.widgets.layout import column, row

NEWS_MS = 9000
# These come and go while one sings. The status line tells of them, so that the plots do not jump.
PASSING_STATES = ("too quiet", "clipping", "out of range")
_MAX_CARDS = 8
_MAX_CHARACTERS = 600  # the log has the rest
_TITLES = {
    "preparing": "Preparing",
    "muted": "Muted?",
    "reconnecting": "Waiting for the microphone",
    "failed": "Nothing to listen to",
}


class Card(QFrame):
    def __init__(
        self, title: str, text: str, role: str, offers: Sequence[Offer], dismiss: Callable[["Card"], None]
    ) -> None:
        super().__init__()
        self.text = text
        self.setProperty("role", role)
        self.setAccessibleName(f"{title} {text}".strip())
        body = label(text if len(text) <= _MAX_CHARACTERS else text[:_MAX_CHARACTERS] + "…", wrap=True)
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        body.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        body.setMinimumWidth(1)  # a long path must not push the buttons out
        buttons = [Button(*offer) for offer in offers]
        for button in buttons:
            button.clicked.connect(lambda: dismiss(self))
        self.more = label(role="muted")
        close = Button("✕", "Dismiss this notice (Esc)", lambda: dismiss(self)).flat().named("Dismiss")
        heading = [label(title, "strong")] if title else []
        self.setLayout(row(*heading, (body, 1), *buttons, self.more, close, margins=(14, 3, 8, 3), spacing=10))
        self.timer = single_shot(self, lambda: dismiss(self))


class Notices(QWidget):
    """Has a place of its own in the window, so it covers nothing. The newest card shows, and the others wait."""

    def __init__(self, without_sound: Callable[[Status], Sequence[Offer]]) -> None:
        super().__init__()
        self.cards: list[Card] = []
        self._without_sound = without_sound
        self._heard: str | None = None  # the last source that carried sound
        self._state: object = None
        self._state_card: Card | None = None
        self._column = column()
        self.setLayout(self._column)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hide()

    def add(self, text: str, problem: bool = False, offers: Sequence[Offer] = (), *, title: str = "") -> Card:
        """News goes by itself; a problem stays until it is dismissed."""
        others = [card for card in self.cards if card is not self._state_card]
        for card in [card for card in others if card.text == text] or others[: 1 - _MAX_CARDS]:
            self.dismiss(card)
        card = Card(title, text, "problem" if problem else "info", offers, self.dismiss)
        if not problem and not title:
            card.timer.start(NEWS_MS)
        self.cards.append(card)
        self._column.addWidget(card)
        self._arrange()
        return card

    def show_status(self, status: Status, *, slow_to_prepare: bool) -> None:
        """Keep one card for the state, for as long as it lasts."""
        if status.state == "running" and status.peak_db > SILENCE_DB:
            self._heard = status.name
        # A microphone with a noise gate gives digital silence between all phrases.
        passing = status.state in PASSING_STATES or (status.state == "muted" and self._heard == status.name)
        unsaid = passing or (status.state == "preparing" and not slow_to_prepare)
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
                offers=self._without_sound(status) if status.has_no_input else (),
                title=_TITLES.get(status.state, ""),
            )

    @property
    def shows_state(self) -> bool:
        return self._state_card in self.cards[-1:]

    def withdraw(self, text: str) -> None:
        """Take back a notice that is no longer true."""
        for card in [card for card in self.cards if card.text == text]:
            self.dismiss(card)

    def dismiss(self, card: Card) -> None:
        if card in self.cards:
            self.cards.remove(card)
            self._state_card = None if card is self._state_card else self._state_card
            card.hide()
            card.deleteLater()
            self._arrange()

    def _arrange(self) -> None:
        for older, card in enumerate(self.cards):
            card.more.setText(f"{older} more" if older else "")
            card.setVisible(card is self.cards[-1])
        self.setVisible(bool(self.cards))
