"""The statistical offices' two decompositions, by the X-13ARIMA-SEATS program."""

import warnings

from comove._base.arguments import one_of, real_number
from comove._base.dates import is_dated, seasonal_period
from comove._base.series import Data, Floats, check_table
from comove.classical import x13
from comove.classical._result import Decomposition, FitWarning, Split, each_series


def x11(
    data: Data, model: str = "auto", *, period: int | None = None, time_limit: float = 60
) -> Decomposition:
    """Split series by X-11's moving averages, after extending them with an ARIMA model.

    The split is additive, so pass logarithms for a season that grows with the level. No outliers
    or calendar effects are modelled. The trend includes the cycle.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
        From 48 to 720 months, or from 16 to 300 quarters.
    model : {"auto", "airline"}
        Let the program's ``automdl`` choose the ARIMA model, which takes a few seconds, or use
        (0,1,1)(0,1,1).
    period : {12, 4}, optional
        By default from the dates.
    time_limit : float
        The seconds that the program may take for one series.

    Returns
    -------
    Decomposition
        Its estimates name the ``model``.

    Raises
    ------
    X13Error
        If the program is missing, fails or runs out of time. `canonical` and `stl` do without it.
    """
    return _decompose("X-11", data, model, period, time_limit)


def seats(
    data: Data, model: str = "auto", *, period: int | None = None, time_limit: float = 60
) -> Decomposition:
    """Split series by SEATS, which derives each part's filter from an ARIMA model.

    The trend includes the business cycle. SEATS's transitory component, which some models have,
    is counted as irregular. If a model has no admissible split, SEATS takes a simpler one, and a
    `FitWarning` says so.

    Parameters
    ----------
    data, model, period, time_limit
        As in `x11`.

    Returns
    -------
    Decomposition
        Its estimates name the ``model`` that was split.

    Raises
    ------
    X13Error
        If the program is missing, fails or runs out of time. `canonical` and `stl` do without it.
    """
    return _decompose("SEATS", data, model, period, time_limit)


def _decompose(
    method: str, data: Data, model: str, period: int | None, time_limit: float
) -> Decomposition:
    checked = check_table(data, in_time=True)
    model = one_of("model", model, ("auto", "airline"))
    length = seasonal_period(checked.index, period)
    limit = real_number("time_limit", time_limit, 0)
    first = (checked.index[0].month - 1) * length // 12 + 1 if is_dated(checked.index) else 1

    def split(y: Floats) -> Split:
        result = x13.run(y, length, model, method, limit, first)
        fitted, used = result.orders, result.split_orders
        if used != fitted:
            text = f"SEATS could not split ARIMA{fitted}, and split ARIMA{used}."
            warnings.warn(text, FitWarning, stacklevel=5)
        return Split(result.parts, {"model": str(used)})

    return each_series(method, checked, split, 1)
