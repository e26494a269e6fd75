"""The PDF: a document on A4 pages, to be printed and passed on."""
