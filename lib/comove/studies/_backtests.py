"""Cached backtests, as the studies ask for them: of a whole panel, or of each series alone."""

from collections.abc import Hashable, Iterable, Mapping

import pandas as pd

from comove._base.series import check_table
from comove.forecasting import Backtest, Forecaster, Plan, collect, plan, run_plans

Models = Mapping[Hashable, Forecaster]


def together(
    frame: pd.DataFrame, models: Models, test_size: int, horizons: Iterable[int], n_jobs: int | None
) -> Backtest:
    """Return what `comove.forecasting.backtest` does."""
    planned = plan(check_table(frame, in_time=True), models, test_size, horizons)
    (walks,) = run_plans([planned], n_jobs)
    return collect(planned, walks)


def plan_each(
    frame: pd.DataFrame, models: Models, test_size: int, horizons: Iterable[int]
) -> list[Plan]:
    """Plan a backtest for each series, so that a failure on one costs the others nothing."""
    data = check_table(frame, in_time=True).named()
    steps = plan(data, models, test_size, horizons).horizons
    return [plan(data.alone(i), models, test_size, steps) for i in range(len(data.series))]


def each_alone(
    frame: pd.DataFrame, models: Models, test_size: int, horizons: Iterable[int], n_jobs: int | None
) -> pd.DataFrame:
    """Return the `Backtest.forecasts` of `plan_each`, in one table."""
    plans = plan_each(frame, models, test_size, horizons)
    tests = map(collect, plans, run_plans(plans, n_jobs))
    return pd.concat([test.forecasts for test in tests], ignore_index=True)
