"""`comove.forecast` and `comove.nowcast`: from the user's arguments to a table."""
