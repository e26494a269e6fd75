"""Out-of-sample validation: forecast from a cut, and score against what followed."""
