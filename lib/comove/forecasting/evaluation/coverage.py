"""The predictive distributions that `comove.forecast` would have given during a backtest."""

from collections.abc import Iterator
from copy import deepcopy

import numpy as np

from comove._base import dates
from comove.forecasting._model import fit_to
from comove.forecasting.auto.model import Auto
from comove.forecasting.evaluation.rolling import RollingTask, roll
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.forecasting.intervals.empirical import (
    empirical_distribution,
    errors_are_relative,
    recent_past,
)
from comove.preparation import SeriesSpec


def rolling_distributions(task: RollingTask) -> Iterator[PredictiveDistribution]:
    """Yield one for each origin of a single series' backtest, from the errors known by then."""
    first = task.sizes[0]
    if isinstance(task.model, Auto):
        model = deepcopy(task.model)
        for size in task.sizes:
            fit_to(model, task.data.rows(slice(size)), keep=size > first)
            yield model._fits[0].distribution(task.horizon)
        return
    training = task.data.rows(slice(first))
    before = roll(recent_past(task.model, training, task.horizon))
    sizes = range(first - len(before.sizes), task.sizes.stop)
    paths = np.vstack([before.paths, roll(task).paths])[..., 0]
    (y,) = task.data.series
    spec = SeriesSpec(dates.seasonal_period(training.index, None, default=1))
    log = errors_are_relative(y[:first], training.index, spec)
    for size in task.sizes:
        yield empirical_distribution(y[:size], sizes, paths, paths[sizes.index(size)], log)
