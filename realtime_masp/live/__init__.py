"""The running session: worker, frame history and device recovery."""
