"""Forecasts with intervals, in one call."""

from collections.abc import Hashable, Iterable
from contextlib import nullcontext
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import one_of, whole_number
from comove._base.errors import InputError, naming, notice
from comove._base.parallel import parallel_map
from comove._base.series import Checked, Data, check_many, check_table
from comove.classical._adjustment import logs_suit
from comove.classical._calendar import check_country
from comove.forecasting import _intervals
from comove.forecasting._auto import LONGEST, Auto, RegARIMA
from comove.forecasting._by_name import BY_NAME, JOINT, WITH_HOLIDAYS, Setting
from comove.forecasting._model import EachSeries, Forecaster, check_forecaster
from comove.forecasting._origins import checked_forecast

_LONGEST_HORIZON = 10_000


class _Job(NamedTuple):
    model: Forecaster
    data: pd.Series | pd.DataFrame
    future: pd.Index
    levels: list[float]
    period: int
    subject: str | None


def forecast(
    frame: Data,
    horizon: int = 12,
    model: str | Forecaster = "auto",
    level: float | Iterable[float] | None = (80, 95),
    country: str | None = None,
    *,
    period: int | None = None,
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
        all of them together. Each is forecast from its own last value.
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
    checked = check_table(frame, in_time=True) if _is_joint(model) else check_many(frame)
    if checked.columns.has_duplicates:
        raise InputError("A column's name repeats: give each series a name of its own.")
    steps = whole_number("horizon", horizon, 1, _LONGEST_HORIZON)
    levels, country = _intervals.check_levels(level), check_country(country, checked.index)
    if country and model not in WITH_HOLIDAYS:
        notice(f"country has no effect on this model: it is for {', '.join(WITH_HOLIDAYS)}.")
    for column, y in enumerate(checked.series):
        if len(y) < 2:
            raise InputError(f"{checked.describe(column)} has one observation: add earlier ones.")
    season = dates.seasonal_period(checked.index, period, default=0)
    if not season and isinstance(model, str):
        notice("The index tells no season, so none is modelled: give period if there is one.")
    jobs = _jobs(checked, model, steps, levels, season or 1, country)
    done = parallel_map(_run, jobs, n_jobs=n_jobs, description="Forecasts")
    table = pd.concat(done, ignore_index=True)
    for name in table.loc[table.iloc[:, 3:].isna().any(axis=1), "series"].unique():
        notice(f"{name!r} has no intervals: the model could not forecast any of its past values.")
    return table


def _is_joint(model: object) -> bool:
    if isinstance(model, str):
        return one_of("model", model, BY_NAME) in JOINT
    return not isinstance(check_forecaster("model", model), EachSeries | Auto | RegARIMA)


def _jobs(
    checked: Checked,
    model: str | Forecaster,
    steps: int,
    levels: list[float],
    period: int,
    country: str | None,
) -> list[_Job]:
    frame, index = checked.to_frame(), dates.extend(checked.index, steps)
    frame.columns = ["series" if name is None else name for name in frame.columns]
    parts: list[tuple[pd.Series | pd.DataFrame, int, str | None]] = [(frame, len(frame), None)]
    if checked.is_flat or not _is_joint(model):
        parts = [
            (frame.iloc[start:end, i], end, None if checked.is_flat else checked.describe(i))
            for i, (start, end) in enumerate(zip(checked.starts, checked.ends, strict=True))
        ]
    jobs = []
    for data, end, subject in parts:
        setting = Setting(len(data), period, country)
        chosen = BY_NAME[model](setting) if isinstance(model, str) else model
        jobs.append(_Job(chosen, data, index[end : end + steps], levels, period, subject))
    return jobs


def _run(job: _Job) -> pd.DataFrame:
    frame, steps, model = pd.DataFrame(job.data), len(job.future), deepcopy(job.model)
    with naming(job.subject) if job.subject else nullcontext():
        model.fit(job.data.copy())
        paths = checked_forecast(model.forecast(steps), job.data, (steps, frame.shape[1]))
    past = _intervals.record(job.model, job.data, steps) if job.levels else None
    blocks = []
    for column, (name, series) in enumerate(frame.items()):
        y, values = series.to_numpy(), {"forecast": paths[:, column]}
        if past is not None:
            own = past._replace(paths=past.paths[..., column])
            log = logs_suit(y[-LONGEST:], job.period)
            for level in job.levels:
                limits = _intervals.bounds(y, own, paths[:, column], level, log)
                values[f"lo{level:g}"], values[f"hi{level:g}"] = limits
        if y.min() == 0 and (y == 0).sum() > 1:
            values = {key: np.maximum(value, 0) for key, value in values.items()}
        names: list[Hashable] = [name] * steps
        blocks.append(pd.DataFrame({"series": names, "period": job.future, **values}))
    return pd.concat(blocks)
