"""Takes a sound that the program plays out of the spectrum that the microphone hears."""
