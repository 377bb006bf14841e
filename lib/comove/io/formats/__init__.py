"""Open each file format, and return its rows of cells."""
