"""A projection's arrays, and what is computed from them."""
