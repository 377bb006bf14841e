"""Seasonal adjustment in one call: the library's preparation, and then the canonical split."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.filters.hp_filter import hpfilter

from comove._base.arguments import true_or_false
from comove._base.errors import FitError, InputError, naming
from comove._base.notices import Notice, about, carries_notices, notify
from comove._base.series import Checked, Data, Floats, check_gappy
from comove._compute.parallel import parallel_map
from comove.classical._adjustment import PARTS, Adjustment
from comove.classical._canonical import airline_split, shortest_to_split
from comove.preparation import (
    Countries,
    Events,
    Prepared,
    SeriesSpec,
    check_fillable,
    check_specs,
    describe_outlier,
    describe_runs,
    is_week_53,
    prepare,
    summarise,
    unsettled_outliers,
)

# Without seasonality, the trend is the Hodrick-Prescott filter whose gain is a half at this many
# periods, or at the length of the seasonal cycle if that is longer.
_SHORTEST_CUTOFF = 8
_OUTLIER_COLUMNS = ["series", "period", "kind", "size"]


class _Adjusted(NamedTuple):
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
    regressors: Data = None,
    adjusted: bool | None = None,
    skip_failures: bool = False,
    n_jobs: int | None = 1,
) -> Adjustment:
    """Take the season and the calendar out of series. It needs no outside program.

    A regression with ARIMA errors measures the calendar's effects, the outliers and the events, in
    logarithms if those suit the series. `comove.classical.canonical` splits what is left. Then the
    shifts of level go back into the trend, and the other outliers into the irregular part. These
    are the steps of TRAMO-SEATS, with the airline model for every series.

    The test for seasonality is that of `comove.forecast`. A series in which it finds none gets a
    seasonal component of zero, with a notice. A series that is never negative stays so.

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
    regressors : DataFrame or Series, optional
        As in `comove.forecast`. Their effects stay in the adjusted series, in its irregular part,
        but bend neither the season nor the trend.
    adjusted : bool, optional
        True if the series have been adjusted before, so that only the trend and the outliers are
        estimated. False insists on a season. By default each series is tested.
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
    names = [*data.columns, *(name for name, _ in refused)]
    specs = check_specs(names, data.index, period, country, events, regressors, adjusted)
    tasks = [(data.alone(column), specs[column]) for column in range(len(data.series))]
    results = parallel_map(_attempt, tasks, n_jobs=n_jobs, description="Adjustments")

    done: dict[int, _Adjusted] = {}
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


def _gather(data: Checked, done: list[_Adjusted]) -> Adjustment:
    parts = {name: data.like_input([each.parts[name] for each in done]) for name in PARTS}
    outliers = [row for each in done for row in each.outliers]
    return Adjustment(
        **parts,
        outliers=pd.DataFrame(outliers, columns=_OUTLIER_COLUMNS),
        summary={name: each.summary for name, each in zip(data.columns, done, strict=True)},
    )


def _attempt(task: tuple[Checked, SeriesSpec]) -> _Adjusted | Exception:
    data, spec = task
    try:
        with naming(data.describe(0)):
            return _adjust_one(data, spec)
    except (InputError, FitError) as error:
        return error


def _adjust_one(data: Checked, spec: SeriesSpec) -> _Adjusted:
    (y,) = data.series
    least = shortest_to_split(1 if spec.adjusted else spec.period)
    if len(y) < least:
        raise InputError(
            f"It has {len(y)} observations, and an adjustment needs {least}: add earlier ones."
        )
    check_fillable(y)
    # A 53rd week would put the season out of step. It gets the parts of the week before.
    is_kept = ~is_week_53(data.index, spec.period)
    nearest = np.maximum(is_kept.cumsum() - 1, 0)
    prepared = prepare(y, data.index, spec, np.flatnonzero(is_kept))
    trend, season = _trend_and_season(prepared)
    level = prepared.in_units(trend + prepared.effect_of("shift"))
    calendar = prepared.effect_of("calendar")
    parts = _in_units(y, prepared.log, level[nearest], season[nearest], calendar[nearest])
    for kind, what in _cautions(data, prepared):
        notify(about(data.columns[0], kind, what, subject=data.describe(0)))
    outliers = _outliers(data.columns[0], y[is_kept], prepared)
    return _Adjusted(parts, outliers, summarise(prepared, data.index))


def _cautions(data: Checked, prepared: Prepared) -> Iterator[tuple[str, str]]:
    """Yield the kind and the words of each notice that a reader of the result should get."""
    if prepared.period == 1 and prepared.spec.period > 1 and not prepared.spec.adjusted:
        yield "assumed", "shows no season, so none is removed."
    if gaps := describe_runs(np.isnan(data.series[0]), data.index):
        more = " and later" if gaps[1:] else ""
        yield "left out", f"has no value in {gaps[0]}{more}, and so no parts there."
    for outlier in unsettled_outliers(prepared):
        found = describe_outlier(prepared, outlier)
        yield "odd", f"has {found}: only later values can show whether it lasts."


def _trend_and_season(prepared: Prepared) -> tuple[Floats, Floats]:
    """Split the prepared series, on its own scale."""
    z, period = prepared.series, prepared.period
    if period == 1:
        cutoff = max(prepared.spec.period, _SHORTEST_CUTOFF)
        _, trend = hpfilter(z, (2 * np.sin(np.pi / cutoff)) ** -4)
        return trend, np.zeros(len(z))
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
    for (position, kind), size in zip(effects.outliers, sizes, strict=False):
        added = y[position] - prepared.in_units(explained[position] - size)
        if not np.isnan(added):
            rows.append((name, prepared.index[position], kind, float(added)))
    return rows
