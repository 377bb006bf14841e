"""Forecasts with intervals, in one call."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import check_levels, one_of, true_or_false, whole_number
from comove._base.errors import InputError, naming
from comove._base.notices import Notice, about, carries_notices, notify
from comove._base.series import Checked, Data, check_gappy
from comove._compute.parallel import parallel_map
from comove.forecasting._model import Forecaster, check_forecaster, is_univariate
from comove.forecasting.calls.by_name import BY_NAME
from comove.forecasting.calls.open_days import OpenDays, by_open_days, dated_like, on_every_day
from comove.forecasting.calls.panel import forecast_panel, nothing_to_fill
from comove.forecasting.calls.settings import with_specs
from comove.forecasting.calls.task import ForecastTask, Outcome, attempt
from comove.forecasting.intervals.totals import check_totals
from comove.forecasting.models.adjusted import PreparedModel
from comove.forecasting.panel.model import Panel
from comove.preparation import (
    Countries,
    Events,
    Prepared,
    SeriesSpec,
    check_fillable,
    check_specs,
    event_mask,
    listed,
    period_or_one,
    tell_of_gaps,
)

_LONGEST_HORIZON = 10_000


class Request(NamedTuple):
    """What is asked of every series. A `horizon` of None asks for the end of the frame."""

    horizon: int | None
    levels: list[float]
    skip_failures: bool
    per: str | None = None
    how: str = "sum"


@carries_notices
def forecast(
    frame: Data,
    horizon: int = 12,
    model: str | Forecaster = "auto",
    level: float | Iterable[float] | None = (80, 95),
    country: Countries = None,
    *,
    period: int | None = None,
    skip_failures: bool = False,
    n_jobs: int | None = 1,
    events: Events = None,
    regressors: Data = None,
    adjusted: bool | None = None,
    per: str | None = None,
    how: str = "sum",
) -> pd.DataFrame:
    """Forecast one or more series, with intervals from the model's own recent errors.

    ``"auto"`` takes its errors from its members' fits. Any other model forecasts the last 24
    periods again, each from 1 to `horizon` steps before it. Errors are relative where logarithms
    suit the series. A series that has always been positive gets positive forecasts and limits, and
    one that has never been negative gets none below zero. A forecast that explodes has a notice.

    Parameters
    ----------
    frame : DataFrame, Series or array, shape (N,) or (N, M)
        Evenly spaced, oldest first. A series may start late or end early, unless the model takes
        all of them together. Each is forecast from its own last value. Gaps inside a series are
        filled from its level and season, with a notice. A day of the week on which a daily series
        never has a value is closed: it gets no forecast, and does not count in `horizon`.
    horizon : int
        How many of the data's periods.
    model : str or Forecaster
        ``"auto"`` is `comove.forecasting.Auto`. It, ``"regarima"`` and ``"ssa-ensemble"`` choose
        logarithms and remove calendar effects and outliers. So does ``"x13"``, in its own way.
        ``"airline"``, ``"arima"``, ``"ets"``, ``"ar"``, ``"ssa"``, ``"naive"`` and
        ``"seasonal-naive"`` take each series as it is, and ``"mssa"``, ``"tsica"``,
        ``"components"`` and ``"var"`` take all of them together. Given a `country` or `regressors`,
        these forecast what is left without those effects. For other settings, pass a model itself.
        ``"panel"`` is ``"auto"`` helped by the other series, where they lead or have later values:
        see `comove.forecasting.Panel`, and `comove.nowcast` for what it adds to ``attrs``.
    level : float or list of float, optional
        The intervals' coverage in per cent. None gives no intervals, which is much faster for any
        model but ``"auto"``.
    country : str or dict, optional
        Whose public holidays to count: an ISO code such as ``"DE"`` or ``"GB-ENG"``, or a code for
        each series by its name.
    period : int, optional
        The length of the season; by default from the dates. Data without dates have none. Like
        `country`, it reaches a model object that has not set its own, and must not contradict one
        that has.
    skip_failures : bool
        Leave out a series that cannot be forecast, with a notice, instead of raising an error.
    n_jobs : int or None
        Processes, one series to each; -1 for every core, or None to follow ``COMOVE_JOBS``.
    events : str or list of str, optional
        Periods from which nothing is learnt, such as a strike: ``"2022-10"``, ``"2022Q4"``,
        ``"2020"``, or a range with both its ends, ``"2020-03/2020-06"``. They apply to all series.
    regressors : DataFrame or Series, optional
        Causes whose future is known or assumed, such as prices or promotions. They need a value for
        every period of the series and of the forecast, matched by date or else by row. Their
        effects are linear, in logarithms if those suit. The limits take their future as certain.
    adjusted : bool, optional
        True if the series are seasonally adjusted, so that no season or calendar is modelled. False
        insists on a season. By default ``"auto"`` tests each series, and other models assume one.
        ``"x13"`` refuses True, and any `period` but that of the dates.
    per : {"month", "quarter", "year"}, optional
        Give one row for each of these, with limits of its own. One that has begun includes what is
        observed of it, and one that the horizon does not complete is left out. A week belongs to
        the one that holds most of it.
    how : {"sum", "mean"}
        What `per` gives: the sum for sales, say, and the mean for an index.

    Returns
    -------
    DataFrame
        One row per ``series`` and ``period``, with the ``forecast`` and limits such as ``lo80`` and
        ``hi80``. If a series is too short to show any error, those are NaN, with a notice.
        ``attrs["notices"]`` holds each `comove.Notice`. ``attrs["summary"]`` says why each forecast
        is what it is: for each series, a dict with a sentence on its ``transformation``,
        ``season``, ``calendar``, ``regressors``, ``events``, ``outliers`` and ``members``.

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
    if isinstance(model, str):
        model = one_of("model", model, BY_NAME)
    else:
        model = check_forecaster("model", model)
    steps = whole_number("horizon", horizon, 1, _LONGEST_HORIZON)
    skip_failures = true_or_false("skip_failures", skip_failures)
    request = Request(steps, check_levels(level), skip_failures, per, how)
    options = {"country": country, "events": events, "regressors": regressors, "adjusted": adjusted}
    table, _ = run_request(frame, model, request, n_jobs, period=period, **options)
    return table


