"""`Auto`, the recommended forecaster: a combination of models for the prepared series."""
