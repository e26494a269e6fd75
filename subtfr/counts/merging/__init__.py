"""Merges the regions that --merge names.

`members.py` finds the old regions, and says which count in each year. `values.py` sums their counts
and averages their rates. `rows.py` puts the result in the table.
"""
