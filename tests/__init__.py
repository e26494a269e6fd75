"""Settings for speed, which must be made before NumPy is imported."""

import gc
import os
import sys

# The tests' processes fill the cores, and OpenBLAS's idle threads would spin on them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Or else every command that a test starts would compile all of our modules again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
gc.set_threshold(100_000)
