"""Stage 2: decides the header, the role of each column and its number format."""
