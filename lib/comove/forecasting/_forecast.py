"""Forecasts with intervals, in one call."""

from collections.abc import Hashable, Iterable
from contextlib import nullcontext
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import check_levels, one_of, true_or_false, whole_number
from comove._base.errors import FitError, InputError, naming, notice
from comove._base.parallel import parallel_map
from comove._base.series import Checked, Data, check_gappy, check_table
from comove.classical._adjustment import logs_suit
from comove.classical._calendar import check_country
from comove.forecasting import _intervals, _preparing
from comove.forecasting._auto import LONGEST, Auto, RegARIMA
from comove.forecasting._by_name import BY_NAME, JOINT, WITH_HOLIDAYS, Setting
from comove.forecasting._model import EachSeries, Forecaster, check_forecaster
from comove.forecasting._origins import checked_forecast

_LONGEST_HORIZON = 10_000


class _Job(NamedTuple):
    model: Forecaster
    data: pd.Series | pd.DataFrame
    filled: np.ndarray
    future: pd.Index
    levels: list[float]
    period: int
    subject: str
    skip: bool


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
        ``"x13"``, in its own way. ``"airline"``, ``"arima"``, ``"ets"``, ``"ar"``, ``"ssa"``,
        ``"naive"`` and ``"seasonal-naive"`` take each series as it is, and ``"mssa"``, ``"tsica"``
        and ``"components"`` take all of them together. For other settings, pass a model itself.
    level : float or list of float, optional
        The intervals' coverage in per cent. None gives no intervals, and is much faster.
    country : str, optional
        Whose public holidays to count: an ISO code such as ``"DE"`` or ``"GB-ENG"``.
    period : int, optional
        The length of the season; by default from the dates. Data without dates have none.
    skip_failures : bool
        Leave out a series that cannot be forecast, with a notice, instead of raising an error.
    n_jobs : int or None
        Processes, one series to each; -1 for every core, or None to follow ``COMOVE_JOBS``.

    Returns
    -------
    DataFrame
        One row per ``series`` and ``period``, with the ``forecast`` and limits such as ``lo80`` and
        ``hi80``. If a series is too short to show any error, those are NaN, with a notice.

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
    is_joint, skip = _is_joint(model), true_or_false("skip_failures", skip_failures)
    steps, levels = whole_number("horizon", horizon, 1, _LONGEST_HORIZON), check_levels(level)
    checked = check_gappy(_preparing.usable(frame) if skip else frame)
    if checked.columns.has_duplicates:
        raise InputError("A column's name repeats: give each series a name of its own.")
    country = check_country(country, checked.index)
    if country and model not in WITH_HOLIDAYS:
        notice(f"country has no effect on this model: it is for {', '.join(WITH_HOLIDAYS)}.")
    season = dates.seasonal_period(checked.index, period, default=0)
    if not season and isinstance(model, str):
        notice("The index tells no season, so none is modelled: give period if there is one.")
    whole = _preparing.filled(checked, season or 1)
    if is_joint:
        check_table(whole.to_frame(), in_time=True)
    if model in ("auto", "regarima") and season > 1:
        _preparing.tell_of_short_series(whole, season)
    jobs = _jobs(checked, whole, model, steps, levels, season or 1, country, skip)
    done = parallel_map(_attempt, jobs, n_jobs=n_jobs, description="Forecasts")
    failures = [result for result in done if isinstance(result, str)]
    if len(failures) == len(done):
        raise InputError(f"No series can be forecast. {failures[0]}" if done[1:] else failures[0])
    for failure in failures:
        notice(f"No forecast. {failure}")
    table = pd.concat([result for result in done if not isinstance(result, str)], ignore_index=True)
    for name in table.loc[table.iloc[:, 3:].isna().any(axis=1), "series"].unique():
        notice(f"{name!r} has no intervals: the model could not forecast any of its past values.")
    return table


def _is_joint(model: object) -> bool:
    if isinstance(model, str):
        return one_of("model", model, BY_NAME) in JOINT
    return not isinstance(check_forecaster("model", model), EachSeries | Auto | RegARIMA)


def _jobs(
    checked: Checked,
    whole: Checked,
    model: str | Forecaster,
    steps: int,
    levels: list[float],
    period: int,
    country: str | None,
    skip: bool,
) -> list[_Job]:
    frame, index = whole.to_frame(), dates.extend(checked.index, steps)
    frame.columns = ["series" if name is None else name for name in frame.columns]
    filled = checked.to_frame().isna().to_numpy()
    parts = [(frame, filled, len(frame), "")]
    if checked.is_flat or not _is_joint(model):
        parts = [
            (frame.iloc[start:end, i], filled[start:end, [i]], end, checked.describe(i))
            for i, (start, end) in enumerate(zip(checked.starts, checked.ends, strict=True))
        ]
    jobs = []
    for data, gaps, end, subject in parts:
        setting = Setting(len(data), period, country)
        chosen = BY_NAME[model](setting) if isinstance(model, str) else model
        future, subject = index[end : end + steps], "" if checked.is_flat else subject
        jobs.append(_Job(chosen, data, gaps, future, levels, period, subject, skip))
    return jobs


def _attempt(job: _Job) -> pd.DataFrame | str:
    try:
        with naming(job.subject) if job.subject else nullcontext():
            return _run(job)
    except (FitError, ValueError, ArithmeticError) as error:
        if not job.skip:
            raise
        return str(error) if isinstance(error, InputError | FitError) else f"{job.subject}: {error}"


def _run(job: _Job) -> pd.DataFrame:
    frame, steps, model = pd.DataFrame(job.data), len(job.future), deepcopy(job.model)
    model.fit(job.data.copy())
    paths = checked_forecast(model.forecast(steps), job.data, (steps, frame.shape[1]))
    past = _intervals.record(job.model, job.data, steps) if job.levels else None
    blocks = []
    for column, (name, series) in enumerate(frame.items()):
        y, values = series.to_numpy(), {"forecast": paths[:, column]}
        if past is not None:
            # A filled value knows its future, so it is neither an origin nor an outcome.
            gaps = job.filled[:, column]
            unfair = gaps[np.array(past.sizes, dtype=int) - 1, None]
            own = past._replace(paths=np.where(unfair, np.nan, past.paths[..., column]))
            log = logs_suit(y[-LONGEST:], job.period)
            for level in job.levels:
                limits = _intervals.bounds(
                    np.where(gaps, np.nan, y), own, paths[:, column], level, log
                )
                values[f"lo{level:g}"], values[f"hi{level:g}"] = limits
        if y.min() == 0 and (y == 0).sum() > 1:
            values = {key: np.maximum(value, 0) for key, value in values.items()}
        names: list[Hashable] = [name] * steps
        blocks.append(pd.DataFrame({"series": names, "period": job.future, **values}))
    return pd.concat(blocks)
