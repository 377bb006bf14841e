"""Backtests of one series at a time, cached."""

from collections.abc import Hashable, Iterable, Mapping

import pandas as pd

from comove._base.parallel import parallel_map
from comove.forecasting import Forecaster
from comove.forecasting._backtest import collect, plan
from comove.forecasting._origins import walk
from comove.studies._named import are_ours


def forecasts(
    frame: pd.DataFrame,
    models: Mapping[Hashable, Forecaster],
    test_size: int,
    horizons: Iterable[int],
    n_jobs: int | None,
) -> pd.DataFrame:
    """Return `Backtest.forecasts`. A failure on one series costs the others nothing."""
    whole, steps = plan(frame, models, test_size, horizons)
    plans = [plan(y, models, test_size, steps) for _, y in pd.DataFrame(whole[0].data).items()]
    tasks = [task for group, _ in plans for task in group]
    cached = are_ours(models.values())
    walks = iter(parallel_map(walk, tasks, n_jobs=n_jobs, description="Backtest", cached=cached))
    tests = [collect(group, [next(walks) for _ in group], steps) for group, steps in plans]
    return pd.concat([test.forecasts for test in tests], ignore_index=True)
