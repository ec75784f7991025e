"""The Consonance view: H and roughness for every interval and triad, each a click away from being heard."""

from functools import partial

import numpy as np

from realtime_masp.audio.synth import Score, steady
from realtime_masp.dsp.spectrum.consonance import Model, triad_map
from realtime_masp.lessons.ensemble import Ensemble
from realtime_masp.lessons.intervals import chord_sound, describe_chord, interval_curves, timbre
from realtime_masp.lessons.singer import duet
from realtime_masp.ui.classroom.captioned_slider import CaptionedSlider
from realtime_masp.ui.classroom.ensemble_panel import INVITATION, headline, purity
from realtime_masp.ui.classroom.sounding_view import STEADY_WAV_S, SoundingView, waveform_choice
from realtime_masp.ui.classroom.tabs import Tabs
from realtime_masp.ui.consonance.charts import OCTAVE, CurveChart, MapChart
from realtime_masp.ui.consonance.now_playing import NowPlaying
from realtime_masp.ui.consonance.page import ChartPage, Page
from realtime_masp.ui.consonance.table import RankedTable
from realtime_masp.ui.consonance.votes import VotePage
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Toggle
from realtime_masp.ui.widgets.keys import bind_key, bind_keys
from realtime_masp.ui.widgets.layout import STRETCH, column, row

RING_S = 2.0  # a chord sounds on for this long after the click
NUDGE_SEMITONES = 0.05
_ELSEWHERE = {
    0: INVITATION,
    1: "An interval has its place on the H curve: press I",
    2: "A triad has its place on the map: press T",
}


