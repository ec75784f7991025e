"""Fits the network that tells the voices of a chord."""
