"""Every kind of file, and tables in memory, as rows of text."""
