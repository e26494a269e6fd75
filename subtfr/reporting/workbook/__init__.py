"""The workbook: regions by years for each measure, the tidy table, and a sheet about the run."""
