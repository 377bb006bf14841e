"""`Panel`: `Auto`'s forecasts, revised by what the other series have shown."""
