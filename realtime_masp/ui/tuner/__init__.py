"""The Tuner view. What it shows is worked out in music.tuner."""