class ConsonanceView(SoundingView):
    def __init__(self, context: Context) -> None:
        super().__init__(context, "Consonance")
        self.curves = CurveChart(context)
        self.intervals = ChartPage(self.curves, interval_curves, RankedTable(context, "Interval", "Table I"))
        self.triads = ChartPage(MapChart(context), triad_map, RankedTable(context, "Triad", "Table II"))
        self.vote = VotePage(context)
        self.pages = Tabs[Page](
            self._change_page,
            (self.intervals, "Intervals", "Show H and roughness for two tones", "I"),
            (self.triads, "Triads", "Show the H map of three tones", "T"),
            (self.vote, "Class vote", "Let the class rank the intervals, and test the models", "V"),
        )
        self.now_playing = NowPlaying(context)
        self.timbre = waveform_choice("Timbre", "Choose the waveform of every tone", self._change_timbre)
        tip = "The smoothing exponent. Low b lets high harmonics count"
        self.b = CaptionedSlider("b", tip, (0, 2), "b = {:.2f}", self.poll, step=0.05, key="B")
        tip = "The width of each partial in cents: how much mistuning is forgiven"
        self.sigma = CaptionedSlider("sigma", tip, (5, 50), "σ = {:.0f} ¢", self.poll, key="G")
        self.hold = Toggle("Hold", "Keep the chord sounding", self._set_hold, key="H")
        self.listen = Toggle("Listen", "Place the chord that pupils sing or play", self._set_listening, key="L")
        self._lay_out()
        self._bind_keys()
        self._reset()
        for chart in (self.intervals.chart, self.triads.chart):
            chart.picked.connect(self._sound)
            chart.released.connect(self._ring)
        for page in self.pages.widgets:
            page.timer.timeout.connect(self.poll)
            page.table.picked.connect(self._pick)

    def _lay_out(self) -> None:
        reset = Button("Reset", "Go back to the paper's settings", self._reset_and_ring, key="Backspace")
        bar = row(self.pages, 8, (self.b, 1), (self.sigma, 1), self.timbre, reset, self.hide_answers)
        below = row((self.now_playing, 1), column(STRETCH, self.listen, self.hold, self.save, STRETCH, spacing=4))
        pages = ((page, 1) for page in self.pages.widgets)
        self.setLayout(column(bar, self.silence_notice, *pages, below, margins=(12, 8, 12, 4)))

    def _bind_keys(self) -> None:
        bind_key(self, ["Return", "Enter"], "Play the chord again", self._ring)
        second, third = partial(self._step_tone, 0), partial(self._step_tone, 1)
        bind_keys(self, "Play the next or previous row of the table", self._step_row, {"Down": 1, "Up": -1})
        bind_keys(self, "Move the second tone to the next semitone", second, {"Right": 1, "Left": -1})
        bind_keys(self, "Move the second tone by 5 cents", self._nudge, {"Shift+Right": 1, "Shift+Left": -1})
        bind_keys(self.triads, "Move the third tone to the next semitone", third, {"Shift+Up": 1, "Shift+Down": -1})

    @property
    def model(self) -> Model:
        return Model(self.b.number(), self.sigma.number() / 100, timbre=timbre(self.timbre.value()))

    @property
    def semitones(self) -> tuple[float, ...]:
        return self.pages.current.semitones

    @property
    def hears_chords(self) -> bool:
        return self.listen.isChecked()

    def entered(self) -> None:
        super().entered()
        self.hold.show_value(False)
        self._play(steady(()))
        self.poll()

    def refresh(self) -> None:
        if not self.player.is_source:  # the user has chosen a microphone or a file
            self.listen.show_value(True)
        super().refresh()
        self.poll()
        if self.listener.listen():
            self._show_hearing()

    def size_type(self) -> None:
        super().size_type()
        self.now_playing.setFixedHeight(round(7.4 * self.em))
        for page in self.pages.widgets:
            page.table.fit_type(self.em)

    def poll(self) -> bool:
        """Whether the page is up to date."""
        self.curves.has_overtones = self.timbre.value() != "sine"
        self.vote.choose_timbre(self.timbre.value())
        page = self.pages.current
        is_done = page.poll(self.model)
        if self.now_playing.rating != page.rating:
            self.now_playing.rating = page.rating
            self.now_playing.redraw()
        return is_done

    def _show_hearing(self) -> None:
        hearing, page, shown = self.listener.hearing, self.pages.current, self.now_playing
        if self.hears_chords:
            ensemble = hearing.ensemble or Ensemble()
            page.hear(ensemble.semitones)
            shown.name = headline(ensemble, self.context.scale)
            shown.detail = self._advice(ensemble)
        else:
            shown.name, shown.detail = describe_chord(self.semitones)
        shown.show_hearing(hearing)

    def _advice(self, ensemble: Ensemble) -> str:
        count = len(ensemble.semitones)
        if count and count == len(self.pages.current.marked):
            return "" if self.context.config.display.hide_answers else purity(ensemble, self.context.scale)
        return _ELSEWHERE.get(count, "More than three notes have no place here")

    def _change_page(self) -> None:
        if not (self.hears_chords and isinstance(self.pages.current, ChartPage)):
            self._set_hold(self.hold.isChecked())
        self._show_hearing()
        self.poll()

    def _set_listening(self, on: bool) -> None:
        self.hold.show_value(False)
        if not on:
            self._play(steady(()))
            return
        if self.pages.current is self.vote:
            self.pages.choose(self.intervals)
        self.listen.show_value(True)
        self.player.listen(duet)

    def _play(self, score: Score) -> None:
        """The view's own sound ends the listening."""
        self.player.play(score)
        self.listen.show_value(not self.player.is_source)
        self.pages.current.hear(None)
        self._show_hearing()

    def _change_timbre(self) -> None:
        self.poll()
        if not self.hears_chords:
            self._ring()

    def _reset(self) -> None:
        self.b.show_value(Model.b)
        self.sigma.show_value(100 * Model.sigma_semitones)
        self.timbre.show_value("sine")

    def _reset_and_ring(self) -> None:
        self._reset()
        self._change_timbre()

    def _sound(self, semitones: tuple[float, ...]) -> None:
        self.pages.current.select(semitones)
        self._play(steady(chord_sound(semitones, self.timbre.value())))

    def _ring(self) -> None:
        sound, seconds = chord_sound(self.semitones, self.timbre.value()), np.inf if self.hold.isChecked() else RING_S
        self._play(lambda time_s: sound if time_s < seconds else ())

    def _pick(self, semitones: tuple[float, ...]) -> None:
        self.pages.current.select(tuple(float(np.clip(step, *OCTAVE)) for step in semitones))
        self._ring()

    def _set_hold(self, on: bool) -> None:
        if on:
            self._ring()
        else:
            self._play(steady(()))

    def _step_row(self, by: int) -> None:
        self.pages.current.table.step(by)

    def _step_tone(self, which: int, by: int) -> None:
        tones = list(self.semitones)
        tones[which] = by * (np.floor(round(by * tones[which], 6)) + 1)
        self._pick(tuple(tones))

    def _nudge(self, by: int) -> None:
        self._pick((self.semitones[0] + by * NUDGE_SEMITONES, *self.semitones[1:]))

    def recording(self) -> tuple[str, Score, float]:
        return "chord", steady(chord_sound(self.semitones, self.timbre.value())), STEADY_WAV_S
