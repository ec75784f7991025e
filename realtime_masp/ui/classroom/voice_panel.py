"""The fundamental filter, on the microphone or a file."""

from realtime_masp.lessons.feedback import FeedbackGuard
from realtime_masp.lessons.fundamental_filter import FundamentalFilter
from realtime_masp.lessons.singer import singer
from realtime_masp.ui.classroom.sounding_view import Player, ProsePanel
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Choice, Toggle, label
from realtime_masp.ui.widgets.layout import STRETCH

TEXT = (
    "Sing a vowel, open a recording or play the synthetic singer, then take the fundamental out. A filter follows "
    "the pitch and removes the lowest partials. The tracker hears only what is left, and the pitch stays."
)
QUESTION = "A filter will take the lowest partials out of this voice. What will happen to its pitch?"
FEEDBACK = "The microphone heard the speakers, so it is no longer played. Use headphones, or turn the speakers down."


class VoicePanel(ProsePanel):
    """The microphone is never played until the user asks, and then only through the feedback guard."""

    def __init__(self, context: Context, player: Player) -> None:
        super().__init__(context, player)
        self.filter = FundamentalFilter()
        self._guarded_source: object = None
        self._state = label(role="muted")
        self.title.show_value("A voice without its fundamental")
        self.without = Toggle("No fundamental (F)", "Take the fundamental out, or put it back", self._apply, key="F")
        self.how_many = Choice(
            "Partials to remove",
            "Choose how many of the voice's partials go",
            [("Partial 1", 1), ("Partials 1, 2", 2), ("Partials 1 to 3", 3)],
            self._choose_depth,
            key="D",
        )
        self.how_many.setMinimumContentsLength(12)
        self.monitor = Toggle(
            "Hear the microphone", "Play the filtered microphone. Use headphones", self._set_monitor, key="H"
        )
        sources = player.source_buttons("Singer", "Play a synthetic singer", singer, self)
        self.lay_out(self.without, self.how_many, self.monitor, STRETCH, *sources, beside_title=[self._state])

    def start(self) -> None:
        self._player.listen(singer)
        self._set_monitor(False)

    def stop(self) -> None:
        self._context.session.set_filter(None)

    def show_words(self) -> None:
        self.text.setText(QUESTION if self.hides_answers else TEXT)

    def refresh(self) -> None:
        session = self._context.session
        self.monitor.setEnabled(session.status.kind == "microphone")
        guard, pitch_hz, removed = self.filter.guard, self.filter.pitch_hz, self.filter.removed
        if guard and (guard.tripped or session.source is not self._guarded_source):
            self._set_monitor(False)
            if guard.tripped:
                self._context.notify(FEEDBACK, problem=True)
        self._state.setText(f"Removing all up to {removed * pitch_hz:.0f} Hz" if removed and pitch_hz else "")

    def _apply(self, without: bool) -> None:
        self.filter.removed = self.how_many.value() if without else 0

    def _choose_depth(self, _: int) -> None:
        self.without.show_value(True)
        self._apply(True)

    def _set_monitor(self, on: bool) -> None:
        session = self._context.session
        self.monitor.show_value(on)
        self._guarded_source = session.source
        self.filter = FundamentalFilter(self.filter.removed, FeedbackGuard() if on else None)
        session.set_filter(self.filter, monitor=on)
