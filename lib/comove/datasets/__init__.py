"""The book's data: a catalogue, checked downloads, stand-ins and the papers' published numbers."""

from comove.datasets._eurostat import eurostat
from comove.datasets.loading import Dataset, catalogue, load, load_or_stand_in, published

__all__ = ["Dataset", "catalogue", "eurostat", "load", "load_or_stand_in", "published"]
