"""Stimuli and rival pitch models, without Qt."""
