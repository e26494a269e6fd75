"""Stage 3: takes typed records from the cells, without guessing, and accounts for each cell."""
