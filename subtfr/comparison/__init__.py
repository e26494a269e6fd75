"""Compares the old round of a projection with the new one.

pairing        which countries, variants and regions both rounds have
centres        each round's medians and means, also in batches of its trajectories
decomposition  Das Gupta's formula
assumptions    which part of a change is that of an assumed TFR
parts          the parts of each change
changes        a row for each change, with its parts and their simulation errors
revisions      past values that the new round has revised
differences    the options and inputs that differ
findings       what the account tells, as data
account        the words for it
tables         the tables of a comparison's report
comparing      the public function and its result
"""
