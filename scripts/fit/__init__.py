"""Fits the scorer that chooses among the MASP peaks. Run `python -m scripts.fit --help`."""
