"""MIDI ports. Their library runs in a process of its own."""
