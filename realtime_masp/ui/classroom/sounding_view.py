"""What the Classroom and Consonance views share: a synthesiser that plays through the session, and large type."""

from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.audio.synth import Score, Synth
from realtime_masp.errors import UserError
from realtime_masp.lessons.wav import write_wav
from realtime_masp.live.ranges import with_whole_range
from realtime_masp.live.sources import SignalSource
from realtime_masp.settings.config import Config
from realtime_masp.ui.classroom.chart import ANSWERS_KEY, text_px
from realtime_masp.ui.theme import font
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.bound import setting_toggle
from realtime_masp.ui.widgets.controls import label
from realtime_masp.ui.widgets.saving import ask_save_path

TEXT_SCALE = "text_scale"  # a widget's property: its type size, against plain text
CONTROL_SCALE, PROSE_SCALE, TITLE_SCALE = 0.9, 1.1, 1.35
STEADY_WAV_S = 4.0
SILENT = "There is no sound output, so the sounds play silently. The tracker still hears them."


class Player:
    """Plays a view's sounds as the session's source, so that the real tracker hears them."""

    def __init__(self, context: Context, name: str) -> None:
        self._context, self._name = context, name
        self._synth = Synth()
        self._source: object = self

    @property
    def is_source(self) -> bool:
        """False once the user, or the view, has chosen another."""
        return self._context.session.source is self._source

    @property
    def position_s(self) -> float:
        return self._synth.position_s

    @property
    def heard_s(self) -> float:
        """How much of the score has reached the tracker's history."""
        return max(0.0, self.position_s - self._context.session.status.delay_ms / 1000)

    def play(self, score: Score, *, afresh: bool = False) -> None:
        if self.is_source:
            self._context.set_paused(False)
            self._synth.set_score(score, afresh=afresh)
        else:
            self._synth = Synth(score)  # the old one may still be read while it fades
            self._source = SignalSource(self._synth, self._name)
            self._context.lend(self._source)


class SoundingView(View):
    plays_sound = True

    def __init__(self, context: Context, name: str) -> None:
        super().__init__(context)
        self.player = Player(context, name)
        self.silence_notice = label(SILENT, "warning")
        self.silence_notice.hide()
        self.hide_answers = setting_toggle(context, "display.hide_answers", "Hide answers", key=ANSWERS_KEY)
        self._text_px = 0
        context.theme_changed.connect(self._size_type)
        self.setMinimumSize(780, 380)  # not the layout's, which grows with the type and would stop the window shrinking

    def tracker_config(self) -> Config:
        """A range narrowed for tuning a violin would misread the lessons."""
        return with_whole_range(self.context.config)

    def refresh(self) -> None:
        self.silence_notice.setVisible(self.context.session.status.output_problem is not None)

    def save_wav(self, name: str, score: Score, seconds: float) -> None:
        if path := ask_save_path(self, "Save the sound", f"{name}.wav"):
            try:
                write_wav(path, score, seconds)
            except UserError as error:
                self.context.notify(str(error), problem=True)
            else:
                self.context.notify(f"Saved {path}")

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self._text_px != text_px(self):
            self._size_type()
        super().resizeEvent(event)

    def _size_type(self) -> None:
        """Under a style sheet fonts are not inherited, and a new sheet forgets them."""
        self._text_px = text_px(self)
        for child in self.findChildren(QWidget):
            scale = child.property(TEXT_SCALE) or CONTROL_SCALE
            child.setFont(font(self._text_px * scale, bold=scale >= TITLE_SCALE))
