"""How an option is declared. Its check, its flag, its key in a job file and its help follow.

Each package declares its own options in a module `options.py`, as the fields of a dataclass.
Those modules must not import NumPy, so that `subtfr --help` is quick.
"""
