"""Everything that is not a result goes to standard error."""

import difflib
import sys
from collections.abc import Collection
from contextlib import suppress

from realtime_masp.storage.text import printable

MISTAKE_STATUS = 2
PREPARING_PATIENCE_S = 2.0  # a warm start is over before then, and needs no excuse


def suggestion(mistyped: str, names: Collection[str]) -> str:
    close = difflib.get_close_matches(mistyped.lower(), names, n=1)
    return f"Did you mean {close[0]}?" if close else f"Choose one of {', '.join(names)}."


def say(message: object) -> None:
    """One line. File and device names may hold anything, so control characters are spelled out."""
    with suppress(OSError):  # the terminal may be gone
        print(printable(str(message)), file=sys.stderr, flush=True)
