"""Reads tables as people have them.

formats -> header -> labels -> selection -> columns -> ages -> regions -> records -> totals

`parsed` takes a table through the first steps, for `reader` (TFR) and `weights`.
"""