def run_request(
    frame: Data, model: str | Forecaster, request: Request, n_jobs: int | None, **options: Any
) -> tuple[pd.DataFrame, dict[Hashable, Prepared]]:
    """Return the table of `forecast` or `nowcast`, and `Auto`'s preparation of each series.

    The `options` are those of `check_specs`.
    """
    options["events"] = listed(options["events"])
    options["regressors"] = on_every_day(options["regressors"])
    has_countries = isinstance(getattr(model, "country", None), Mapping | pd.Series)
    if isinstance(model, PreparedModel) and has_countries and options["country"] is None:
        model = copy(model)  # Each task's copy gets the country of its own series.
        options["country"], model.country = model.country, None
    example = BY_NAME[model](1, 1) if isinstance(model, str) else model
    is_panel = isinstance(example, Panel)
    is_alone = is_univariate(example)

    tasks: list[ForecastTask] = []
    groups = by_open_days(frame, may_split=is_alone and not is_panel)
    for group in groups:
        data = _usable_series(group.data, request.skip_failures)
        tasks += _tasks(model, is_alone, data, group, request, options)
    for event in options["events"]:
        if not any(event_mask([event], task.data.index).any() for task in tasks):
            text = f"The event {event!r} is outside the data, and changes nothing."
            notify(Notice(f"{text} For one that is still to come, use a regressor.", "ignored"))

    attrs: dict[str, Any] = {}
    if is_panel:
        tasks, results, attrs = forecast_panel(tasks, data.index, request.horizon is None, n_jobs)
    else:
        results = parallel_map(attempt, tasks, n_jobs=n_jobs, description="Forecasts")
    table = _gather(tasks, results) if tasks else nothing_to_fill(data.index, request.levels)
    table.attrs |= attrs
    if groups[0].index_given is not None and request.per is None and tasks:
        table["period"] = dated_like(table["period"], groups[0].index_given)
    prepared = {
        task.data.columns[0]: result.fit.prepared
        for task, result in zip(tasks, results, strict=True)
        if isinstance(result, Outcome) and result.fit
    }
    return table, prepared


