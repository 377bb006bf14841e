"""Choose between levels and logarithms, and estimate what the calendar and outliers did."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove.preparation import _outliers
from comove.preparation._arima import Fit, Orders, fit_arima
from comove.preparation._outliers import Outlier

_MOST_OUTLIERS = 20
_PERIODS_PER_OUTLIER = 20
# Fewer values say little about the scale, and logarithms can blow a short run up.
_FEWEST_FOR_LOGS = 10
# Yearly waves can be told from a trend only in this many days or more.
_TWO_YEARS = 730


@dataclass(frozen=True, eq=False)
class Effects:
    """The regression ``z = X b + u``, whose columns are the calendar's `terms`, then `outliers`."""

    terms: tuple[str, ...]
    outliers: list[Outlier]
    sizes: Floats  # b
    total: Floats  # X b
    residuals: Floats  # the shocks of u, but for the periods that differencing costs


def none(length: int) -> Effects:
    """Return the effects of a series for which no regression was run."""
    return Effects((), [], np.empty(0), np.zeros(length), np.empty(0))


def working_model(length: int, period: int) -> Orders | None:
    """Return the model for the errors of the regression, or None if the sample is too short.

    Its autoregression lets growth persist. The airline model would read a recession as a run of
    level shifts.
    """
    if length < max(3 * period + 12, 20):
        return None
    return Orders((3, 1, 0), (0, 1, 1), period) if period > 1 else Orders((3, 1, 0), constant=True)


def logs_suit(y: Floats, period: int) -> bool:
    """Say if the logarithm gives the data a higher likelihood than no transformation does."""
    if y.min() <= 0 or np.ptp(y) == 0 or len(y) < _FEWEST_FOR_LOGS:
        return False
    orders = working_model(len(y), period) or Orders((0, 1, 0), constant=True)
    logs = np.log(y)
    # On the scale of the geometric mean, the Jacobian of the logarithm is 1.
    geometric_mean = np.exp(logs.mean())
    in_levels = fit_arima(y / geometric_mean, orders)
    in_logs = fit_arima(logs, orders)
    return in_logs.log_likelihood > in_levels.log_likelihood


def centred(calendar: Mapping[str, Floats], length: int, period: int) -> dict[str, Floats]:
    """Subtract each season's mean in the first `length` rows, which the season will explain."""
    columns = {}
    for name, values in calendar.items():
        season = np.arange(len(values)) % period
        known = np.flatnonzero(np.isfinite(values[:length]))
        totals = np.bincount(season[known], weights=values[known], minlength=period)
        counts = np.bincount(season[known], minlength=period)
        means = totals / np.maximum(counts, 1)
        columns[name] = np.nan_to_num(values - means[season])
    return columns


def useful_terms(z: Floats, orders: Orders, calendar: Mapping[str, Floats]) -> list[str]:
    """Drop each group of calendar terms in turn, unless that raises Akaike's criterion."""

    def criterion(names: list[str]) -> float:
        fit = _regress(z, orders, [calendar[name] for name in names])
        return 2 * len(names) - 2 * fit.log_likelihood

    terms = [name for name, values in calendar.items() if _is_measurable(name, values, orders)]
    least = criterion(terms)
    for group in dict.fromkeys(map(_group_of, reversed(terms))):
        fewer = [name for name in terms if _group_of(name) != group]
        score = criterion(fewer)
        if not score > least:
            terms = fewer
            least = score
    return terms


def estimate(z: Floats, orders: Orders, calendar: Mapping[str, Floats], outliers: bool) -> Effects:
    """Estimate the calendar's effects, look for outliers, and estimate all of them together."""
    columns = list(calendar.values())
    fit = _regress(z, orders, columns)
    # A series that the model fits exactly has residuals, but only of rounding.
    has_shocks = np.abs(fit.residuals).max() > 1e-9 * np.abs(z).max()
    most = min(len(z) // _PERIODS_PER_OUTLIER, _MOST_OUTLIERS)
    found = _outliers.find(fit, len(z), most) if outliers and has_shocks else []
    if found:
        columns += list(_outliers.patterns(found, len(z)).T)
        fit = _regress(z, orders, columns)
    total = fit.effects @ np.reshape(columns, (-1, len(z)))
    return Effects(tuple(calendar), found, fit.effects, total, fit.residuals)


def _group_of(term: str) -> str:
    """Return "year" for "year, sine 1": such terms stay or go together."""
    return term.partition(",")[0]


def _is_measurable(term: str, values: Floats, orders: Orders) -> bool:
    if _group_of(term) == "year" and len(values) < _TWO_YEARS:
        return False
    differenced = np.convolve(values, orders.differences, "valid")
    return bool(np.abs(differenced).max() > 1e-8)


def _regress(z: Floats, orders: Orders, columns: list[Floats]) -> Fit:
    return fit_arima(z, orders, np.reshape(columns, (-1, len(z))).T)
