"""Makes the observed TFR from rates, from births and women by age, or from total births.

`rates.py` sums the rates by age, and `base_of_rates.py` finds how many women they are for.
`lost_rows.py` says which rows give no TFR. `indirect.py` serves a table that has only total births.
`plausibility.py` refuses a result that cannot be a TFR.
"""
