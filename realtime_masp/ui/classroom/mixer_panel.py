"""The partial mixer's controls."""

from dataclasses import replace
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from realtime_masp.audio.synth import steady
from realtime_masp.lessons.mixer import (
    CHANNELS,
    FUNDAMENTAL_RANGE_HZ,
    MOST_DETUNE_CENTS,
    MOST_SHIFT_HZ,
    QUIETEST_DB,
    Channel,
    Mix,
)
from realtime_masp.ui.classroom.sound_list import SoundList
from realtime_masp.ui.classroom.sounding_view import TEXT_SCALE, Player, waveform_choice
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import NumberBox, Slider, Toggle, label
from realtime_masp.ui.widgets.keys import bind_key, bind_keys
from realtime_masp.ui.widgets.layout import row

SHIFT_STEP_HZ = 10


class MixerPanel(QWidget):
    def __init__(self, context: Context, player: Player) -> None:
        super().__init__()
        self._player = player
        self.mix = Mix()
        self.waveform = waveform_choice("Waveform", "Set the mixer to a plain waveform", self._reset)
        self.waveform.show_value("sawtooth")
        self.fundamental = NumberBox(
            "Fundamental",
            "Set the mixer's fundamental",
            FUNDAMENTAL_RANGE_HZ,
            lambda hz: self._change(replace(self.mix, fundamental_hz=hz)),
            step=5,
            decimals=1,
            unit="Hz",
            key="H",
        )
        self.shift = NumberBox(
            "Shift",
            "Shift all the mixer's partials by so many hertz",
            (-MOST_SHIFT_HZ, MOST_SHIFT_HZ),
            lambda hz: self._change(replace(self.mix, shift_hz=hz)),
            step=SHIFT_STEP_HZ,
            unit="Hz",
            key="I",
        )
        self._without = Toggle(
            "No fundamental (F)", "Take the fundamental out, or put it back", partial(self.toggle, 1), key="F"
        )
        self._detuning = Toggle(
            "Detune", "Make the mixer's sliders set tuning, or level", lambda _: self._show(), key="D"
        )
        self.saved = SoundList(context, lambda: self.mix, partial(self._change, afresh=True))
        bind_key(self, "K", "Keep the mixer's sound under a name", self.saved.ask_for_name)
        bind_key(self, "Backspace", "Reset the mixer to the plain waveform", self._reset)
        bind_keys(self, "Move the mixer's note by a semitone", self._transpose, {"Up": 1, "Down": -1})
        bind_keys(
            self, f"Shift the mixer's partials by {SHIFT_STEP_HZ} Hz", self.shift.stepBy, {"Right": 1, "Left": -1}
        )

        sound = QGridLayout()
        sound.setVerticalSpacing(4)
        for line, controls in enumerate(
            (
                (label("Note", "muted"), self.fundamental, self._without),
                (label("Wave", "muted"), self.waveform, self.saved),
                (label("Shift", "muted"), self.shift, self._detuning),
            )
        ):
            for place, control in enumerate(controls):
                sound.addWidget(control, line, place)

        self.strips = [_Strip(self, number) for number in range(1, CHANNELS + 1)]
        strips = QGridLayout()
        strips.setSpacing(2)
        strips.setRowStretch(1, 1)
        for column, strip in enumerate(self.strips):
            for line, widget in ((0, strip.value), (1, strip.level), (1, strip.detune)):
                strips.addWidget(widget, line, column, Qt.AlignmentFlag.AlignHCenter)
            strips.addWidget(strip.switch, 2, column)
            strips.setColumnStretch(column, 1)
        self.setLayout(row(sound, (strips, 1), spacing=12))
        self._show()

    def start(self) -> None:
        self._change(self.mix, afresh=True)

    def change_channel(self, number: int, field: str, value: float) -> None:
        channel = replace(self.mix.channels[number - 1], **{"on": True, field: round(value)})  # type: ignore[arg-type]
        self._change(self.mix.with_channel(number, channel))

    def toggle(self, number: int, _: bool) -> None:
        self._change(self.mix.toggled(number))

    def _transpose(self, semitones: int) -> None:
        self.fundamental.setValue(self.mix.fundamental_hz * 2 ** (semitones / 12))

    def _reset(self) -> None:
        self._change(self.mix.with_waveform(self.waveform.value()), afresh=True)

    def _change(self, mix: Mix, *, afresh: bool = False) -> None:
        # Partials that were mistuned have drifted out of phase, and would not redraw the waveform.
        afresh = afresh or (mix.is_harmonic and not self.mix.is_harmonic)
        self.mix = mix
        self._player.play(steady(mix.partials), afresh=afresh)
        self._show()

    def _show(self) -> None:
        detuning = self._detuning.isChecked()
        self.fundamental.show_value(self.mix.fundamental_hz)
        self.shift.show_value(self.mix.shift_hz)
        self._without.show_value(not self.mix.channels[0].on)
        self._detuning.setText("Sliders: cents" if detuning else "Sliders: dB")
        self.saved.show_mix()
        for strip, channel in zip(self.strips, self.mix.channels, strict=True):
            strip.show(channel, detuning=detuning)


class _Strip:
    """The controls of one partial. Moving a slider switches the partial on."""

    def __init__(self, mixer: MixerPanel, number: int) -> None:
        self.value = label(role="muted")
        self.value.setProperty(TEXT_SCALE, 0.8)
        self.level = Slider(
            f"Level of partial {number}",
            f"Level of partial {number}, in dB",
            (QUIETEST_DB, 0),
            partial(mixer.change_channel, number, "level_db"),
            vertical=True,
        )
        self.detune = Slider(
            f"Detuning of partial {number}",
            f"Detuning of partial {number}, in cents",
            (-MOST_DETUNE_CENTS, MOST_DETUNE_CENTS),
            partial(mixer.change_channel, number, "detune_cents"),
            step=5,
            vertical=True,
        )
        key = str(number % 10) if number <= 10 else None
        self.switch = Toggle(str(number), "Switch one of the mixer's partials", partial(mixer.toggle, number), key=key)
        self.switch.setAccessibleName(f"Partial {number}")
        self.switch.setStyleSheet("padding: 2px 0")  # sixteen must fit side by side
        self.switch.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for slider in (self.level, self.detune):
            slider.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)

    def show(self, channel: Channel, *, detuning: bool) -> None:
        self.level.setVisible(not detuning)
        self.detune.setVisible(detuning)
        self.level.show_value(channel.level_db if channel.on else QUIETEST_DB)
        self.detune.show_value(channel.detune_cents)
        self.switch.show_value(channel.on)
        value = f"{channel.detune_cents:+d}".replace("+0", "0") if detuning else str(channel.level_db)
        self.value.setText(value.replace("-", "−") if channel.on else "off")
