"""The one shape of all sound that the program makes or reads from a file."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

MIN_RATE, MAX_RATE = 8000, 192000  # what the tracker takes

Samples = NDArray[np.float32]  # mono, or frames x channels


class Signal(Protocol):
    """Mono sound, pulled block by block.

    `read` is called from one background thread. A signal that can be changed while it plays takes the change
    from other threads by swapping an immutable value.
    """

    @property
    def rate(self) -> int:
        """Samples per second."""
        ...

    def read(self, count: int) -> Samples:
        """The next `count` samples. Fewer than that means the end."""
        ...
