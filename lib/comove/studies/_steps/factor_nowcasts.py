"""The benchmark for nowcasts: statsmodels' dynamic factor model, given all that ours is given."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import STL
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

from comove._base.series import Floats
from comove.preparation import SeriesSpec, prepare

_YEAR = 12
# The model is estimated on at most so many months, in so many rounds of the EM algorithm.
_MONTHS, _ROUNDS = 180, 30


class SetUp(NamedTuple):
    """Over how many months growth is measured, and how many factors and lags the model has."""

    span: int
    factors: int
    lags: int
    is_adjusted: bool = True  # for the calendar


SET_UPS = {
    "Factors, no calendar": SetUp(_YEAR, 2, 1, is_adjusted=False),
    "Factors, yearly growth": SetUp(_YEAR, 2, 1),
    "Factors, monthly growth": SetUp(1, 1, 3),
}


def errors_in_year(
    frame: pd.DataFrame,
    countries: list[str | None],
    count: int,
    halves: list[np.ndarray],
    set_up: SetUp,
) -> Floats:
    """Return the errors of the logs in the last `count` months, by month and series.

    The calendar, the season and the model are estimated once, on the months before those. Each of
    the `halves` marks the series that are late together.
    """
    logs = np.log(frame.where(frame > 0))
    if set_up.is_adjusted:
        for name, country in zip(frame, countries, strict=True):
            logs[name] -= _pattern(frame[name].dropna(), country, count, set_up.span < _YEAR)
    growth = logs.diff(set_up.span).to_numpy()[-_MONTHS - count :]
    known = growth[:-count]
    z = (growth - np.nanmean(known, axis=0)) / np.nanstd(known, axis=0)

    def model(values: Floats) -> DynamicFactorMQ:
        return DynamicFactorMQ(
            values,
            factors=1,
            factor_multiplicities=set_up.factors,
            factor_orders=set_up.lags,
            standardize=False,
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns that the rounds have run out.
        estimates = model(z[:-count]).fit(maxiter=_ROUNDS, disp=False, return_params=True)
    errors = np.full((count, z.shape[1]), np.nan)
    for month, size in enumerate(range(len(known) + 1, len(z) + 1)):
        for late in halves:
            ragged = z[size - 3 * _YEAR : size].copy()  # The filter has forgotten older months.
            ragged[-1, late] = np.nan
            filtered = model(ragged).filter(estimates, return_ssm=True)
            expected = filtered.design[..., 0] @ filtered.filtered_state[:, -1]
            errors[month, late] = (z[size - 1] - expected)[late]
    return errors * np.nanstd(known, axis=0)


def _pattern(series: pd.Series, country: str | None, count: int, with_season: bool) -> pd.Series:
    """Return the calendar's part in the logs, and the season's, as known `count` months earlier.

    Outliers are not in it, since a shock that many series share is what the model should see.
    """
    past = series.iloc[:-count]
    prepared = prepare(past.to_numpy(), past.index, SeriesSpec(_YEAR, country), log=True)
    effects = prepared.effects
    calendar = replace(effects, sizes=effects.sizes * np.isin(effects.kinds, "calendar"))
    ahead = replace(prepared, effects=calendar).ahead(series.index[-count:])
    pattern = np.r_[calendar.total, ahead]
    if with_season:
        season = STL(prepared.series, _YEAR, seasonal=11).fit().seasonal
        pattern += np.r_[season, season[-_YEAR:][:count]]
    return pd.Series(pattern, series.index)
