"""The benchmark for nowcasts: statsmodels' dynamic factor model, given all that ours is given."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.seasonal import STL
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

from comove._base import dates
from comove._base.series import Floats
from comove.preparation import SeriesSpec, prepare
from comove.results import Record

# The model is estimated on at most so many years, in so many iterations of the EM algorithm.
_YEARS, _ITERATIONS = 15, 30


class SetUp(NamedTuple):
    """Over how many months growth is measured, and how many factors and lags the model has."""

    span: int
    factors: int
    lags: int
    is_adjusted: bool = True  # for the calendar


SET_UPS = {
    "Factors, no calendar": SetUp(12, 2, 1, is_adjusted=False),
    "Factors, yearly growth": SetUp(12, 2, 1),
    "Factors, monthly growth": SetUp(1, 1, 3),
}


def halves(count: int) -> list[np.ndarray]:
    """Return two masks of the series that are late together: the even ones, and the odd ones."""
    is_even = np.arange(count) % 2 == 0
    return [is_even, ~is_even]


def errors_in_year(task: tuple[pd.DataFrame, list[str | None], SetUp]) -> Record:
    """Return 100 times the errors of the logs in the last calendar year, by period and series.

    The calendar and seasonal effects and the model are estimated once, on the earlier years.
    """
    frame, countries, set_up = task
    year = dates.seasonal_period(frame.index, None)
    count = int(np.sum(frame.index.year == frame.index[-1].year))
    logs = np.log(frame.where(frame > 0))
    if set_up.is_adjusted:
        for name, country in zip(frame, countries, strict=True):
            logs[name] -= _effects(
                frame[name].dropna(), country, count, with_season=set_up.span == 1
            )
    growth = logs.diff(min(set_up.span, year)).to_numpy()[-_YEARS * year - count :]
    known = growth[:-count]
    z = (growth - np.nanmean(known, axis=0)) / np.nanstd(known, axis=0)

    def model(values: Floats) -> DynamicFactorMQ:
        return DynamicFactorMQ(
            values,
            factors=1,
            factor_multiplicities=min(set_up.factors, frame.shape[1] - 1),
            factor_orders=set_up.lags,
            standardize=False,
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # It warns that the iterations have run out.
        estimates = model(z[:-count]).fit(maxiter=_ITERATIONS, disp=False, return_params=True)
    errors = np.full((count, z.shape[1]), np.nan)
    for row, size in enumerate(range(len(known) + 1, len(z) + 1)):
        for late in halves(z.shape[1]):
            ragged = z[size - 3 * year : size].copy()  # The filter has forgotten older periods.
            ragged[-1, late] = np.nan
            filtered = model(ragged).filter(estimates, return_ssm=True)
            expected = filtered.design[..., 0] @ filtered.filtered_state[:, -1]
            errors[row, late] = (z[size - 1] - expected)[late]
    errors *= np.nanstd(known, axis=0)
    return {"errors": 100 * errors.ravel()}


def _effects(series: pd.Series, country: str | None, count: int, with_season: bool) -> pd.Series:
    """Return the logs' calendar and seasonal effects, as estimated `count` periods earlier.

    Outliers are left out, since a shock that many series share is what the model should see.
    """
    year = dates.seasonal_period(series.index, None)
    past = series.iloc[:-count]
    prepared = prepare(past.to_numpy(), past.index, SeriesSpec(year, country), log=True)
    effects = prepared.effects
    calendar = replace(effects, sizes=effects.sizes * np.isin(effects.kinds, "calendar"))
    ahead = replace(prepared, effects=calendar).ahead(series.index[-count:])
    pattern = np.r_[calendar.total, ahead]
    if with_season:
        season = STL(prepared.series, year, seasonal=11).fit().seasonal
        pattern += np.r_[season, season[-year:][:count]]
    return pd.Series(pattern, series.index)
