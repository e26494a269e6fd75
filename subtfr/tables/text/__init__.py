"""What the text of one cell means: a number, a period, an age or a known word."""
