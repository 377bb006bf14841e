"""One model's share of `comove.forecast`: fit it, and tabulate its predictive distributions."""

from collections.abc import Hashable
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.errors import FitError, InputError, naming
from comove._base.notices import Notice, about
from comove._base.series import Checked, Floats
from comove.forecasting._model import Forecaster, fit_to, paths_of
from comove.forecasting.auto.fit import AutoFit
from comove.forecasting.auto.model import Auto, RegARIMA
from comove.forecasting.evaluation.rolling import roll
from comove.forecasting.intervals.bounds import explodes, keeping_sign
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.forecasting.intervals.empirical import (
    FLOOR,
    empirical_distribution,
    errors_are_relative,
    recent_past,
)
from comove.forecasting.intervals.totals import Totals, total_rows
from comove.forecasting.models.adjusted import PreparedModel
from comove.preparation import (
    SeriesSpec,
    describe_events,
    event_mask,
    fill,
    seasonal_length,
    summarise,
    without_events,
)


class ForecastTask(NamedTuple):
    """One series or, for a multivariate model, all of them. They may have gaps.

    An error names the `subject`, if there is one.
    """

    model: Forecaster
    data: Checked
    specs: list[SeriesSpec]
    subject: str
    horizon: int
    levels: list[float]
    totals: Totals | None
    skip_failures: bool

    @property
    def is_event(self) -> np.ndarray:
        """For each period, whether it is an event."""
        return event_mask(self.specs[0].events, self.data.index)

    def filled(self, column: int) -> Floats:
        """Return a series with its gaps and events filled from its other values."""
        y = without_events(self.data.series[column], self.is_event)
        return fill(y, self.specs[column].period)


class Outcome(NamedTuple):
    """A task's rows of the table, its summary of each series, and its notices."""

    table: pd.DataFrame
    summaries: dict[Hashable, dict[str, str]]
    notices: list[Notice]
    fit: AutoFit | None  # if the model is Auto


def attempt(task: ForecastTask) -> Outcome | str:
    """Return a task's outcome or, if failures are skipped, the reason that it has none."""
    try:
        with naming(task.subject) if task.subject else nullcontext():
            return _run(task)
    except (FitError, ValueError, ArithmeticError) as error:
        if not task.skip_failures:
            raise
        is_named = isinstance(error, InputError | FitError)
        return str(error) if is_named else f"{task.subject}: {error}"


def rows_of(task: ForecastTask, column: int, distribution: PredictiveDistribution) -> pd.DataFrame:
    """Return the table's rows for one of a task's series."""
    index = dates.extend(task.data.index, task.horizon + 1)
    if task.totals:
        y = task.data.series[column]
        whole = np.where(np.isnan(y), task.filled(column), y)
        rows = total_rows(task.totals, whole, index, distribution, task.levels)
    else:
        rows = pd.DataFrame(
            {"period": index[-task.horizon - 1 : -1], "forecast": distribution.path}
        )
        for level in task.levels:
            rows[f"lo{level:g}"], rows[f"hi{level:g}"] = distribution.limits(level)
    rows.insert(0, "series", [task.data.columns[column]] * len(rows))
    return rows


def _run(task: ForecastTask) -> Outcome:
    model = deepcopy(task.model)
    names = task.data.columns
    fit = None
    if isinstance(model, Auto):
        fit_to(model, task.data)
        (fit,) = model._fits
        distributions = [fit.distribution(task.horizon)]
        notices = [about(names[0], kind, what) for kind, what in fit.cautions()]
    else:
        distributions, notices = _from_past_errors(task, model)
    blocks = [rows_of(task, *numbered) for numbered in enumerate(distributions)]
    summaries = {name: _summary(task, model, column) for column, name in enumerate(names)}
    return Outcome(pd.concat(blocks), summaries, notices, fit)


def _from_past_errors(
    task: ForecastTask, model: Forecaster
) -> tuple[list[PredictiveDistribution], list[Notice]]:
    """Fit a model up to the last period that is no event, and measure its errors before that."""
    is_event = task.is_event
    skipped = int(np.argmin(is_event[::-1]))
    span = slice(len(is_event) - skipped)
    filled = tuple(map(task.filled, range(len(task.specs))))
    data = replace(task.data, series=filled).rows(span)
    steps = skipped + task.horizon
    fit_to(model, data.rows(slice(None)))
    paths = paths_of(model, steps, data)
    past = roll(recent_past(task.model, data, steps)) if task.levels else None

    distributions = []
    notices = _if_short(model, data) if isinstance(model, RegARIMA) else []
    for column, (name, y) in enumerate(zip(data.columns, data.series, strict=True)):
        path = paths[:, column]
        if past is None:
            unknown = np.full(steps, np.nan)
            distribution = PredictiveDistribution(path, unknown, unknown, False, y, FLOOR)
        else:
            # A filled value knows its future, so it is neither an origin nor an outcome.
            observed = np.where(is_event, np.nan, task.data.series[column])[span]
            is_filled = np.isnan(observed[np.array(past.sizes, dtype=int) - 1])
            earlier = np.where(is_filled[:, None], np.nan, past.paths[..., column])
            log = errors_are_relative(observed, data.index, task.specs[column])
            distribution = empirical_distribution(observed, past.sizes, earlier, path, log)
        bounded = keeping_sign(path, y, FLOOR)
        if explodes(y, path):
            extreme = path[np.abs(path - y.mean()).argmax()]
            reach = f"reaches {extreme:.3g}, from a past of {y.min():.3g} to {y.max():.3g}"
            what = f"has a forecast that explodes: it {reach}. Do not use it; try the model auto."
            notices.append(about(name, "explodes", what))
        elif y.min() > 0 and (bounded != path).any():
            what = "has always been positive, and the model's forecast is not: it is held above 0."
            notices.append(about(name, "odd", what))
        distributions.append(replace(distribution, path=bounded).from_step(skipped))
    return distributions, notices


def _if_short(model: RegARIMA, data: Checked) -> list[Notice]:
    """Return a notice if a series is too short for `RegARIMA`'s seasonal models."""
    (prepared,) = model._prepared
    spec = prepared.spec
    length, needed = len(data.index), seasonal_length(spec.period)
    if spec.period == 1 or spec.adjusted or length >= needed:
        return []
    instead = "repeats its last season" if prepared.period > 1 else "ignores the season"
    what = f"has {length} observations, and a seasonal model needs {needed}"
    return [about(data.columns[0], "short series", f"{what}: its forecast {instead}.")]


def _summary(task: ForecastTask, model: Forecaster, column: int) -> dict[str, str]:
    """Return a sentence for each step of a model that has been fitted."""
    index = task.data.index
    if not isinstance(model, PreparedModel):
        return {
            "transformation": "None: the model gets the series as it is.",
            "season": "As the model has it.",
            "calendar": "Not removed beforehand.",
            "regressors": "None.",
            "events": describe_events(task.is_event, index),
            "outliers": "Not removed beforehand.",
            "members": f"{type(model).__name__} alone.",
        }
    summary = summarise(model._prepared[column], index) | {"members": model._members(column)}
    if not isinstance(model, Auto | RegARIMA):
        summary["season"] = "As the model has it."
    return summary
