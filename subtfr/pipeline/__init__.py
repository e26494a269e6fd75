"""The steps from the inputs to a result. `steps.py` has them in order."""
