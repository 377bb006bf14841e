"""Seasonal adjustment in one call: the library's preparation, and then the canonical split."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc
from statsmodels.tsa.filters.hp_filter import hpfilter

from comove._base import dates
from comove._base.arguments import true_or_false
from comove._base.errors import FitError, InputError, naming
from comove._base.notices import Notice, carries_notices, notify
from comove._base.series import Checked, Data, Floats, check_gappy
from comove._compute.parallel import parallel_map
from comove.classical import _told
from comove.classical._adjustment import PARTS, Adjustment
from comove.classical._canonical import airline_split, shortest_to_split
from comove.preparation import (
    Countries,
    Events,
    Orders,
    Prepared,
    check_fillable,
    countries_of,
    event_mask,
    fit_arima,
    has_season,
    is_week_53,
    prepare,
)

# Without a season, the trend halves waves of this many periods, or of a season if that is longer.
_TREND_WAVE = 8
_SEASON_LEVEL = 0.01
_OUTLIER_COLUMNS = ["series", "period", "kind", "size"]


class _Job(NamedTuple):
    data: Checked
    period: int
    country: str | None
    events: np.ndarray


class _Done(NamedTuple):
    parts: dict[str, Floats]
    outliers: list[tuple[Any, ...]]
    summary: dict[str, str]


@carries_notices
def adjust(
    frame: Data,
    country: Countries = None,
    events: Events = None,
    *,
    period: int | None = None,
    skip_failures: bool = False,
    n_jobs: int | None = 1,
) -> Adjustment:
    """Take the season and the calendar out of series. It needs no outside program.

    A regression with ARIMA errors measures the calendar's effects, the outliers and the events, in
    logarithms if those suit the series. `comove.classical.canonical` splits what is left. Then the
    shifts of level go back into the trend, and the other outliers into the irregular part. These
    are the steps of TRAMO-SEATS, with the airline model for every series.

    A series in which a test finds no season keeps a season of zero, with a notice. One that is
    never negative stays so.

    Parameters
    ----------
    frame : DataFrame, Series or array, shape (N,) or (N, M)
        At least three seasons, and 16 values. A series may start late, end early or have gaps.
        Days are adjusted for the week, and their yearly waves count as calendar. A 53rd week gets
        the season of the 52nd.
    country : str or dict, optional
        Whose holidays to count, as in `comove.forecast`.
    events : list of str, optional
        Periods from which nothing is learnt, such as ``["2022-10", "2020-03/2020-06"]``. They stay
        in the adjusted series, but bend neither the season nor the trend.
    period : int, optional
        The length of the season; by default from the dates.
    skip_failures : bool
        Leave out a series that cannot be adjusted, with a notice, instead of raising an error.
    n_jobs : int or None
        Processes, one series to each; -1 for every core, or None to follow ``COMOVE_JOBS``.

    Returns
    -------
    comove.classical.Adjustment
        Its parts add up to the data.

    Examples
    --------
    >>> import pandas as pd
    >>> import comove as cm
    >>> quarters = pd.period_range("2015Q1", periods=24, freq="Q")
    >>> sales = pd.Series(range(100, 124), quarters) + [-6, 2, -4, 8] * 6
    >>> parts = cm.adjust(sales)
    >>> parts.season.round(6).tail(4).tolist()
    [-6.0, 2.0, -4.0, 8.0]
    >>> parts.growth().round(2).tail(2).tolist()
    [0.83, 0.82]
    """
    skip_failures = true_or_false("skip_failures", skip_failures)
    refused: list[tuple[Hashable, Exception]] = []
    data = check_gappy(frame, lambda name, error: refused.append((name, error)))
    if data.columns.has_duplicates:
        raise InputError("A column's name repeats: give each series a name of its own.")
    season = dates.seasonal_period(data.index, period)
    names = [*data.columns, *(name for name, _ in refused)]
    countries = countries_of(country, pd.Index(names, dtype=object), data.index)
    marked = event_mask(events, data.index)
    jobs = [
        _Job(data.alone(column), season, countries[column], marked[start:end])
        for column, (start, end) in enumerate(zip(data.starts, data.ends, strict=True))
    ]
    results = parallel_map(_attempt, jobs, n_jobs=n_jobs, description="Adjustments")

    done: dict[int, _Done] = {}
    for column, result in enumerate(results):
        if isinstance(result, Exception):
            refused.append((data.columns[column], result))
        else:
            done[column] = result
    if refused and not (skip_failures and done):
        raise refused[0][1]
    for name, error in refused:
        notify(Notice(f"Not adjusted. {error}", "left out", name))
    return _gather(data.select(list(done)), list(done.values()))


def _gather(data: Checked, done: list[_Done]) -> Adjustment:
    parts = {name: data.like_input([each.parts[name] for each in done]) for name in PARTS}
    outliers = [row for each in done for row in each.outliers]
    return Adjustment(
        **parts,
        outliers=pd.DataFrame(outliers, columns=_OUTLIER_COLUMNS),
        summary={name: each.summary for name, each in zip(data.columns, done, strict=True)},
    )


def _attempt(job: _Job) -> _Done | Exception:
    try:
        with naming(job.data.describe(0)):
            return _adjust_one(job)
    except (InputError, FitError) as error:
        return error


def _adjust_one(job: _Job) -> _Done:
    (y,) = job.data.series
    least = shortest_to_split(job.period)
    if len(y) < least:
        raise InputError(
            f"It has {len(y)} observations, and an adjustment needs {least}: add earlier ones."
        )
    check_fillable(y)
    # A 53rd week would put the season out of step. It gets the parts of the week before.
    is_kept = ~is_week_53(job.data.index, job.period)
    nearest = np.maximum(is_kept.cumsum() - 1, 0)
    prepared, trend, season = _split(job, is_kept)
    level = prepared.in_units(trend + prepared.effect_of("shift"))
    calendar = prepared.effect_of("calendar")
    parts = _in_units(y, prepared.log, level[nearest], season[nearest], calendar[nearest])
    _told.warn(job.data, prepared, bool(season.any()))
    summary = _told.summary(prepared, bool(season.any()), job.events[is_kept])
    return _Done(parts, _outliers(job.data.columns[0], y[is_kept], prepared), summary)


def _split(job: _Job, is_kept: np.ndarray) -> tuple[Prepared, Floats, Floats]:
    """Return the prepared series, and its trend and season on the same scale."""
    y = job.data.series[0][is_kept]
    index = job.data.index[is_kept]
    events = job.events[is_kept]
    prepared = prepare(y, index, job.period, job.country, events=events)
    if _is_seasonal(prepared.series, job.period):
        return prepared, *_trend_and_season(prepared)
    # A model with a season, on a series without one, would imagine calendar effects.
    prepared = prepare(y, index, 1, job.country, events=events)
    wave = max(job.period, _TREND_WAVE)
    _, trend = hpfilter(prepared.series, (2 * np.sin(np.pi / wave)) ** -4)
    return prepared, trend, np.zeros(len(y))


def _is_seasonal(z: Floats, period: int) -> bool:
    """Confirm `has_season` by an F test of a mean for each season, with ARIMA(0,1,1) errors.

    Noise makes a series' changes zigzag, which the simpler test can take for a season.
    """
    if not has_season(z, period):
        return False
    orders = Orders((0, 1, 1), constant=True)
    means = np.equal.outer(np.arange(len(z)) % period, np.arange(1, period)).astype(float)
    gain = fit_arima(z, orders, means).log_likelihood - fit_arima(z, orders).log_likelihood
    changes = len(z) - 1
    freedom = changes - period - 1
    ratio = np.expm1(min(2 * gain / changes, 50)) * freedom / (period - 1)
    return bool(fdtrc(period - 1, freedom, max(ratio, 0)) < _SEASON_LEVEL)


def _trend_and_season(prepared: Prepared) -> tuple[Floats, Floats]:
    """Split the prepared series, on its own scale."""
    z, period = prepared.series, prepared.period
    split, _ = airline_split(z, period)
    trend, season = split.parts["trend"], split.parts["season"]
    if not prepared.log:
        return trend, season
    # Factors whose logarithms average 0 average more than 1, which would lower every year's total.
    whole_seasons = season[len(z) % period :]
    excess = np.log(np.exp(whole_seasons).mean())
    return trend + excess, season - excess


def _in_units(
    y: Floats, log: bool, level: Floats, season: Floats, calendar: Floats
) -> dict[str, Floats]:
    """Take the calendar and then the season out of y. Each part is what its step changed."""

    def without(values: Floats, effect: Floats) -> Floats:
        return values / np.exp(effect) if log else values - effect

    level = np.where(np.isnan(y), np.nan, level)
    if not log and np.nanmin(y) >= 0:
        share = _share_that_applies(y, level, season + calendar)
        season = share * season
        calendar = share * calendar
    calendar_adjusted = without(y, calendar)
    adjusted = without(calendar_adjusted, season)
    if np.nanmin(y) >= 0:
        adjusted = np.maximum(adjusted, 0)  # Only rounding can have taken it below.
    return {
        "observed": y,
        "adjusted": adjusted,
        "trend": level,
        "season": calendar_adjusted - adjusted,
        "calendar": y - calendar_adjusted,
        "irregular": adjusted - level,
    }


def _share_that_applies(y: Floats, level: Floats, effect: Floats) -> Floats:
    """Return 1, but where an amount collapses to less than its usual effect.

    Subtracting all of that would leave a negative amount, so it shrinks as the value did.
    """
    usual = np.maximum(level, 0) + effect
    return np.divide(y, usual, out=np.ones(len(y)), where=y < effect)


def _outliers(name: Hashable, y: Floats, prepared: Prepared) -> list[tuple[Any, ...]]:
    """Return a row for each outlier, with what it added to its own period."""
    effects = prepared.effects
    explained = prepared.series + effects.total
    sizes = effects.sizes[len(effects.terms) :]
    rows = []
    for (position, kind), size in zip(effects.outliers, sizes, strict=True):
        added = y[position] - prepared.in_units(explained[position] - size)
        if not np.isnan(added):
            rows.append((name, prepared.index[position], kind, float(added)))
    return rows
