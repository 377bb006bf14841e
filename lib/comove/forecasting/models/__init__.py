"""The forecasting models, one family to a file."""
