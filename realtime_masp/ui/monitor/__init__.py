"""The Monitor view: spectrogram, MASP image, pitch and H as they happen."""
