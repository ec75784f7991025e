"""The Consonance view: the harmonicity of intervals and triads, heard and seen."""
