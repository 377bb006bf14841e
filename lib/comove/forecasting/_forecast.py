"""Forecasts with intervals, in one call."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import check_levels, one_of, true_or_false, whole_number
from comove._base.errors import FitError, InputError, naming
from comove._base.notices import Notice, carries_notices, notify
from comove._base.parallel import parallel_map
from comove._base.series import Checked, Data, Floats
from comove.forecasting._arguments import counts_holidays, usable_series, with_settings
from comove.forecasting._auto import Auto, RegARIMA, seasonal_length
from comove.forecasting._by_name import BY_NAME, WITH_HOLIDAYS, Setting
from comove.forecasting._intervals import bounds, recent_past
from comove.forecasting._model import EachSeries, Forecaster, check_forecaster, fit_to, paths_of
from comove.forecasting._origins import Walk, walk
from comove.preparation import LONGEST, check_country, fill_each, logs_suit

_LONGEST_HORIZON = 10_000


class _Job(NamedTuple):
    """One model's work: one series, or all of them for a model that takes them together."""

    model: Forecaster
    data: Checked
    was_missing: list[np.ndarray]
    future: pd.Index
    levels: list[float]
    period: int
    subject: str
    skip_failures: bool


@carries_notices
def forecast(
    frame: Data,
    horizon: int = 12,
    model: str | Forecaster = "auto",
    level: float | Iterable[float] | None = (80, 95),
    country: str | None = None,
    *,
    period: int | None = None,
    skip_failures: bool = False,
    n_jobs: int | None = 1,
) -> pd.DataFrame:
    """Forecast one or more series, with intervals from the model's own recent errors.

    The model forecasts the last 24 periods again, each from 1 to `horizon` steps before it. The
    root mean square of those errors, times Student's quantile, is the half-width of an interval.
    Errors are relative where logarithms suit the series. A series that is often zero and never
    negative gets no negative forecast or limit.

    Parameters
    ----------
    frame : DataFrame, Series or array, shape (N,) or (N, M)
        Evenly spaced, oldest first. A series may start late or end early, unless the model takes
        all of them together. Each is forecast from its own last value. Gaps inside a series are
        filled from its level and season, with a notice.
    horizon : int
        How many periods.
    model : str or Forecaster
        ``"auto"`` is `comove.forecasting.Auto`. ``"regarima"`` and ``"ssa-ensemble"`` are its two
        parts; these three choose logarithms and remove calendar effects and outliers. So does
        ``"x13"``, in its own way, and all four count the holidays of `country`. ``"airline"``,
        ``"arima"``, ``"ets"``, ``"ar"``, ``"ssa"``, ``"naive"`` and ``"seasonal-naive"`` take each
        series as it is, and ``"mssa"``, ``"tsica"`` and ``"components"`` take all of them together.
        For other settings, pass a model itself.
    level : float or list of float, optional
        The intervals' coverage in per cent. None gives no intervals, and is much faster.
    country : str, optional
        Whose public holidays to count: an ISO code such as ``"DE"`` or ``"GB-ENG"``.
    period : int, optional
        The length of the season; by default from the dates. Data without dates have none. Like
        `country`, it reaches a model object that has not set its own, and must not contradict one
        that has.
    skip_failures : bool
        Leave out a series that cannot be forecast, with a notice, instead of raising an error.
    n_jobs : int or None
        Processes, one series to each; -1 for every core, or None to follow ``COMOVE_JOBS``.

    Returns
    -------
    DataFrame
        One row per ``series`` and ``period``, with the ``forecast`` and limits such as ``lo80`` and
        ``hi80``. If a series is too short to show any error, those are NaN, with a notice.
        ``attrs["notices"]`` holds each `comove.Notice`.

    Examples
    --------
    >>> import pandas as pd
    >>> import comove as cm
    >>> years = pd.period_range("2001", periods=6, freq="Y")
    >>> sales = pd.Series([1, 3, 2, 4, 3, 5], years, name="Sales")
    >>> table = cm.forecast(sales, horizon=2, model="naive", level=80)
    >>> table.set_index(["series", "period"]).round(1).reset_index()
      series period  forecast  lo80  hi80
    0  Sales   2007       5.0   2.2   7.8
    1  Sales   2008       5.0   1.0   9.0
    """
    model = one_of("model", model, BY_NAME) if isinstance(model, str) else model
    skip_failures = true_or_false("skip_failures", skip_failures)
    steps = whole_number("horizon", horizon, 1, _LONGEST_HORIZON)
    levels = check_levels(level)
    gappy = usable_series(frame, skip_failures)
    country = check_country(country, gappy.index)
    known_season = dates.seasonal_period(gappy.index, period, default=0)
    season = known_season or 1
    if not isinstance(model, str):
        model = with_settings(check_forecaster("model", model), gappy, country, period)

    def model_for(length: int) -> Forecaster:
        setting = Setting(length, season, country)
        return BY_NAME[model](setting) if isinstance(model, str) else model

    example = model_for(len(gappy.index))
    if country and not counts_holidays(example):
        text = f"country has no effect on this model: it is for {', '.join(WITH_HOLIDAYS)}."
        notify(Notice(text, "ignored"))
    if not known_season and isinstance(model, str):
        text = "The index tells no season, so none is modelled: give period if there is one."
        notify(Notice(text, "assumed"))
    whole = fill_each(gappy, season)
    if isinstance(example, Auto | RegARIMA):
        _tell_of_short_series(whole, example.period or season)

    index = dates.extend(gappy.index, steps)
    jobs = []
    for columns, data, subject in _shares(whole, example):
        was_missing = [np.isnan(gappy.series[column]) for column in columns]
        end = whole.ends[columns[0]]
        future = index[end : end + steps]
        own = model_for(len(data.index))
        jobs.append(_Job(own, data, was_missing, future, levels, season, subject, skip_failures))
    return _gather(jobs, parallel_map(_attempt, jobs, n_jobs=n_jobs, description="Forecasts"))


