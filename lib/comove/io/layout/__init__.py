"""Find the dates, headings and series in a grid of cells."""
