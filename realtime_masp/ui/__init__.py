"""The window. It only draws."""
