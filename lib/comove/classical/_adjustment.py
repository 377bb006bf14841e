"""Take logarithms where they suit, and estimate what the calendar and outliers did to a series."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove.classical import _outliers
from comove.classical._outliers import Outlier
from comove.classical.arima import Fit, Orders, fit_arima

_MOST_OUTLIERS = 20
# Fewer values say little about the scale, and logarithms can blow a short run up.
_FEWEST_FOR_LOGS = 10
# Yearly waves can be told from a trend only in this many days or more.
_TWO_YEARS = 730


@dataclass(frozen=True, eq=False)
class Adjustment:
    """A series less its effects, and the sizes of those: the calendar's first, then outliers'."""

    series: Floats
    terms: tuple[str, ...]
    outliers: list[Outlier]
    sizes: Floats
    residuals: Floats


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
    # On the scale of the geometric mean, the Jacobian of the logarithm is 1.
    logs = np.log(y)
    plain, logged = (fit_arima(z, orders) for z in (y / np.exp(logs.mean()), logs))
    return logged.log_likelihood > plain.log_likelihood


def centred(calendar: Mapping[str, Floats], length: int, period: int) -> dict[str, Floats]:
    """Subtract each season's mean in the first `length` rows, which the season will explain."""
    columns = {}
    for name, values in calendar.items():
        season = np.arange(len(values)) % period
        known = np.flatnonzero(np.isfinite(values[:length]))
        totals, counts = (np.bincount(season[known], w, period) for w in (values[known], None))
        columns[name] = np.nan_to_num(values - (totals / np.maximum(counts, 1))[season])
    return columns


def useful_terms(z: Floats, orders: Orders, calendar: Mapping[str, Floats]) -> tuple[str, ...]:
    """Drop each group of calendar terms in turn, unless that raises Akaike's criterion."""
    terms = [
        name
        for name, values in calendar.items()
        if np.abs(np.convolve(values, orders.differences, "valid")).max() > 1e-8
        and (len(z) >= _TWO_YEARS or not name.startswith("year"))
    ]

    def criterion(names: list[str]) -> float:
        return 2 * len(names) - 2 * _fit(z, orders, [calendar[n] for n in names]).log_likelihood

    best = criterion(terms)
    for group in dict.fromkeys(name.partition(",")[0] for name in reversed(terms)):
        fewer = [name for name in terms if name.partition(",")[0] != group]
        if not (score := criterion(fewer)) > best:
            terms, best = fewer, score
    return tuple(terms)


def adjust(z: Floats, orders: Orders, calendar: Mapping[str, Floats], outliers: bool) -> Adjustment:
    """Estimate the calendar's effects, look for outliers, and estimate all of them together."""
    columns = list(calendar.values())
    fit = _fit(z, orders, columns)
    found = []
    # A series that the model fits exactly has residuals, but only of rounding.
    if outliers and np.abs(fit.residuals).max() > 1e-9 * np.abs(z).max():
        found = _outliers.find(fit, len(z), min(len(z) // 20, _MOST_OUTLIERS))
    if found:
        columns += list(_outliers.patterns(found, len(z)).T)
        fit = _fit(z, orders, columns)
    effects = fit.effects @ np.reshape(columns, (-1, len(z)))
    return Adjustment(z - effects, tuple(calendar), found, fit.effects, fit.residuals)


def _fit(z: Floats, orders: Orders, columns: list[Floats]) -> Fit:
    return fit_arima(z, orders, np.reshape(columns, (-1, len(z))).T)
