"""From samples to the constant-Q spectrum, its partials, the MASP spectrum and H."""
