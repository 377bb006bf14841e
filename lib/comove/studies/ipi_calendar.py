"""Adjust monthly series for working days, on each side of a splice and from the past alone."""

import numpy as np
import pandas as pd

from comove._arima import fit_arima
from comove._base.arguments import whole_number
from comove._base.dates import label
from comove._base.errors import InputError
from comove._base.notices import Notice, notify
from comove.datasets import Dataset
from comove.preparation import calendar_regressors, frequency_of, working_model
from comove.studies import ipi_components

__all__ = ["adjust"]

# The first month of the later piece of ipi-1975.
SPLICE = "1991-01"
_COUNTRIES = {"France": "FR", "Germany": "DE", "Italy": "IT", "Spain": "ES"}
_TERMS = ["weekdays", "leap day", "easter", "holidays"]
# An optimiser's last digits move with the processor, and a stored backtest is found by its data.
_DECIMALS = 4


def adjust(data: Dataset, test_size: int = 36) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Take logarithms, and remove what the calendar did to them.

    Each series is regressed on `comove.classical.calendar_regressors`, less their means for each
    month of the year, with ARIMA(3,1,0)(0,1,1) errors. The two pieces of ``ipi-1975`` are treated
    apart, since only the earlier is partly adjusted already. Holidays are counted for the
    catalogue's France, Germany, Italy and Spain, in the years that ``holidays`` covers. A piece
    with under four years to learn from stays as it is, with a notice.

    Parameters
    ----------
    data : Dataset
        Monthly and positive, as from `comove.studies.ipi_components.sample`.
    test_size : int
        So many months at the end are adjusted too, but play no part in estimating the effects.

    Returns
    -------
    logs : DataFrame
        The adjusted logarithms.
    effects : DataFrame
        What one unit of each regressor adds to the logarithm, to four decimals, or NaN if it was
        not estimated. Indexed by ``series`` and by the first month of the ``piece``.
    """
    if not isinstance(data, Dataset) or frequency_of(data.frame.index) != "M":
        raise InputError("data must be a monthly Dataset: get one from ipi_components.sample.")
    logs = ipi_components.logs(data.frame)
    why = f"there are {len(logs)} months"
    first_test = len(logs) - whole_number("test_size", test_size, 0, len(logs) - 1, why)
    countries = {} if data.is_stand_in or data.is_file else _COUNTRIES

    effects = {}
    for piece in _pieces(data):
        months = logs.index[piece]
        start = label(months, 0)
        known = len(logs.index[:first_test][piece])
        if working_model(known, 12) is None:
            text = f"Too few months from {start} precede the test to adjust them for working days."
            notify(Notice(text, "calendar"))
        for name in logs:
            calendar = calendar_regressors(months, countries.get(name)).filter(_TERMS)
            sizes, total = _estimate(logs.loc[months, name], calendar, known)
            logs.loc[months, name] -= total
            effects[name, start] = sizes
    table = pd.DataFrame(effects, _TERMS).T.rename_axis(["series", "piece"])
    return logs, table.loc[list(logs)]


def _pieces(data: Dataset) -> list[slice]:
    length = len(data.frame)
    if data.is_stand_in or data.name != "ipi-1975":
        return [slice(0, length)]
    early = int((data.frame.index < SPLICE).sum())
    return [slice(a, b) for a, b in [(0, early), (early, length)] if a < b]


def _estimate(y: pd.Series, calendar: pd.DataFrame, known: int) -> tuple[pd.Series, pd.Series]:
    """Return the effects b as the first `known` months give them, and X b for every month."""
    orders = working_model(known, 12)
    if orders is None:
        return pd.Series(dtype=float), pd.Series(0.0, y.index)
    month = y.index.month
    usual = calendar[:known].groupby(month[:known]).mean()
    unusual = (calendar - usual.loc[month].to_numpy()).fillna(0)
    regressors = unusual.loc[:, unusual[:known].abs().max() > 1e-8]
    fit = fit_arima(y.to_numpy()[:known], orders, regressors.to_numpy()[:known])
    sizes = pd.Series(np.round(fit.effects, _DECIMALS), regressors.columns)
    return sizes, regressors @ sizes
