"""From the pitch to the fine reading of a held note."""
