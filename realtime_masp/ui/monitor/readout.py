"""The panel beside the Monitor's plots: the note, and all that is known about it."""

from PyQt6.QtWidgets import QFrame, QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.live.reading import Reading, harmonicity_at, partials_db, reading_at
from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.scale import Scale, Target
from realtime_masp.notes.verdict import is_in_doubt
from realtime_masp.tuner.voices import SURE, Tone, Voices
from realtime_masp.ui.monitor import displays, listening
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Choice, Toggle
from realtime_masp.ui.widgets.layout import column, grouped

_DIGITS_FRAMES = FRAME_RATE // 5  # digits that change more than five times a second cannot be read
_READING_FRAMES = 8  # between two looks for a new note
_HOLD_FRAMES = 2 * FRAME_RATE  # a note stays, dimmed, for a glance after it has ended
_LEAP_CENTS = 70  # another note is shown at once. Any less could be a waver about the border between two


class Readout(QFrame):
    """Name, digits, word and needle change together, so that they always show one reading.

    `reading` is the pitch now, and `target` the note on show, which outlasts it a little. With several
    voices, a list of them takes the place of the one note.
    """

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.setProperty("role", "side")
        self.note = displays.NoteDisplay(context, None, "Note", "The nearest note to the pitch that is heard")
        tip = "The pitch in Hz, and its distance from the note in cents"
        self.figures = displays.FiguresDisplay(context, None, "Pitch", tip)
        tip = f"From 50 cents flat to 50 sharp. The band is {displays.IN_TUNE_CENTS} either way"
        self.gauge = displays.Gauge(context, None, "Cents", tip)
        tip = "The level at each multiple of the pitch, over 40 dB"
        self.partials = displays.PartialsDisplay(context, displays.Harmonics(), "Partials", tip)
        tip = "H is higher for a more consonant sound. Confidence is how sure the tracker is of the pitch"
        self.shares = displays.SharesDisplay(context, displays.Shares(), "Harmonicity and confidence", tip)
        self.voices = displays.VoicesDisplay(
            context, (), "Voices", "Each voice's note, and once it is held its cents and Hz"
        )
        self._listen = Choice(
            "Listen to",
            "Listen to any sound, to a singer over accompaniment, or to several voices",
            listening.CHOICES,
            lambda choice: context.change({listening.SETTING: choice}),
            key="L",
        )
        tip = "Show only the pitch, over one octave, with the band that counts as in tune"
        self._alone = Toggle("Pitch alone", tip, self._show_pitch_alone, key="P")
        self._one_note = grouped(
            column((self.note, 27), (self.figures, 14), (self.gauge, 6), (QWidget(), 4), (self.partials, 24))
        )
        readings = (self._one_note, 75), (self.voices, 75), (None, 4), (self.shares, 16)
        self.setLayout(column(self._listen, self._alone, *readings, margins=(18, 10, 18, 12)))
        self.reading: Reading | None = None
        self.target: Target | None = None
        self._shown_hz: float | None = None
        self._held = Voices()
        self._shown_at = self._heard_at = self._read_at = 0
        context.config_changed.connect(self._follow_choice)
        self._follow_choice()

    @property
    def heard_hz(self) -> list[float]:
        if self._has_voices:
            return [voice.hz for voice in self.voices.shown if voice.is_sure]
        return [self.reading.hz] if self.reading else []

    def show_frames(self, history: History, end: int, *, at_once: bool = False) -> None:
        """Show the sound just before the frame `end`. With `at_once`, nothing shown before has a say."""
        if not self._has_voices:
            if at_once or not 0 <= end - self._read_at < _READING_FRAMES:
                self._read_at = end
                self._follow_note(history, end, at_once=at_once)
        elif at_once or not 0 <= end - self._shown_at < _DIGITS_FRAMES:
            self._shown_at = end
            self._show_voices(history, end)

    def _show_pitch_alone(self, alone: bool) -> None:
        self._context.change({"display.pitch_alone": alone} | ({"display.follow": True} if alone else {}))

    def _follow_choice(self) -> None:
        self._alone.show_value(self._context.config.display.pitch_alone)
        choice = listening.listening(self._context.store)
        self._has_voices = choice == "voices"
        self._listen.show_value(choice)
        self._one_note.setHidden(self._has_voices)
        self.voices.setHidden(not self._has_voices)

    def _show_voices(self, history: History, end: int) -> None:
        heard, scale = self._held.sounding(history, end), self._context.scale
        voices = [_voice(number, reading, tone, scale) for number, (reading, tone) in heard.items()]
        self.reading = self.target = None
        self.voices.show_value(tuple(sorted(voices, key=lambda voice: -voice.hz)))
        self.voices.setAccessibleDescription(", ".join(voice.name for voice in self.voices.shown) or "no voices")
        h = harmonicity_at(history, end, of_voices=True) if len(voices) > 1 else None
        confidence = min((round(reading.confidence, 2) for reading, _ in heard.values()), default=None)
        self.shares.show_value(displays.Shares(h and round(h, 2), confidence, is_of_chord=True))

    def _follow_note(self, history: History, end: int, *, at_once: bool) -> None:
        reading = self.reading = reading_at(history, end)
        if reading:
            self._heard_at = end
        if at_once or self._is_news(reading) or not 0 <= end - self._shown_at < _DIGITS_FRAMES:
            self._shown_at, self._shown_hz = end, reading.hz if reading else None
            if reading:
                self.target = self._context.scale.nearest(reading.hz)
            elif at_once or not 0 <= end - self._heard_at < _HOLD_FRAMES:
                self.target = None
            self._show(history, end)

    def _is_news(self, reading: Reading | None) -> bool:
        """Whether a note has begun, ended or leapt."""
        if reading is None or self._shown_hz is None:
            return (reading is None) != (self._shown_hz is None)
        return abs(ratio_to_cents(reading.hz / self._shown_hz)) > _LEAP_CENTS

    def _show(self, history: History, end: int) -> None:
        reading, target = self.reading, self.target
        self.note.show_value(displays.Note(target.spelling.engraved(), stale=reading is None) if target else None)
        harmonicity = harmonicity_at(history, end)
        self.shares.show_value(
            displays.Shares(harmonicity and round(harmonicity, 2), round(reading.confidence, 2) if reading else None)
        )
        if reading and target:
            cents = round(self._context.scale.cents(reading.hz, target), 1)
            self.gauge.show_value(cents)
            self.figures.show_value(displays.Figures(round(reading.hz, 1), cents, stale=False))
            levels_db = tuple(map(round, partials_db(history, end, reading.hz)))
            self.partials.show_value(displays.Harmonics(levels_db, reading.fundamental_absent))
            spoken = f"{target.label}, {displays.verdict(cents)}" + ", fundamental absent" * reading.fundamental_absent
        else:
            last = self.figures.shown
            self.gauge.show_value(None)
            self.figures.show_value(last._replace(stale=True) if last and target else None)
            self.partials.show_value(displays.Harmonics())
            spoken = "no pitch"
        self.note.setAccessibleDescription(spoken)


def _voice(number: int, now: Reading, held: Tone | None, scale: Scale) -> displays.Voice:
    if held is None:
        return displays.Voice(number, scale.nearest(now.hz).label, now.hz, now.confidence >= SURE)
    target = scale.nearest(held.hz)
    doubt_cents = held.doubt_cents * is_in_doubt(held.doubt_cents, displays.IN_TUNE_CENTS)
    return displays.Voice(number, target.label, held.hz, True, scale.cents(held.hz, target), doubt_cents)
