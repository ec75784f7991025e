"""The line above the note: the tuning in force, and the note's stiffness or vibrato."""

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QPainter

from realtime_masp.music.instruments import chosen_instrument
from realtime_masp.music.notes import tonic_label
from realtime_masp.music.pianos import MIN_B
from realtime_masp.music.scale import Scale
from realtime_masp.music.temperaments import equal_division
from realtime_masp.tuner.model import Reading
from realtime_masp.ui.tuner.dial import LEFT, RIGHT, Dial, draw_text, signed
from realtime_masp.ui.view import Context


def describe_scale(scale: Scale, *, has_strings: bool) -> str:
    """Everything that moves or renames a target, so that no forgotten setting goes unseen."""
    tuning, temperament = scale.tuning, scale.temperament
    parts = [f"A4 = {tuning.a4_hz:g} Hz", temperament.title[:40]]
    if temperament != equal_division(len(temperament.degrees_cents)):
        parts[-1] += f" on {tonic_label(tuning.tonic, tuning.names)}"
    if tuning.names == "sargam":
        parts.append(f"Sa = {tonic_label(tuning.tonic, tuning.names)}")
    elif tuning.transpose:
        parts.append(f"transposed {signed(tuning.transpose, 0)}")
    if tuning.shift and has_strings:
        parts.append(f"strings shifted {signed(tuning.shift, 0)}")
    if scale.has_pure_fifths:
        parts.append("strings in pure fifths")
    if scale.piano:
        parts.append(f"stretched for {tuning.stretch[-50:]}")
    if tuning.clock_ppm:
        parts.append(f"clock {signed(tuning.clock_ppm, None)} ppm")
    return "  ·  ".join(parts)


def describe_note(reading: Reading | None) -> str:
    if reading and reading.vibrato:
        return f"Vibrato {reading.vibrato.rate_hz:.1f} Hz, ±{reading.vibrato.extent_cents:.0f} cents"
    if reading and reading.inharmonicity is not None:
        b = reading.inharmonicity
        return f"Inharmonicity B = {b:.6f}" if b >= MIN_B else f"Inharmonicity B < {MIN_B:.6f}"
    return ""


class Captions(Dial):
    def __init__(self, context: Context) -> None:
        tip = "The tuning in force. On the right, the vibrato's rate and extent, or the string's inharmonicity B."
        super().__init__(context, "Tuning in force", tip)
        self.about_note = ""
        self.setMinimumHeight(20)

    def show_reading(self, reading: Reading | None) -> None:
        if (text := describe_note(reading)) != self.about_note:
            self.about_note = text
            self.update()

    def draw(self, painter: QPainter) -> None:
        box, size_px = QRectF(self.rect()).adjusted(2, 0, -2, 0), self.caption_px() * 1.2
        left, right = box.adjusted(0, 0, -box.width() * 0.38, 0), box.adjusted(box.width() * 0.64, 0, 0, 0)
        tuning = describe_scale(
            self.context.tuner_scale, has_strings=bool(chosen_instrument(self.context.config).strings)
        )
        draw_text(painter, left, tuning, size_px, self.theme.muted, LEFT)
        draw_text(painter, right, self.about_note, size_px * 1.15, self.theme.text, RIGHT)
