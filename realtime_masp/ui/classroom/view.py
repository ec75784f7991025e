"""The Classroom view: a sound chosen below, and a way of looking at it above."""

from PyQt6.QtWidgets import QWidget

from realtime_masp.audio.synth import Score, steady
from realtime_masp.lessons.demos import DEMOS
from realtime_masp.ui.classroom.ensemble_panel import EnsemblePanel
from realtime_masp.ui.classroom.lesson_panel import LessonPanel
from realtime_masp.ui.classroom.mixer_panel import MixerPanel
from realtime_masp.ui.classroom.product_page import ProductPage
from realtime_masp.ui.classroom.readout import Readout
from realtime_masp.ui.classroom.rivals_page import RivalsPage
from realtime_masp.ui.classroom.sounding_view import STEADY_WAV_S, SoundingView
from realtime_masp.ui.classroom.spectra_page import SpectraPage
from realtime_masp.ui.classroom.tabs import Tabs
from realtime_masp.ui.classroom.time_page import WIDE_HZ, TimePage
from realtime_masp.ui.classroom.voice_panel import VoicePanel
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import label, panel
from realtime_masp.ui.widgets.layout import STRETCH, column, row

SIDE_EM = 14
PANEL_EM = 9.2
# The ranges of the spectrum and the MASP spectrum over time, where a lesson needs a closer look.
CLOSE_UPS_HZ = {
    "melody": ((800.0, 2400.0), (170.0, 520.0)),
    "shepard": ((55.0, 7040.0), (60.0, 1100.0)),
    "sweep-sine": ((380.0, 1050.0), (55.0, 1050.0)),
    "sweep-sawtooth": ((380.0, 4000.0), (55.0, 1050.0)),
}


class ClassroomView(SoundingView):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Classroom")
        self.lessons, self.mixer = LessonPanel(context, self.player), MixerPanel(context, self.player)
        self.voice, self.ensemble = VoicePanel(context, self.player), EnsemblePanel(context, self.player)
        self.spectra, self.over_time = SpectraPage(context), TimePage(context)
        self.rivals, self.product = RivalsPage(context), ProductPage(context, self._show_hearing)
        self.readout = Readout(context)
        self.sounds = Tabs[LessonPanel | MixerPanel | VoicePanel | EnsemblePanel](
            self._start_sound,
            (self.lessons, "Lessons", "Play the ready lessons", "L"),
            (self.mixer, "Mixer", "Build a tone from its partials", "M"),
            (self.voice, "Voice", "Take the fundamental out of a voice or a file", "V"),
            (self.ensemble, "Chord", "Hear the tones that pupils sing or play together", "C"),
        )
        self.pages = Tabs[SpectraPage | TimePage | RivalsPage | ProductPage](
            self._show_hearing,
            (self.spectra, "Spectra", "Show the spectrum and the MASP spectrum", "S"),
            (self.over_time, "Over time", "Show how the spectra change", "T"),
            (self.rivals, "Rival models", "Compare six models of pitch", "R"),
            (self.product, "Product", "Show how the MASP product is built", "P"),
        )
        self._panel = panel()
        self._lay_out()
        self.lessons.lesson_changed.connect(self._show_lesson)
        self._seen_source_name = ""
        self._show_words()
        context.config_changed.connect(self._show_words)

    def _lay_out(self) -> None:
        hear, see = label("Hear", "muted"), label("See", "muted")
        bar = row(hear, self.sounds, STRETCH, see, self.pages, STRETCH, self.hide_answers)
        side = column((self.readout, 1), 4, row(STRETCH, self.save, STRETCH), spacing=0)
        middle = row(*((page, 1) for page in self.pages.widgets), side, spacing=0)
        self._panel.setLayout(row(*self.sounds.widgets, margins=(12, 8, 12, 8)))
        self.setLayout(column(bar, self.silence_notice, (middle, 1), self._panel, margins=(12, 8, 12, 8), spacing=6))

    @property
    def hears_chords(self) -> bool:
        return self.sounds.current is self.ensemble

    def other_tabs(self) -> list[QWidget]:
        return [sound for sound in self.sounds.widgets if sound is not self.sounds.current]

    def size_type(self) -> None:
        super().size_type()
        self.readout.setFixedWidth(round(SIDE_EM * self.em))
        self._panel.setMinimumHeight(round(PANEL_EM * self.em))  # so that the plots stay put between panels

    def entered(self) -> None:
        super().entered()
        source = self.context.session.source
        # A source that was there on the last visit does not lose the teacher's place.
        if source and source.kind != "microphone" and source.name != self._seen_source_name:
            self._follow_source()
        else:
            self._start_sound()

    def left(self) -> None:
        self.voice.stop()
        super().left()
        source = self.context.session.source
        self._seen_source_name = source.name if source else ""

    def refresh(self) -> None:
        sound = self.sounds.current
        if sound in (self.lessons, self.mixer) and not self.player.is_source:
            self._follow_source()
            return
        super().refresh()
        if isinstance(sound, LessonPanel | VoicePanel):
            sound.refresh()
        lesson = self.lessons.demo if sound is self.lessons else None
        self.spectra.marks_hz = lesson.marks_hz if lesson else ()
        self.rivals.follow(self.lessons.passage if lesson else None)
        self.over_time.ranges_hz = CLOSE_UPS_HZ.get(self.lessons.name, WIDE_HZ) if lesson else WIDE_HZ
        self.over_time.sweep_s = self.player.heard_s if lesson and lesson.sweeps_intervals else None
        if self.pages.current is self.over_time:
            self.over_time.scroll_on()
        if self.listener.listen():
            self._show_hearing()

    def _show_hearing(self) -> None:
        hearing, page = self.listener.hearing, self.pages.current
        if page is self.product:
            hearing = self.product.multiplied(hearing)
        page.show_hearing(hearing)
        self.readout.show_hearing(hearing)
        if hearing.ensemble:
            self.ensemble.show_ensemble(hearing.ensemble)

    def _show_words(self) -> None:
        self.lessons.show_words()
        self.voice.show_words()
        self._show_hearing()

    def _follow_source(self) -> None:
        """The user chose a source outside this view: a demo opens its lesson, and anything else can be filtered."""
        source = self.context.session.source
        if source and source.kind == "signal":
            names = (name for name, demo in DEMOS.items() if demo.title == source.name)
            self.lessons.name = next(names, self.lessons.name)
            self.sounds.choose(self.lessons)
        else:
            self.sounds.choose(self.ensemble if self.hears_chords else self.voice)

    def _start_sound(self) -> None:
        self.voice.stop()
        self.save.setEnabled(self.sounds.current in (self.lessons, self.mixer))
        self.over_time.clear()
        self.sounds.current.start()

    def _show_lesson(self) -> None:
        """The two plain pages suit different lessons. A teacher who has chosen another page keeps it."""
        self.over_time.clear()
        if self.lessons.demo.best_seen == "time":
            self.pages.choose(self.over_time)
        elif self.pages.current is self.over_time:
            self.pages.choose(self.spectra)

    def recording(self) -> tuple[str, Score, float]:
        if self.sounds.current is self.mixer:
            return "partials", steady(self.mixer.mix.partials), STEADY_WAV_S
        return self.lessons.name, self.lessons.demo.score, self.lessons.demo.seconds
