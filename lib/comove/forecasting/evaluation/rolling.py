"""Forecast with one model from each origin of a backtest."""

import warnings
from collections.abc import Hashable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from comove._base.errors import FitError, InputError, naming
from comove._base.series import Checked, Floats
from comove._compute.progress import counted
from comove.forecasting._model import Forecaster, fit_to, paths_of


class RollingTask(NamedTuple):
    """A model, the whole data, and the sizes of the samples that it is to see.

    If it `may_start_late`, the samples that are too short for the model are skipped.
    """

    name: Hashable
    model: Forecaster
    data: Checked
    sizes: range
    horizon: int
    may_start_late: bool = False


class Problem(NamedTuple):
    """A "failure" or a "warning" on the sample of this size."""

    size: int
    kind: str
    message: str


class RollingForecasts(NamedTuple):
    """The forecasts by origin, step and series, NaN where a fit failed, and what went wrong."""

    sizes: range
    paths: Floats
    first: Forecaster | None  # as first fitted
    problems: list[Problem]


def roll(task: RollingTask) -> RollingForecasts:
    """Fit at the first origin and update at each later one."""
    if not task.may_start_late:
        return _roll_from(task, task.sizes)
    for skipped in range(len(task.sizes)):
        try:
            return _roll_from(task, task.sizes[skipped:])
        except InputError:
            continue
    return _roll_from(task, range(0))


def _roll_from(task: RollingTask, sizes: range) -> RollingForecasts:
    model = deepcopy(task.model)
    first = None
    problems = []
    paths = np.full((len(sizes), task.horizon, len(task.data.series)), np.nan)
    # A task that may start late is one step of a forecast, and no job of its own.
    for row in range(len(sizes)) if task.may_start_late else counted("Origins", len(sizes)):
        size = sizes[row]
        past = task.data.rows(slice(size))
        with naming(f"Model {task.name!r}"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                fit_to(model, past, keep=first is not None)
                if first is None:
                    first = deepcopy(model)
                paths[row] = paths_of(model, task.horizon, past)
            except (FitError, ValueError, ArithmeticError) as error:
                # Settings that suit not even the first sample are a mistake, not a failed fit.
                if row == 0 and isinstance(error, InputError):
                    raise
                problems.append(Problem(size, "failure", str(error)))
        messages = sorted({str(warning.message) for warning in caught})
        problems += [Problem(size, "warning", message) for message in messages]
    return RollingForecasts(sizes, paths, first, problems)
