"""Everything that is not a result goes to standard error."""

import sys
from contextlib import suppress

from realtime_masp.settings.text import printable

MISTAKE_STATUS = 2
PREPARING_PATIENCE_S = 2.0  # a warm start is over before then, and needs no excuse


def say(message: object) -> None:
    """One line. File and device names may hold anything, so control characters are spelled out."""
    with suppress(OSError):  # the terminal may be gone
        print(printable(str(message)), file=sys.stderr, flush=True)
