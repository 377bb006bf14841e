"""Turn a user's series into checked arrays, and results back into the user's kind of object."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from comove._base import dates, frames
from comove._base.errors import InputError, naming

Floats: TypeAlias = NDArray[np.float64]
#: A Series or DataFrame of pandas or polars, or what NumPy reads as an array. Rows are time.
Data: TypeAlias = Any
LeaveOut: TypeAlias = Callable[[Hashable, InputError], None]


@dataclass(frozen=True)
class Checked:
    """One or more series, each with its place on a shared index. Only `check_gappy` lets NaN in."""

    series: tuple[Floats, ...]
    starts: tuple[int, ...]
    index: pd.Index
    columns: pd.Index
    is_pandas: bool
    is_flat: bool

    @property
    def ends(self) -> list[int]:
        """For each series, the position after its last observation."""
        return [start + len(y) for start, y in zip(self.starts, self.series, strict=True)]

    def describe(self, column: int) -> str:
        """Name a series as a message should."""
        return _describe(self.columns[column])

    def naming(self, column: int) -> AbstractContextManager[None]:
        """Say which of several series an error inside the block is about."""
        return nullcontext() if self.is_flat else naming(self.describe(column))

    def select(self, columns: Sequence[int]) -> "Checked":
        """Keep the series at these positions."""
        return replace(
            self,
            series=tuple(self.series[i] for i in columns),
            starts=tuple(self.starts[i] for i in columns),
            columns=self.columns[list(columns)],
        )

    def alone(self, column: int) -> "Checked":
        """Return one series on its own periods, as if it had come as a Series."""
        periods = self.index[self.starts[column] : self.ends[column]]
        return one_series(self.series[column], periods, self.columns[column])

    def rows(self, span: slice) -> "Checked":
        """Return some periods of series that all cover the whole index.

        The values are copies: a view would keep the other periods within a model's reach.
        """
        series = tuple(y[span].copy() for y in self.series)
        return replace(self, series=series, index=self.index[span])

    def named(self) -> "Checked":
        """Return the series as pandas objects, by whose names results can be grouped."""
        if self.columns.has_duplicates:
            raise InputError("A column's name repeats: give each series a name of its own.")
        names = ["series" if name is None else name for name in self.columns]
        return replace(self, columns=pd.Index(names), is_pandas=True)

    def require_whole(self) -> None:
        """Refuse a series that starts late or ends early."""
        padded = _pad(self.series, self.starts, len(self.index))
        for column, values in enumerate(padded.T):
            _require_finite(values, self.index, self.describe(column))

    def to_frame(self) -> pd.DataFrame:
        """Return the series as columns, whatever form they came in."""
        return pd.DataFrame(
            _pad(self.series, self.starts, len(self.index)), self.index, self.columns
        )

    def like_input(self, series: Sequence[Floats]) -> Data:
        """Put values for the observed periods in the form that the input had."""
        return self._wrap(_pad(series, self.starts, len(self.index)), self.index)

    def like_future(self, forecasts: Sequence[Floats]) -> Data:
        """Date each series' forecasts from its own last observation."""
        if not self.is_pandas:
            return self._wrap(np.column_stack(forecasts), None)
        first, last, steps = min(self.ends), max(self.ends), len(forecasts[0])
        index = dates.extend(self.index, steps)[first : last + steps]
        return self._wrap(_pad(forecasts, [end - first for end in self.ends], len(index)), index)

    def _wrap(self, values: Floats, index: pd.Index | None) -> Data:
        if not self.is_pandas:
            return values[:, 0] if self.is_flat else values
        if self.is_flat:
            return pd.Series(values[:, 0], index=index, name=self.columns[0])
        return pd.DataFrame(values, index=index, columns=self.columns)


@dataclass(frozen=True)
class _Relabelled(Checked):
    """Series whose dates came in another form, such as text, which fitted values keep."""

    labels: pd.Index

    def like_input(self, series: Sequence[Floats]) -> Data:
        dated = super().like_input(series)
        return dated.set_axis(self.labels) if len(dated) == len(self.labels) else dated


def one_series(values: Floats, index: pd.Index, name: Hashable = None) -> Checked:
    """Put values that the library has checked or computed on a checked index."""
    columns = pd.Index([name], dtype=object, tupleize_cols=False)
    return Checked((values,), (0,), index, columns, is_pandas=True, is_flat=True)


def check_many(data: Data) -> Checked:
    """Check series that may start late or end early but have no gap in between."""
    return _check(data, ragged=True)


def check_gappy(data: Data, leave_out: LeaveOut | None = None) -> Checked:
    """Check series that may start late, end early, and have missing values in between.

    With `leave_out`, a faulty series is dropped, and that function gets its name and the error.
    """
    return _check(data, ragged=True, gaps=True, leave_out=leave_out)


def check_one(data: Data) -> Checked:
    """Check a single series with no missing value."""
    checked = _check(data, ragged=False)
    if len(checked.series) != 1:
        raise InputError(
            f"Expected one series but got {len(checked.series)} columns: select one of them "
            "(rows are time), or use MSSA to analyse them together."
        )
    return checked


def check_table(data: Data, in_time: bool) -> Checked:
    """Check series with no missing value; their rows must run evenly forward if `in_time`."""
    return _check(data, ragged=False, in_time=in_time)


