"""Singing against a melody, and what came of it. No Qt.

A `pitch` here is a MIDI number with its fraction, in equal temperament with A4 at 440 Hz; NaN for none.
"""
