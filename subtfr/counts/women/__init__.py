"""Reads a file of women, checks it, and gives each age group of the births its women."""
