"""Get users' series ready for `comove.forecast`, and say what that took."""

from dataclasses import replace

import numpy as np

from comove._base import dates
from comove._base.errors import InputError, naming, notice
from comove._base.series import Checked, Data, as_frame, check_gappy
from comove.classical._gaps import check_fillable, fill
from comove.forecasting._auto import seasonal_length


def usable(data: Data) -> Data:
    """Leave out the series that no model could take, with a notice for each."""
    frame, is_flat = as_frame(data)
    dates.check_index(frame.index)
    kept, failures = [], []
    for column in range(frame.shape[1]):
        try:
            _check_series(check_gappy(frame.iloc[:, column]), 0)
            kept.append(column)
        except InputError as error:
            failures.append(error)
    if not kept:
        raise failures[0]
    for failure in failures:
        notice(f"No forecast. {failure}")
    return data if is_flat else frame.iloc[:, kept]


def _check_series(checked: Checked, column: int) -> None:
    y = checked.series[column]
    if len(y) < 2:
        raise InputError(f"{checked.describe(column)} has one observation: add earlier ones.")
    with naming(checked.describe(column)):
        check_fillable(y)


def filled(checked: Checked, period: int) -> Checked:
    """Fill the gaps inside each series, with a notice."""
    series = []
    for column, (y, start) in enumerate(zip(checked.series, checked.starts, strict=True)):
        _check_series(checked, column)
        series.append(fill(y, period))
        if (gaps := np.flatnonzero(np.isnan(y))).size:
            places = ", ".join(dates.label(checked.index, start + gap) for gap in gaps[:4])
            more = f" and {len(gaps) - 4:,} more" if len(gaps) > 4 else ""
            notice(f"{checked.describe(column)}: filled {places}{more} from its other values.")
    return replace(checked, series=tuple(series))


def tell_of_short_series(checked: Checked, period: int) -> None:
    """Say which series are too short for the recommended models' seasonal ARIMA."""
    for column, y in enumerate(checked.series):
        if 2 < len(y) < seasonal_length(period):
            instead = "repeats its last season" if len(y) >= period + 3 else "ignores the season"
            notice(
                f"{checked.describe(column)} has {len(y)} observations, and a seasonal model needs "
                f"{seasonal_length(period)}: its forecast {instead}."
            )
