"""Owns the births and the women, and makes each country's table of TFR from what was read.

    read ─> sum over a column ─> merge ─> join the women ─> rates ─> TFR ─> the nation ─> account

`table.py` runs those steps. `observations.py` has the ones from the merging to the TFR, and
`country_observations.py` arranges their result by regions and periods. A table of TFR or of rates
passes through the same steps, and those that need counts leave it as it is.
"""
