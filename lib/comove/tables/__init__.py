"""Results as captioned tables, and as numbers and words for a chapter's prose."""

from comove.tables._forecasts import forecast_errors
from comove.tables._notes import notes
from comove.tables._outlook import in_words
from comove.tables._scorecard import counterparts, verdicts
from comove.tables._table import Table, table
from comove.tables._table import numbered as numbered
from comove.tables._values import GLUED_VALUES as GLUED_VALUES
from comove.tables._values import glue

__all__ = [
    "Table",
    "counterparts",
    "forecast_errors",
    "glue",
    "in_words",
    "notes",
    "table",
    "verdicts",
]
