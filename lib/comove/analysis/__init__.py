"""The engine of `comove report`: apply the book's methods to any series."""

from comove.analysis._analyse import Analysis, analyse, load, read_countries

__all__ = ["Analysis", "analyse", "load", "read_countries"]
