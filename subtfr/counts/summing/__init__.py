"""Adds up counts over the columns of --sum-over, such as the child's sex or the month."""

from subtfr.counts.summing.adding import summed_over

__all__ = ["summed_over"]
