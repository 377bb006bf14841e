"""Turn a column of labels into periods of one frequency."""
