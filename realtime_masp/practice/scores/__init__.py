"""Readers of written music: MIDI, MusicXML and UltraStar. Each takes a file's bytes and gives a `Score`.

None opens an address, or any file but the audio in an UltraStar song's own folder.
"""
