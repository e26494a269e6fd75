"""bayesTFR's folders as typed Python values, read and written with or without R.

This package serves `subtfr` and is not a promised interface.
"""

ENGINE_NAMES = ("auto", "rpy2", "rdata")
