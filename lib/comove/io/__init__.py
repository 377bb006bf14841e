"""Read time series from files as people and statistical agencies save them."""

from comove.io._reading import Reading, read_file, read_series

# isort: split
# For the rest of the library, and not public.
from comove.io._limits import BYTES as BYTES
from comove.io._options import as_texts as as_texts
from comove.io.formats.jsonstat import rows_of as rows_of

__all__ = ["Reading", "read_file", "read_series"]
