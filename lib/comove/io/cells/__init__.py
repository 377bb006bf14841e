"""Hold a file's cells in a grid, and read them as numbers."""
