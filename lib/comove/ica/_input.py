"""Read a separator's data, and refuse them in a way that scikit-learn also recognises.

A message gives the cause and the remedy first. The words that scikit-learn's own estimators use
for the fault, which its checks look for, come after them.
"""

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.exceptions import NotFittedError

from comove._base.errors import InputError
from comove._base.series import Checked, Data, Floats, check_table


class _NotFittedError(InputError, NotFittedError):  # type: ignore[misc]
    """A separator was used before its fit."""


class _NotNumbersError(InputError, TypeError):
    """The data hold text or other objects."""


def check_fitted(separator: object) -> None:
    """Refuse a separator that has not been fitted."""
    if not hasattr(separator, "unmixing_"):
        name = type(separator).__name__
        raise _NotFittedError(f"This {name} has no data yet: call .fit(data) first.")


def check_data(data: Data, in_time: bool) -> Checked:
    """Check a table of series, as `check_table` does."""
    if (plain := _if_plain_floats(data)) is not None:
        return plain
    if sparse.issparse(data):
        raise InputError("The data are sparse, and centring would fill them: pass data.toarray().")
    try:
        return check_table(data, in_time)
    except InputError as error:
        raise _with_sklearn_wording(error, data) from None


def _if_plain_floats(data: Data) -> Checked | None:
    """Accept evenly spaced, finite floats at once: the full check is slower than a small fit."""
    is_frame = type(data) is pd.DataFrame
    if is_frame:
        index = data.index
        is_period = isinstance(index, pd.PeriodIndex) and (np.diff(index.asi8) == 1).all()
        if not (is_period or (isinstance(index, pd.RangeIndex) and index.step == 1)):
            return None
    elif type(data) is not np.ndarray:
        return None
    values = data.to_numpy() if is_frame else data
    if values.ndim != 2 or values.dtype != np.float64 or len(values) < 2 or not values.size:
        return None
    if not np.isfinite(values).all():
        return None
    index, columns = data.axes if is_frame else map(pd.RangeIndex, values.shape)
    return Checked(tuple(values.T.copy()), (0,) * values.shape[1], index, columns, is_frame, False)


def read_columns(
    data: Data, names: pd.Index | None, count: int, reader: str
) -> tuple[Floats, pd.Index | None]:
    """Return the values in the fitted order, shape (n, count), and the index if there was one."""
    checked = check_data(data, in_time=False)
    values = np.column_stack(checked.series)
    given = checked.columns
    if names is not None and checked.is_pandas and not given.equals(names):
        odd = [*names.difference(given, sort=False), *given.difference(names, sort=False)]
        if odd or given.has_duplicates or names.has_duplicates:
            fault = f"Column {odd[0]!r} is missing or new" if odd else "A column's name repeats"
            raise InputError(f"{fault}: pass the columns {', '.join(map(repr, names))}.")
        values = values[:, given.get_indexer(names)]
    found = values.shape[1]
    if found != count:
        if checked.is_flat:
            more = "Reshape your data to one row if they are a single period."
        else:
            more = f"X has {found} features, but {reader} is expecting {count} features as input."
        raise InputError(f"The data have {found} columns: pass {count}, as in the fit. {more}")
    return values, checked.index if checked.is_pandas else None


def _with_sklearn_wording(error: InputError, data: Data) -> InputError:
    message = str(error)
    if "is not a real number" in message:
        if np.asarray(data).dtype.kind == "c":
            return InputError(f"{message} Complex data not supported.")
        return _NotNumbersError(
            f"{message} The argument must be free of strings and other objects, with only numbers."
        )
    if "a missing value" in message or "an infinite value" in message:
        return InputError(f"{message} A separator takes neither NaN nor inf.")
    shape = getattr(data, "shape", ())
    if shape[1:] == (0,):
        return InputError(
            f"{message} Found 0 feature(s) (shape={shape}) while a minimum of 1 is required."
        )
    return error
