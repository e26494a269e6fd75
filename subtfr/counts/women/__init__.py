"""Gives the births their women.

`reading.py` reads a file of women, and `file.py` finds a table's regions in it. `joining.py` gives
each age group of the table its mean women. `checks.py` looks for women that cannot be right.
"""
