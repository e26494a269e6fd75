"""The words and the numbers of a report."""
