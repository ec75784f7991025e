"""What the Tuner view shows, worked out from frames without any Qt."""
