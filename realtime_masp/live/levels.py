"""The level meter, and what the level says is wrong with the input."""

import math

from realtime_masp.live.status import SILENCE_DB, State

CLIPPED = 0.999
CLIPPING_SHOWN_S = 1.5
PATIENCE_S = 1.5  # longer than a breath
FALL_DB_PER_S = 40  # the meter catches every peak, and sinks slowly enough to be read

MUTED = (
    "The input is completely silent. Check its mute switch, and that this program may use the microphone "
    "(in the system's privacy settings)."
)
CLIPPING = "The input is clipping. Turn its gain down, or move back from the microphone."
TOO_QUIET = (
    'The sound is below the gate of {:g} dBFS. Turn the gain up, move closer, or lower "Silence below" in the '
    "settings (analysis.gate_db)."
)


class Levels:
    """Time here is the sound's own, so a stall changes nothing."""

    def __init__(self) -> None:
        self.peak_db = SILENCE_DB
        self._silent_s = 0.0
        self._gated_s = 0.0
        self._unclipped_s = math.inf

    def hear(self, peak: float, seconds: float) -> None:
        peak_db = 20 * math.log10(peak) if peak else SILENCE_DB
        self.peak_db = max(peak_db, self.peak_db - FALL_DB_PER_S * seconds, SILENCE_DB)
        self._silent_s = 0.0 if peak else self._silent_s + seconds
        self._unclipped_s = 0.0 if peak >= CLIPPED else self._unclipped_s + seconds

    def judge(self, level_db: float, gate_db: float, seconds: float) -> None:
        """Take the tracker's own level, since that is what its gate goes by."""
        self._gated_s = self._gated_s + seconds if level_db < gate_db and not self._silent_s else 0.0

    def state(self, gate_db: float, *, is_microphone: bool) -> tuple[State, str]:
        """A file may rest in digital silence and peak at full scale; a microphone should do neither."""
        if is_microphone and self._silent_s >= PATIENCE_S:
            return "muted", MUTED
        if is_microphone and self._unclipped_s < CLIPPING_SHOWN_S:
            return "clipping", CLIPPING
        if self._gated_s >= PATIENCE_S:
            return "too quiet", TOO_QUIET.format(gate_db)
        return "running", ""
