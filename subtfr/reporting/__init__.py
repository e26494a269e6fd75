"""Results for people: overviews, plots and the report."""
