"""Fits the model to many countries at once, which gives the world's parameters."""
