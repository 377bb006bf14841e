"""Backtests as the studies ask for them: of a panel or of each series, cached or stored."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np
import pandas as pd

from comove._base.series import Floats, check_table
from comove.forecasting import (
    ETS,
    AutoARIMA,
    Backtest,
    Forecaster,
    Naive,
    Plan,
    Problem,
    RollingForecasts,
    RollingTask,
    SeasonalNaive,
    collect,
    plan,
    run_plans,
)
from comove.results import Record, Study, Unit, look_up

Models = Mapping[Hashable, Forecaster]

_ORIGINS_PER_STRAY = 16


class _FittedOnDemand(Mapping[Hashable, Forecaster | None]):
    """Each model as first fitted. A stored backtest has none, so they are fitted if asked for."""

    def __init__(self, planned: Plan, n_jobs: int | None) -> None:
        self._tasks = {task.name: task for task in planned.tasks}
        self._n_jobs = n_jobs

    def __getitem__(self, name: Hashable) -> Forecaster | None:
        return self._fitted[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._tasks)

    def __len__(self) -> int:
        return len(self._tasks)

    @cached_property
    def _fitted(self) -> dict[Hashable, Forecaster | None]:
        tasks = [task._replace(sizes=task.sizes[:1]) for task in self._tasks.values()]
        (rolled,) = run_plans([Plan(tasks, ())], self._n_jobs)
        return {name: done.first for name, done in zip(self._tasks, rolled, strict=True)}


def backtest_panel(
    frame: pd.DataFrame, models: Models, test_size: int, horizons: Iterable[int], n_jobs: int | None
) -> Backtest:
    """Return what `comove.forecasting.backtest` does, from stored errors where there are some."""
    planned = plan(check_table(frame, in_time=True), models, test_size, horizons)
    (rolled,) = rolling_forecasts([planned], n_jobs, _PANELS)
    test = collect(planned, rolled)
    if any(done.first is None and not np.isnan(done.paths).all() for done in rolled):
        return replace(test, models=_FittedOnDemand(planned, n_jobs))
    return test


def plan_each(
    frame: pd.DataFrame, models: Models, test_size: int, horizons: Iterable[int]
) -> list[Plan]:
    """Plan a backtest for each series, so that a failure on one costs the others nothing."""
    data = check_table(frame, in_time=True).named()
    steps = plan(data, models, test_size, horizons).horizons
    return [plan(data.alone(i), models, test_size, steps) for i in range(len(data.series))]


def backtest_each(
    frame: pd.DataFrame, models: Models, test_size: int, horizons: Iterable[int], n_jobs: int | None
) -> pd.DataFrame:
    """Return the `Backtest.forecasts` of `plan_each`, in one table."""
    plans = plan_each(frame, models, test_size, horizons)
    tests = map(collect, plans, rolling_forecasts(plans, n_jobs))
    return pd.concat([test.forecasts for test in tests], ignore_index=True)


def rolling_forecasts(
    plans: Sequence[Plan], n_jobs: int | None, study: Study | None = None
) -> list[list[RollingForecasts]]:
    """Return what `run_plans` does, from stored errors where there are some."""
    tasks = [task for each in plans for task in each.tasks]
    records = look_up(study or _SERIES, list(map(_unit, tasks)), n_jobs)
    rolled = map(_from_record, tasks, records)
    return [list(islice(rolled, len(each.tasks))) for each in plans]


def _unit(task: RollingTask) -> Unit:
    # A naive forecast costs nothing, and storing its errors would republish the series.
    if isinstance(task.model, Naive | SeasonalNaive):
        return Unit(None, task)
    series = ", ".join(map(str, task.data.columns))
    return Unit(f"{series} to {task.data.index[-1]}: {task.name}", task, task.model)


def _compute(tasks: Sequence[RollingTask], n_jobs: int | None) -> list[Record]:
    (rolled,) = run_plans([Plan(list(tasks), ())], n_jobs)
    return [
        {
            # A flat list for each origin takes less room in the file.
            "errors": [each.ravel() for each in outcomes(task, done.sizes) - done.paths],
            "problems": done.problems,
            "_rolled": done,
        }
        for task, done in zip(tasks, rolled, strict=True)
    ]


def _from_record(task: RollingTask, record: Record) -> RollingForecasts:
    """Return the forecasts. Stored ones lack their model, and any beyond the data's end."""
    if "_rolled" in record:
        return record["_rolled"]
    sizes = task.sizes[len(task.sizes) - len(record["errors"]) :]
    actual = outcomes(task, sizes)
    paths = actual - np.reshape(record["errors"], actual.shape)
    return RollingForecasts(
        sizes, paths, None, [Problem(*problem) for problem in record["problems"]]
    )


def outcomes(task: RollingTask, sizes: range) -> Floats:
    """Return what happened, by origin, step and series, with NaN beyond the data's end."""
    values = np.column_stack(task.data.series)
    beyond = np.full((task.horizon, values.shape[1]), np.nan)
    periods = np.array(sizes, dtype=int)[:, None] + np.arange(task.horizon)
    return np.vstack([values, beyond])[periods]


def _errors_alone(stored: Record, fresh: Record) -> tuple[Record, Record]:
    """Compare only the errors: a failed fit shows as NaN, and a warning's wording may change."""
    return {"errors": stored["errors"]}, {"errors": fresh["errors"]}


def _stray_origins(task: RollingTask) -> int:
    """Return at how many origins another processor may reach another local maximum likelihood."""
    model = task.model
    while hasattr(model, "model"):
        model = model.model
    is_multimodal = isinstance(model, ETS | AutoARIMA)
    return len(task.sizes) // _ORIGINS_PER_STRAY if is_multimodal else 0


_PANELS = Study(
    "panel-backtests",
    _compute,
    digits=5,
    tolerance=1e-3,
    comparable=_errors_alone,
    strays=_stray_origins,
)
_SERIES = replace(_PANELS, name="series-backtests", draws=4)