def check_values(data: Data, name: str, at_least: int = 1) -> Floats:
    """Check a sample whose dates do not matter; `name` is the argument that held it."""
    is_plain = type(data) in (np.ndarray, pd.Series) and data.ndim == 1 and data.dtype == np.float64
    if is_plain and len(data) >= max(at_least, 1) and np.isfinite(values := np.array(data)).all():
        return values  # Simulations call this very often, and a DataFrame takes long to make.
    frame, _ = _as_labelled(data)
    if frame.shape[1] != 1:
        raise InputError(f"{name} has {frame.shape[1]} columns: pass one series at a time.")
    values = _as_floats(frame.iloc[:, 0], name)
    _require_finite(values, frame.index, name)
    if len(values) < at_least:
        raise InputError(f"{name} has {len(values)} values: give at least {at_least}.")
    return values


def check_pair(first: Data, second: Data, names: tuple[str, str]) -> tuple[Floats, Floats]:
    """Check two samples that must cover the same periods."""
    a, b = check_values(first, names[0]), check_values(second, names[1])
    both = " and ".join(names)
    if len(a) != len(b):
        raise InputError(f"{both} have {len(a)} and {len(b)} values: keep the periods they share.")
    if _is_pandas(first) and _is_pandas(second) and not first.index.equals(second.index):
        raise InputError(
            f"{both} have different indexes: keep the periods they share, or pass .to_numpy() "
            "to pair them by position."
        )
    return a, b


def _is_pandas(data: Data) -> bool:
    return isinstance(data, pd.Series | pd.DataFrame)


def _describe(name: Hashable) -> str:
    return "The series" if name is None else f"Column {name!r}"


def _check(
    data: Data,
    ragged: bool,
    in_time: bool = True,
    gaps: bool = False,
    leave_out: LeaveOut | None = None,
) -> Checked:
    frame, is_flat = as_frame(data) if in_time else _as_labelled(data)
    if in_time:
        dates.check_index(frame.index)
    series, starts, kept = [], [], []
    for position, (name, column) in enumerate(frame.items()):
        try:
            start, values = _check_column(column, _describe(name), ragged, gaps)
        except InputError as error:
            if leave_out is None:
                raise
            leave_out(name, error)
        else:
            series.append(values)
            starts.append(start)
            kept.append(position)
    columns = frame.columns if len(kept) == frame.shape[1] else frame.columns[kept]
    is_dated = dates.is_dated(frame.index)
    fields = (tuple(series), tuple(starts), frame.index, columns)
    if is_dated and _is_pandas(data) and not dates.is_dated(data.index):
        return _Relabelled(*fields, True, is_flat, data.index)
    return Checked(*fields, _is_pandas(data) or is_dated, is_flat)


def _check_column(column: pd.Series, subject: str, ragged: bool, gaps: bool) -> tuple[int, Floats]:
    """Return the position at which a series starts, and its values from there to its end."""
    values = _as_floats(column, subject)
    observed = np.flatnonzero(~np.isnan(values))
    if not observed.size:
        raise InputError(f"{subject} has no values: leave it out.")
    span = slice(observed[0], observed[-1] + 1) if ragged else slice(0, len(values))
    known = observed if gaps else span
    if not np.isfinite(values[known]).all():
        _require_finite(values[known], column.index[known], subject)
    return int(span.start), values[span]


def as_frame(data: Data) -> tuple[pd.DataFrame, bool]:
    """Return the data as a frame, with any dates as pandas' own, and whether they were flat."""
    frame, is_flat = _as_labelled(data)
    index = frames.with_dates(frame.index)
    return frame if index is frame.index else frame.set_axis(index), is_flat


def _as_labelled(data: Data) -> tuple[pd.DataFrame, bool]:
    if (converted := frames.from_other_library(data)) is not None:
        data = converted
    if not _is_pandas(data):
        try:
            array = data if isinstance(data, np.ndarray) else np.asarray(data)
        except ValueError:
            raise InputError(
                "The rows have unequal lengths: put each series in a column of a DataFrame, "
                "with NaN before it starts or after it ends."
            ) from None
        if array.ndim not in (1, 2):
            raise InputError(
                f"Cannot read a {type(data).__name__} of {array.ndim} dimensions as time series: "
                "pass a Series, a DataFrame or an array with one row per period."
            )
        data = pd.Series(array) if array.ndim == 1 else pd.DataFrame(array)
    if data.size == 0:
        raise InputError("The data are empty: pass at least one series with observations.")
    if isinstance(data, pd.Series):
        return data.to_frame().set_axis(pd.Index([data.name], dtype=object), axis=1), True
    return data, False


def _as_floats(column: pd.Series, subject: str) -> Floats:
    if column.dtype.kind not in "fiub":
        column = column.astype(object)
        for position, value in enumerate(column):
            if not (isinstance(value, Real | Decimal) or value is None or value is pd.NA):
                raise InputError(
                    f"{subject} holds {value!r} at {dates.label(column.index, position)}, which "
                    "is not a real number: convert the column, or move dates to the index."
                )
    return np.array(column.to_numpy(dtype=np.float64, na_value=np.nan))


def _require_finite(values: Floats, index: pd.Index, subject: str) -> None:
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        kind = "a missing" if np.isnan(values[bad[0]]) else "an infinite"
        more = f" (and {bad.size - 1} more)" if bad.size > 1 else ""
        raise InputError(
            f"{subject} has {kind} value at {dates.label(index, bad[0])}{more}: fill it, for "
            "instance with .interpolate() or comove.ssa.fill_gaps, or use a stretch without it."
        )


def _pad(series: Sequence[Floats], starts: Sequence[int], rows: int) -> Floats:
    padded = np.full((rows, len(series)), np.nan)
    for column, (start, values) in enumerate(zip(starts, series, strict=True)):
        padded[start : start + len(values), column] = values
    return padded
