"""Real chords, from the microphone or a file."""

from realtime_masp.lessons.ensemble import Ensemble
from realtime_masp.lessons.singer import duet
from realtime_masp.music.scale import Scale
from realtime_masp.notes.verdict import verdict_on
from realtime_masp.ui.classroom.sounding_view import Player, ProsePanel
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.layout import STRETCH

INVITATION = "Sing or play two to four notes together, and hold them."
QUESTION = "Is there a lower note of which all these are harmonics? Do they sound pure?"
PURE_CENTS = 5  # about as close as a singer holds a note


def headline(ensemble: Ensemble, scale: Scale) -> str:
    """Such as "Major third: A3 + C♯4"."""
    title = ensemble.chord.title(scale) if ensemble.chord else "One tone"
    return f"{title}: {' + '.join(ensemble.names(scale))}" if ensemble.tones_hz else "Listening"


def sharing(ensemble: Ensemble, scale: Scale) -> str:
    if not (ensemble.chord and (hz := ensemble.fundamental_hz)):
        return "No fundamental that can be heard"
    return (
        f"Harmonics {' : '.join(map(str, ensemble.chord.harmonics))} of {ensemble.fundamental_name(scale)}, {hz:.0f} Hz"
    )


def purity(ensemble: Ensemble, scale: Scale) -> str:
    """Names the tone that is furthest from its pure interval on the root."""
    if not ensemble.chord:
        return ""
    off = zip(ensemble.chord.cents_from_pure(ensemble.tones_hz), ensemble.names(scale), strict=True)
    cents, name = max(off, key=lambda pair: abs(pair[0]))
    verdict = verdict_on(cents, PURE_CENTS)
    return "Pure" if verdict == "in tune" else f"{name} is {abs(cents):.0f} cents {verdict} of pure"


class EnsemblePanel(ProsePanel):
    def __init__(self, context: Context, player: Player) -> None:
        super().__init__(context, player)
        self.lay_out(STRETCH, *player.source_buttons("Duet", "Play two synthetic singers who tune a third", duet, self))
        self.show_ensemble(Ensemble())

    def start(self) -> None:
        self._player.listen(duet)

    def show_ensemble(self, ensemble: Ensemble) -> None:
        scale = self._context.scale
        self.title.show_value(headline(ensemble, scale))
        if ensemble.chord and not self.hides_answers:
            self.text.setText(f"{sharing(ensemble, scale)}.\n{purity(ensemble, scale)}.")
        else:
            self.text.setText(QUESTION if ensemble.chord else INVITATION)
