"""The Tuner without Qt. Its data goes one way: frames and settings -> `model` -> `display` -> the view.

The user's actions go to `controls`, which answers with changes of the settings.
"""
