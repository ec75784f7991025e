"""Tells which blocks of the microphone can wait for a later one, with no delay to the screen."""

ANALYSING_S = 0.003  # from the wake to the frames, with room to spare
_KEPT_SHARE = 0.98  # of the longest gap, from one block to the next: it is forgotten in a second or so
_LONGEST_GAP_S = 0.1  # any longer is a stall, and says nothing about the next one


class Deadline:
    """The reader's thread sets `read_at_s`, and the callback's does the rest. Times are by `time.perf_counter`."""

    def __init__(self) -> None:
        self.read_at_s = 0.0
        self._block_at_s = 0.0
        self._gap_s = 0.0

    def is_last_block(self, now_s: float) -> bool:
        """Whether the next block might come too late for the reader. Drivers send them in bursts, each in its way."""
        self._gap_s = max(min(now_s - self._block_at_s, _LONGEST_GAP_S), _KEPT_SHARE * self._gap_s)
        self._block_at_s = now_s
        return now_s + self._gap_s + ANALYSING_S >= self.read_at_s