def _usable_series(data: Data, skip_failures: bool) -> Checked:
    """Check the series, once. Those that no model could take are refused or, if asked, left out."""
    refused: list[tuple[Hashable, InputError]] = []

    def leave_out(name: Hashable, error: InputError) -> None:
        if not skip_failures:
            raise error
        refused.append((name, error))

    checked = check_gappy(data, leave_out)
    kept = []
    for column, name in enumerate(checked.columns):
        try:
            _check_enough(checked, column)
        except InputError as error:
            leave_out(name, error)
        else:
            kept.append(column)
    if not kept:
        _, first_error = refused[0]
        raise first_error
    for name, reason in refused:
        notify(Notice(f"No forecast. {reason}", "left out", name))
    return checked.select(kept)


def _check_enough(data: Checked, column: int) -> None:
    y = data.series[column]
    if len(y) < 2:
        raise InputError(f"{data.describe(column)} has one observation: add earlier ones.")
    with naming(data.describe(column)):
        check_fillable(y)


def _tasks(
    model: str | Forecaster,
    is_alone: bool,
    data: Checked,
    group: OpenDays,
    request: Request,
    options: dict[str, Any],
) -> Iterator[ForecastTask]:
    """Yield a task for each series, or one for all of them."""
    named = data.named()
    totals = check_totals(request.per, request.how, data.index)
    period = options["period"]
    if group.closed:
        what = f"has no value on any {' or '.join(group.closed)}, so those days get no forecast."
        notify(*(about(name, "assumed", what) for name in named.columns))
        period = period or 7 - len(group.closed)
    if isinstance(model, str):
        period = period_or_one(data.index, period)
    # A model object may have a period of its own, which that of the dates must not contradict.
    is_period_given = period is not None
    period = dates.seasonal_period(data.index, period, default=1)
    options = {**options, "period": period}
    specs = check_specs(named.columns, data.index, **options)
    tell_of_gaps(data, event_mask(specs[0].events, data.index))

    def task(series: Checked, own: list[SeriesSpec], subject: str) -> ForecastTask:
        season = 1 if own[0].adjusted else period
        bare = BY_NAME[model](len(series.index), season) if isinstance(model, str) else model
        told = with_specs(bare, series, own, is_period_given)
        wanted = (request.horizon or 1, request.levels, totals, request.skip_failures)
        return ForecastTask(told, series, own, subject, *wanted)

    if is_alone:
        for column, spec in enumerate(specs):
            yield task(named.alone(column), [spec], "" if data.is_flat else data.describe(column))
    else:
        # Gaps will be filled, but a late start or an early end is refused.
        replace(data, series=tuple(map(np.nan_to_num, data.series))).require_whole()
        yield task(named, specs, "")


def _gather(tasks: list[ForecastTask], results: list[Outcome | str]) -> pd.DataFrame:
    """Join the tasks' tables, and tell of those that have none."""
    outcomes = [result for result in results if not isinstance(result, str)]
    if not outcomes:
        raise InputError(f"No series can be forecast. {results[0]}" if results[1:] else results[0])
    for task, result in zip(tasks, results, strict=True):
        if isinstance(result, str):
            notify(Notice(f"No forecast. {result}", "left out", task.data.columns[0]))
        else:
            notify(*result.notices)
    table = pd.concat([outcome.table for outcome in outcomes], ignore_index=True)
    lacks_limits = table.iloc[:, 3:].isna().any(axis=1)
    what = "has no intervals: the model could not forecast any of its past values."
    for name in table.loc[lacks_limits, "series"].unique():
        notify(about(name, "no intervals", what))
    table.attrs["summary"] = {k: v for outcome in outcomes for k, v in outcome.summaries.items()}
    return table
