"""Compares two rounds of a projection: how the old one did, and why the numbers changed."""
