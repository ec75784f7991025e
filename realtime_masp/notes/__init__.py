"""Frames in, notes out, live or whole: onset, centre, doubt, vibrato, and the one verdict."""
