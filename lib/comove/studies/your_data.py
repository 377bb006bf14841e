"""Run the book's methods on any series, and leave out with a reason what does not apply."""

from comove.analysis import Analysis, analyse, load, read_countries

__all__ = ["Analysis", "analyse", "load", "read_countries"]
