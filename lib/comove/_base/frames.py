"""Bring other libraries' tables, and dates in other forms, into the forms of pandas."""

import datetime
from collections.abc import Iterable
from typing import Any

import pandas as pd

from comove._base import dates
from comove._base.date_parser.clock import in_local_time
from comove._base.date_parser.index import parse_index
from comove._base.date_parser.words import is_time
from comove._base.errors import InputError


def from_other_library(data: Any) -> pd.Series | pd.DataFrame | None:
    """Return a polars or Arrow table with its dates as the index, or None for anything else."""
    library, kind = type(data).__module__.partition(".")[0], type(data).__name__
    if (library, kind) == ("polars", "Series"):
        return pd.Series(data.to_list(), name=data.name or None)
    if library == "polars" and kind in ("DataFrame", "LazyFrame"):
        columns = data.lazy().collect().to_dict(as_series=False)
    elif library == "pyarrow" and kind in ("Table", "RecordBatch"):
        columns = data.to_pydict()
    else:
        return None
    frame = pd.DataFrame(columns)
    indexes = [pd.Index(column) for _, column in frame.items()]
    dated = _dated(index for index in indexes if index.dtype.kind not in "iuf")
    # Values can look like dates, so numbers count only under a name such as "month".
    dated = dated or _dated(index for index in indexes if is_time(index.name))
    if len(dated) > 1:
        names = " and ".join(repr(index.name) for index in dated)
        raise InputError(f"The columns {names} hold dates: keep only those of the series.")
    return frame.drop(columns=dated[0].name).set_axis(dated[0]) if dated else frame


def _dated(indexes: Iterable[pd.Index]) -> list[pd.Index]:
    return [index for index in map(with_dates, indexes) if dates.is_dated(index)]


def with_dates(index: pd.Index) -> pd.Index:
    """Return an index of dates if the labels are dates in any form, or else the same index."""
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return index
    if index.dtype.kind in "OUMiuf" and not dates.is_dated(index) and index.nlevels == 1:
        found = _as_dates(index.dropna())
        if found is not None and index.hasnans:
            raise InputError("A row has no date: give it one, or drop it.")
        index = index if found is None else found.rename(index.name)
    return in_local_time(index) if isinstance(index, pd.DatetimeIndex) else index


def _as_dates(labels: pd.Index) -> pd.Index | None:
    if labels.empty:
        return None
    if all(isinstance(label, datetime.date) for label in labels):
        is_aware = any(getattr(label, "tzinfo", None) for label in labels)
        return pd.to_datetime(list(labels), utc=is_aware)
    if all(isinstance(label, pd.Period) for label in labels):
        is_uniform = len({label.freqstr for label in labels}) == 1
        return pd.PeriodIndex(list(labels)) if is_uniform else None
    return parse_index(labels)
