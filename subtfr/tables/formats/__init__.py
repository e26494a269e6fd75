"""Stage 1: from a file or a data frame to cells, with what the format itself declares."""
