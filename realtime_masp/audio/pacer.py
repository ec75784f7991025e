"""Keeps sound that is made or read by the program to real time."""

import time

from realtime_masp.audio.output import Output

MAX_LATE_S = 0.25  # after a longer stall, go on from the present rather than rush to catch up
MAX_STEER = 0.02  # far beyond the drift between any two clocks


class Pacer:
    """Runs on the system's clock, steered by the sound card's if the sound is heard."""

    def __init__(self) -> None:
        self._due_s = time.monotonic()

    def wait(self, sent_s: float, output: Output | None) -> None:
        """Sleep until the sound that was just sent has had its time."""
        steer = min(max(output.surplus_s, -MAX_STEER), MAX_STEER) if output else 0.0
        now_s = time.monotonic()
        self._due_s += sent_s * (1 + steer)
        if self._due_s > now_s:
            time.sleep(self._due_s - now_s)
        elif self._due_s < now_s - MAX_LATE_S:
            self._due_s = now_s
