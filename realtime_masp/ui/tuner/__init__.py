"""The Tuner view. What it shows is worked out in tuner."""
