"""What the Practice view does, as named states. `machine` goes from one to the next, and the view only draws."""
