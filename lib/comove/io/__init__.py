"""Read time series from files as people and statistical agencies save them."""

from comove.io._reading import Reading, read_file, read_series

__all__ = ["Reading", "read_file", "read_series"]
