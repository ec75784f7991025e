"""Typed, immutable settings, and the files that hold them."""
