"""Note names, temperaments and instruments."""
