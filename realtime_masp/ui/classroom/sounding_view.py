"""What the Classroom and Consonance views share: a synthesiser that plays through the session, and large type."""

from collections.abc import Callable, Sequence
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.audio.synth import Score, Synth
from realtime_masp.lessons.ensemble import VOICES
from realtime_masp.lessons.timbres import WAVEFORMS
from realtime_masp.lessons.wav import write_wav
from realtime_masp.live.ranges import with_whole_range
from realtime_masp.live.sources import SignalSource
from realtime_masp.settings.config import Config
from realtime_masp.ui.classroom.figure import ANSWERS_KEY, projector_px
from realtime_masp.ui.classroom.hearing import Listener
from realtime_masp.ui.shell.sources import ask_and_open_file
from realtime_masp.ui.theme import font
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.bound import setting_toggle
from realtime_masp.ui.widgets.controls import Button, Choice, ShortenedLabel, label
from realtime_masp.ui.widgets.dialogs import save_as
from realtime_masp.ui.widgets.layout import Part, column, row
from realtime_masp.ui.zoom import LEAST_VIEW_PX

TEXT_SCALE = "text_scale"  # a widget's property: its type size, against plain text
CONTROL_SCALE, PROSE_SCALE, TITLE_SCALE = 0.9, 1.1, 1.35
STEADY_WAV_S = 4.0
SILENT = "There is no sound output, so the sounds play silently. The tracker still hears them."


def waveform_choice(name: str, tip: str, on_choose: Callable[[], object]) -> Choice:
    return Choice(name, tip, [(each.capitalize(), each) for each in WAVEFORMS], lambda _: on_choose(), key="W")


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

    def listen(self, stand_in: Score) -> None:
        """Go back to the user's microphone or file. If there is none, play the stand-in."""
        if self._context.restore_source():
            source = self._context.session.source
            if source is None or source.kind == "signal":
                self.play(stand_in)

    def source_buttons(self, name: str, tip: str, stand_in: Score, parent: QWidget) -> list[Button]:
        return [
            Button(name, tip, partial(self.play, stand_in), key="G"),
            Button("Microphone", "Listen to the microphone", self._context.use_microphone, key="I"),
            Button("Open file…", "Choose a recording", partial(ask_and_open_file, self._context, parent), key="O"),
        ]


class ProsePanel(QWidget):
    """A title and a few sentences for the class, over the controls of their sound."""

    def __init__(self, context: Context, player: Player) -> None:
        super().__init__()
        self._context, self._player = context, player
        self.title, self.text = ShortenedLabel(), label(wrap=True)
        self.title.setProperty(TEXT_SCALE, TITLE_SCALE)
        self.text.setProperty(TEXT_SCALE, PROSE_SCALE)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)

    @property
    def hides_answers(self) -> bool:
        return self._context.config.display.hide_answers

    def lay_out(self, *controls: Part, beside_title: Sequence[QWidget] = ()) -> None:
        self.setLayout(column(row((self.title, 1), *beside_title), (self.text, 1), row(*controls), spacing=4))


class SoundingView(View):
    plays_sound = True

    def __init__(self, context: Context, name: str) -> None:
        super().__init__(context)
        self.player = Player(context, name)
        self.silence_notice = label(SILENT, "warning")
        self.silence_notice.hide()
        self.hide_answers = setting_toggle(context, "display.hide_answers", "Hide answers", key=ANSWERS_KEY)
        self.save = Button("Save WAV…", "Save the sound as a WAV file", self._save_wav, key="Shift+S")
        self._sized_for = 0
        self.listener = Listener(context.session)
        context.theme_changed.connect(self.size_type)
        context.zoom_changed.connect(self.size_type)
        # Not the layout's, which grows with the type and would stop the window shrinking.
        self.setMinimumSize(LEAST_VIEW_PX, 380)

    @property
    def hears_chords(self) -> bool:
        raise NotImplementedError

    def recording(self) -> tuple[str, Score, float]:
        """A file name, score and length for the sound."""
        raise NotImplementedError

    @property
    def em(self) -> int:
        return projector_px(self, self.context)

    def tracker_config(self) -> Config:
        """A range narrowed for tuning a violin would misread the lessons."""
        return with_whole_range(self.context.config).with_values(
            {"analysis.voices": VOICES if self.hears_chords else 1}
        )

    def entered(self) -> None:
        self.size_type()

    def refresh(self) -> None:
        if self.hears_chords != (self.context.session.config.analysis.voices > 1):
            self.context.listen_with(self.tracker_config)
        self.silence_notice.setVisible(self.context.session.status.output_problem is not None)

    def _save_wav(self) -> None:
        name, score, seconds = self.recording()
        save_as(self.context, self, "Save the sound", f"{name}.wav", lambda path: write_wav(path, score, seconds))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self._sized_for != self.em:
            self.size_type()
        super().resizeEvent(event)

    def size_type(self) -> None:
        """Under a style sheet fonts are not inherited, and a new sheet forgets them."""
        self._sized_for = self.em
        for child in self.findChildren(QWidget):
            scale = child.property(TEXT_SCALE) or CONTROL_SCALE
            child.setFont(font(self.em * scale, bold=scale >= TITLE_SCALE))
