"""What the Tuner does for a piano: its stiffness and curve, where its keys stand, and which are done."""
