"""One module per command."""

import os

# Before NumPy loads. Its matrices here are small, and its idle threads would spin on the cores that capture needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
