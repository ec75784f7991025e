"""From the MASP spectrum to the pitch of the sound in the foreground."""
