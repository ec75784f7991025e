"""Six models of pitch, side by side on the sound that is playing."""

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.lessons.demos import Passage
from realtime_masp.lessons.rivals import MODELS, Estimate, agrees, compare
from realtime_masp.lessons.spectrum import WINDOW_S
from realtime_masp.ui.classroom.figure import RIGHT, octaves, round_hz_ticks
from realtime_masp.ui.classroom.hearing import Hearing, LiveFigure
from realtime_masp.ui.classroom.spectra_page import draw_hz_grid
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.ticks import no_ticks

SPAN = octaves(19), octaves(4000)
ROWS = 0, len(MODELS)
ROW_SHARE = 0.8
SETTLE_FRAMES = round((WINDOW_S + 0.12) * FRAME_RATE)  # until a cross-fade has left the window


class RivalsPage(LiveFigure):
    is_row = True

    def __init__(self, context: Context) -> None:
        super().__init__(context, "Rival models", "Each model's answer for this sound, and the evidence that it weighs")
        self.estimates = dict.fromkeys(MODELS, Estimate(None))
        self.heard_hz: tuple[float, ...] = ()  # empty where the right answer is not known
        self._passage: Passage | None = None
        self._settled_at = 0
        self._answers = self.add_pane((0, 1), ROWS, bottom=no_ticks)
        self._evidence = self.add_pane(SPAN, ROWS, bottom=round_hz_ticks)

    def follow(self, passage: Passage | None) -> None:
        """Name the lesson's sound that is playing. No model is judged on the change from the last one."""
        if passage is not self._passage:
            self._passage, self._settled_at = passage, self.context.session.history.count + SETTLE_FRAMES

    def show_hearing(self, hearing: Hearing) -> None:
        is_settled = self.context.session.history.count >= self._settled_at
        self.heard_hz = self._passage.heard_hz if self._passage and is_settled else ()
        self.estimates = compare(hearing.peaks, hearing.frequencies, hearing.masp * bool(hearing.pitches_hz))
        super().show_hearing(hearing)

    def draw(self) -> None:
        answers, evidence, theme = self._answers, self._evidence, self.context.theme
        heard = "" if self.hides_answers else " or ".join(f"{hz:g}" for hz in self.heard_hz)
        answers.caption("Model", "and its answer")
        evidence.caption(f"Listeners hear about {heard} Hz" if heard else "Evidence")
        draw_hz_grid(evidence)
        if heard:
            evidence.uprights(octaves(self.heard_hz), theme.good, 7, opacity=0.3)
        for floor, (name, estimate) in enumerate(reversed(self.estimates.items())):
            em, is_masp = answers.em_x, name == "MASP"
            answers.text(em / 2, floor + 0.5, name, theme.accent if is_masp else theme.text, bold=True, room=1 - 8 * em)
            evidence.curve(SPAN, [floor, floor], theme.border, 0)
            if self.hides_answers:
                answers.text(1 - 2 * em, floor + 0.5, "?", theme.muted, align=RIGHT, size=1.2, bold=True)
            else:
                self._draw_row(floor, estimate, theme.accent if is_masp else theme.muted)

    def _draw_row(self, floor: int, estimate: Estimate, evidence_ink: str) -> None:
        answers, evidence, theme = self._answers, self._evidence, self.context.theme
        xs, ys = octaves(estimate.evidence_hz), floor + ROW_SHARE * estimate.evidence
        if estimate.is_curve:
            evidence.area(xs, ys, evidence_ink, floor=floor)
        else:
            evidence.stems(xs, ys, evidence_ink, 1.4, floor=floor)
        ink, verdict = theme.text, ""
        if self.heard_hz and len(self.hearing.peaks.hz):
            ink, verdict = (theme.good, "✓") if agrees(estimate.hz, self.heard_hz) else (theme.danger, "✗")
        if estimate.hz:
            evidence.ring(octaves(estimate.hz), floor + 0.5, 0.35, ink, fill=theme.plot)
        answer, em = f"{estimate.hz:.0f} Hz" if estimate.hz else "none", answers.em_x
        answers.text(1 - 2 * em, floor + 0.5, answer, ink, align=RIGHT, size=1.2, bold=True)
        answers.text(1 - 1.6 * em, floor + 0.5, verdict, ink, size=1.3, bold=True)