def _tell_of_short_series(data: Checked, period: int) -> None:
    """Say which series are too short for the recommended models' seasonal ARIMA."""
    needed = seasonal_length(period)
    for column, y in enumerate(data.series):
        if period > 1 and 2 < len(y) < needed:
            instead = "repeats its last season" if len(y) >= period + 3 else "ignores the season"
            what = (
                f"has {len(y)} observations, and a seasonal model needs {needed}: its forecast "
                f"{instead}."
            )
            text = f"{data.describe(column)} {what}"
            notify(Notice(text, "short series", data.columns[column], f"It {what}"))


def _shares(data: Checked, model: Forecaster) -> Iterator[tuple[list[int], Checked, str]]:
    """Yield what each copy of the model gets: positions, series, and their name in an error."""
    named = data.named()
    if not isinstance(model, EachSeries | Auto | RegARIMA):
        data.require_whole()
        yield list(range(len(data.series))), named, ""
        return
    for column in range(len(data.series)):
        yield [column], named.alone(column), "" if data.is_flat else data.describe(column)


def _gather(jobs: list[_Job], results: list[pd.DataFrame | str]) -> pd.DataFrame:
    """Join the jobs' tables, and tell of those that have none."""
    tables = [result for result in results if not isinstance(result, str)]
    if not tables:
        raise InputError(f"No series can be forecast. {results[0]}" if results[1:] else results[0])
    for job, result in zip(jobs, results, strict=True):
        if isinstance(result, str):
            notify(Notice(f"No forecast. {result}", "left out", job.data.columns[0]))
    table = pd.concat(tables, ignore_index=True)
    lacks_limits = table.iloc[:, 3:].isna().any(axis=1)
    what = "has no intervals: the model could not forecast any of its past values."
    for name in table.loc[lacks_limits, "series"].unique():
        notify(Notice(f"{name!r} {what}", "no intervals", name, f"It {what}"))
    return table


def _attempt(job: _Job) -> pd.DataFrame | str:
    """Return a job's table or, if failures are skipped, the reason that it has none."""
    try:
        with naming(job.subject) if job.subject else nullcontext():
            return _run(job)
    except (FitError, ValueError, ArithmeticError) as error:
        if not job.skip_failures:
            raise
        return str(error) if isinstance(error, InputError | FitError) else f"{job.subject}: {error}"


def _run(job: _Job) -> pd.DataFrame:
    steps = len(job.future)
    model = deepcopy(job.model)
    fit_to(model, job.data.rows(slice(None)))
    paths = paths_of(model, steps, job.data)
    past = walk(recent_past(job.model, job.data, steps)) if job.levels else None
    blocks = []
    for column, y in enumerate(job.data.series):
        values = {"forecast": paths[:, column]}
        if past is not None:
            values |= _limits(job, column, past, paths[:, column])
        is_often_zero = y.min() == 0 and (y == 0).sum() > 1
        if is_often_zero:
            values = {key: np.maximum(value, 0) for key, value in values.items()}
        names = [job.data.columns[column]] * steps
        blocks.append(pd.DataFrame({"series": names, "period": job.future, **values}))
    return pd.concat(blocks)


def _limits(job: _Job, column: int, past: Walk, path: Floats) -> dict[str, Floats]:
    y = job.data.series[column]
    log = logs_suit(y[-LONGEST:], job.period)
    # A filled value knows its future, so it is neither an origin nor an outcome.
    was_missing = job.was_missing[column]
    origins = np.array(past.sizes, dtype=int) - 1
    fair_paths = np.where(was_missing[origins, None], np.nan, past.paths[..., column])
    observed = np.where(was_missing, np.nan, y)
    limits = {}
    for level in job.levels:
        low, high = bounds(observed, past.sizes, fair_paths, path, level, log)
        limits[f"lo{level:g}"] = low
        limits[f"hi{level:g}"] = high
    return limits
