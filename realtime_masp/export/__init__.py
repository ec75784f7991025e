"""What leaves the program: CSV, MIDI, OSC and takes."""
