"""Forecasts with intervals, in one call."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import check_levels, one_of, true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.notices import Notice, about, carries_notices, notify
from comove._base.series import Checked, Data
from comove._compute.parallel import parallel_map
from comove.forecasting._model import Forecaster, check_forecaster
from comove.forecasting.auto.members import seasonal_length
from comove.forecasting.auto.model import RegARIMA
from comove.forecasting.calls.arguments import (
    Knowledge,
    counts_holidays,
    takes_each_alone,
    usable_series,
    without_events,
)
from comove.forecasting.calls.by_name import BY_NAME, WITH_HOLIDAYS
from comove.forecasting.calls.fitting import Job, Outcome, Request, attempt
from comove.forecasting.calls.open_days import Part, by_open_days, dated_like, on_every_day
from comove.forecasting.intervals.totals import check_totals
from comove.forecasting.panel.model import Panel
from comove.forecasting.panel.revision import nothing_to_fill, together
from comove.preparation import (
    Countries,
    Events,
    check_regressors,
    countries_of,
    event_mask,
    fill_each,
    listed,
)

_LONGEST_HORIZON = 10_000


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
        logarithms and remove calendar effects and outliers. So does ``"x13"``, in its own way, and
        all four count the holidays of `country`. ``"airline"``, ``"arima"``, ``"ets"``, ``"ar"``,
        ``"ssa"``, ``"naive"`` and ``"seasonal-naive"`` take each series as it is, and ``"mssa"``,
        ``"tsica"``, ``"components"`` and ``"var"``
        take all of them together. For other settings, pass a model
        itself.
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
    request = Request(
        steps, check_levels(level), None, true_or_false("skip_failures", skip_failures)
    )
    known = Knowledge(
        period=period,
        events=listed(events),
        regressors=check_regressors(on_every_day(regressors)),
        adjusted=None if adjusted is None else true_or_false("adjusted", adjusted),
    )
    return table_of(frame, model, country, known, request, per, how, n_jobs)


def table_of(
    frame: Data,
    model: str | Forecaster,
    country: Countries,
    known: Knowledge,
    request: Request,
    per: str | None,
    how: str,
    n_jobs: int | None,
) -> pd.DataFrame:
    """Do the work of `forecast` and of `nowcast`, once their plain arguments are checked."""
    example = known.model(model, request.horizon, None)
    is_panel = isinstance(example, Panel)

    jobs: list[Job] = []
    parts = by_open_days(frame, may_split=takes_each_alone(example) and not is_panel)
    for part in parts:
        gappy = usable_series(part.data, request.skip_failures)
        request = request._replace(totals=check_totals(per, how, gappy.index))
        jobs += _jobs(model, gappy, _for_part(known, part, gappy, model), country, request)
    if country is not None and not counts_holidays(example):
        text = f"country has no effect on this model: it is for {', '.join(WITH_HOLIDAYS)}."
        notify(Notice(text, "ignored"))
    _tell_of_idle_events(known.events, jobs)

    if is_panel:
        done = together(jobs, gappy.index, n_jobs)
        if not done.jobs:
            return nothing_to_fill(gappy.index, request.levels)
        table = _gather(done.jobs, done.results)
        table.attrs |= done.attrs
    else:
        table = _gather(jobs, parallel_map(attempt, jobs, n_jobs=n_jobs, description="Forecasts"))
    if parts[0].index_given is not None and per is None:
        table["period"] = dated_like(table["period"], parts[0].index_given)
    return table


def _for_part(known: Knowledge, part: Part, data: Checked, model: str | Forecaster) -> Knowledge:
    """Settle the length of the season, and tell what was assumed."""
    if part.closed:
        for name in data.named().columns:
            what = f"has no value on any {' or '.join(part.closed)}, so those days get no forecast."
            notify(about(name, "assumed", what))
        known = known._replace(period=known.period or 7 - len(part.closed))
    season = dates.seasonal_period(data.index, known.period, default=0)
    if not season and isinstance(model, str):
        text = "The index tells no season, so none is modelled: give period if there is one."
        notify(Notice(text, "assumed"))
    return known._replace(season=season or 1)


def _jobs(
    model: str | Forecaster, gappy: Checked, known: Knowledge, country: Countries, request: Request
) -> Iterator[Job]:
    """Yield what each copy of the model gets."""
    named = gappy.named()
    codes = countries_of(country, named.columns, named.index)
    is_event = event_mask(known.events, named.index)
    whole = fill_each(without_events(gappy, is_event), known.season, is_event)
    guessed = replace(named, series=whole.series)

    everything = list(range(len(named.series)))
    is_alone = takes_each_alone(known.model(model, len(named.index), None))
    if not is_alone:
        whole.require_whole()
    for columns in [[column] for column in everything] if is_alone else [everything]:
        first = columns[0]
        data = guessed.alone(first) if is_alone else guessed
        own = known.model(model, len(data.index), _one_country(codes, columns))
        if isinstance(own, RegARIMA):
            _tell_if_short(data, own.period or known.season)
        marked = is_event[named.starts[first] : named.ends[first]]
        is_gap = [np.isnan(named.series[column]) for column in columns]
        observed = [
            np.where(gaps, guessed.series[column], named.series[column])
            for column, gaps in zip(columns, is_gap, strict=True)
        ]
        is_guess = [gaps | marked for gaps in is_gap]
        subject = gappy.describe(first) if is_alone and not gappy.is_flat else ""
        yield Job(own, data, observed, is_guess, marked, known.season, subject, request)


def _one_country(codes: list[str | None], columns: list[int]) -> str | None:
    """Return the country of some series, or None if they have several."""
    own = {codes[column] for column in columns}
    return own.pop() if len(own) == 1 else None


def _tell_if_short(data: Checked, period: int) -> None:
    """Say if a series is too short for `RegARIMA`'s seasonal models."""
    length = len(data.index)
    needed = seasonal_length(period)
    if period > 1 and 2 < length < needed:
        instead = "repeats its last season" if length >= period + 3 else "ignores the season"
        what = f"has {length} observations, and a seasonal model needs {needed}"
        notify(about(data.columns[0], "short series", f"{what}: its forecast {instead}."))


def _tell_of_idle_events(events: list[Events], jobs: list[Job]) -> None:
    for event in events:
        if not any(event_mask([event], job.data.index).any() for job in jobs):
            text = f"The event {event!r} is outside the data, and changes nothing."
            notify(Notice(f"{text} For one that is still to come, use a regressor.", "ignored"))


def _gather(jobs: list[Job], results: list[Outcome | str]) -> pd.DataFrame:
    """Join the jobs' tables, and tell of those that have none."""
    outcomes = [result for result in results if not isinstance(result, str)]
    if not outcomes:
        raise InputError(f"No series can be forecast. {results[0]}" if results[1:] else results[0])
    for job, result in zip(jobs, results, strict=True):
        if isinstance(result, str):
            notify(Notice(f"No forecast. {result}", "left out", job.data.columns[0]))
        else:
            notify(*result.notices)
    table = pd.concat([outcome.table for outcome in outcomes], ignore_index=True)
    lacks_limits = table.iloc[:, 3:].isna().any(axis=1)
    what = "has no intervals: the model could not forecast any of its past values."
    for name in table.loc[lacks_limits, "series"].unique():
        notify(about(name, "no intervals", what))
    table.attrs["summary"] = {k: v for outcome in outcomes for k, v in outcome.summaries.items()}
    return table
