"""The book's data: a catalogue, checked downloads, stand-ins and the papers' published numbers."""

from comove.datasets._eurostat import eurostat
from comove.datasets.loading import Dataset, catalogue, load, load_or_stand_in, published

# isort: split
# For the rest of the library, and not public.
from comove.datasets.loading import fetch as fetch
from comove.datasets.loading import is_path as is_path
from comove.datasets.loading import load_file as load_file
from comove.datasets.loading import named_period as named_period
from comove.datasets.loading import shared_periods as shared_periods
from comove.datasets.loading import stand_in_series as stand_in_series
from comove.datasets.readers import CALENDARS as CALENDARS
from comove.datasets.registry import data_folder as data_folder
from comove.datasets.registry import entries as entries
from comove.datasets.registry import entry as entry

__all__ = ["Dataset", "catalogue", "eurostat", "load", "load_or_stand_in", "published"]
