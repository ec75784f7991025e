"""Vectors, record layouts, and compiling with its cache."""
