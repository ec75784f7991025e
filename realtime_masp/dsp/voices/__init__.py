"""Several pitches at once: MASP proposes, and a fitted network says which of its peaks are voices."""
