"""Pictures. Each takes axes to draw on, or makes its own, and returns them."""
