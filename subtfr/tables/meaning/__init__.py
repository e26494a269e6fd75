"""Stage 4: from records to regions, their series of values, and their totals."""
