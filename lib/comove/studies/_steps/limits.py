"""The limits that `comove.forecast` would have given at each origin of a backtest."""

from collections.abc import Sequence
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from comove import forecasting as f
from comove._base import dates
from comove._base.series import Floats
from comove._compute.parallel import parallel_map
from comove.preparation import logs_suit
from comove.results import Record, Study, Unit, look_up
from comove.studies._steps import backtests


class _Job(NamedTuple):
    task: f.Task
    horizons: tuple[int, ...]
    levels: list[float]


def limits_of(tests: list[f.Plan], levels: list[float], n_jobs: int | None) -> list[Floats]:
    """Return each test's forecasts and limits, by origin, horizon and quantity.

    The quantities are the forecast, and then the lower and the upper limit for each level.
    """
    jobs = [_Job(test.tasks[0], test.horizons, levels) for test in tests]
    if isinstance(jobs[0].task.model, f.Auto):
        units = [
            Unit(f"{job.task.data.columns[0]} to {job.task.data.index[-1]}", job) for job in jobs
        ]
        records = look_up(_AUTO, units, n_jobs)
        return [
            outcomes(job.task, job.horizons)[..., None] - np.array(record["distances"])
            for job, record in zip(jobs, records, strict=True)
        ]
    walks = backtests.walks_of([_with_its_past(test) for test in tests], n_jobs)
    return [_measured(job, *pair) for job, pair in zip(jobs, walks, strict=True)]


def outcomes(task: f.Task, horizons: Sequence[int]) -> Floats:
    """Return what happened, by origin and horizon, with NaN beyond the series' end."""
    return backtests.outcomes(task, task.sizes)[:, np.subtract(horizons, 1), 0]


def _quantities(band: f.Band, job: _Job) -> Floats:
    limits = [limit for level in job.levels for limit in band.limits(level)]
    return np.column_stack([band.path, *limits])[np.subtract(job.horizons, 1)]


def _of_auto(job: _Job) -> Record:
    """Return how far each outcome lay above the forecast and the limits."""
    task = job.task
    model = deepcopy(task.model)
    assert isinstance(model, f.Auto)
    found: list[Floats] = []
    for size in task.sizes:
        past = task.data.rows(slice(size)).to_frame()
        model = model.update(past) if found else model.fit(past)
        (band,) = f.bands_of(model, task.horizon)
        found.append(_quantities(band, job))
    return {"distances": outcomes(task, job.horizons)[..., None] - np.array(found)}


def _compute(jobs: Sequence[_Job], n_jobs: int | None) -> list[Record]:
    return parallel_map(_of_auto, jobs, n_jobs=n_jobs, description="Intervals", cached=True)


def _with_its_past(test: f.Plan) -> f.Plan:
    """Put the forecasts on which the first interval rests before a test's own."""
    (task,) = test.tasks
    training = task.data.rows(slice(task.sizes[0]))
    past = f.recent_past(task.model, training, task.horizon)
    # Its latest forecasts reach into the test, where later intervals learn their errors.
    return f.Plan([past._replace(data=task.data), task], test.horizons)


def _measured(job: _Job, before: f.Walk, during: f.Walk) -> Floats:
    data = job.task.data
    (y,) = data.series
    first = during.sizes[0]
    sizes = range(first - len(before.sizes), during.sizes[-1] + 1)
    past = np.vstack([before.paths[..., 0], during.paths[..., 0]])
    log = logs_suit(y[:first], dates.seasonal_period(data.index, None, default=1))
    bands = [
        f.measured_band(y[:size], sizes, past, past[sizes.index(size)], log)
        for size in during.sizes
    ]
    return np.array([_quantities(band, job) for band in bands])


_AUTO = Study("auto-intervals", _compute, digits=4, tolerance=3e-3)
