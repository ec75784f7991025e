"""Sound that is heard but not tracked, such as the tuner's drone."""

import math
import threading
import time

from realtime_masp.audio.output import BLOCK_S, LUMPY_RESERVE_S, Output, Pacer, why_stopped
from realtime_masp.audio.signal import Signal

FEED_S = 0.08  # at a time: waking costs more than the work


class Speaker:
    """Plays one signal at a time. No method blocks."""

    def __init__(self) -> None:
        self._output: Output | None = None
        self._thread: threading.Thread | None = None

    @property
    def problem(self) -> str | None:
        """Why the signal is not heard."""
        output = self._output
        return output.problem if output else None

    @property
    def ahead_s(self) -> float:
        """How much has been read from the signal, but has yet to leave the loudspeaker."""
        output = self._output
        return output.ahead_s if output else 0.0

    @property
    def is_playing(self) -> bool:
        """Until the signal's last sample has been heard."""
        return bool(self._output and self._thread and self._thread.is_alive())

    def play(self, signal: Signal) -> None:
        """Fade out what is playing, and play this."""
        self.stop()
        self._output = output = Output(signal.rate, is_lumpy=True)
        self._thread = threading.Thread(target=self._feed, args=(signal, output), name="speaker", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Fade out."""
        output, self._output = self._output, None
        if output:
            output.close()

    def _feed(self, signal: Signal, output: Output) -> None:
        try:
            # Also gives the last signal's thread the time to let go, should this be the same signal.
            while output.is_opening:
                time.sleep(BLOCK_S)
            pacer, count = Pacer(), math.ceil(signal.rate * LUMPY_RESERVE_S)  # the first block fills the reserve
            while output is self._output:
                block = signal.read(count)
                output.write(block)
                if len(block) < count:
                    output.play_out()
                    time.sleep(output.ahead_s)
                    break
                count = round(signal.rate * FEED_S)
                pacer.wait(count / signal.rate, output)
        except Exception as error:
            output.problem = why_stopped(error)
        finally:
            output.close()
