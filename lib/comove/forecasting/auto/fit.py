"""All that `Auto` learns of one series: its preparation, its members, and its errors."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.series import Floats
from comove.forecasting.auto.combination import Combination, combine, recent_mean
from comove.forecasting.intervals.bounds import keeping_sign, tame_exp
from comove.forecasting.intervals.distribution import Band
from comove.preparation import (
    LONGEST,
    Prepared,
    check_learnable,
    has_season,
    is_often_zero,
    is_week_53,
    outlier_size,
    prepare,
    values_at,
)

# The periods over which a new series must hold its level before its launch is over.
_SETTLED = 8
# A fall towards zero bends at this share of the least value so far.
_FLOOR = 0.25
# In logarithms, how far above the highest value so far growth stops being exponential.
_HEADROOM = 1.5
# Errors are measured for this many steps. Beyond them, the members' responses tell.
_MEASURED = 36
# The intervals' constants: Student's degrees of freedom, and what estimation adds to the variance
# at a step as far ahead as the sample is long.
_FREEDOM, _ESTIMATION = 10, 7.0


@dataclass(frozen=True, eq=False)
class Outlook:
    """One series as `Auto` sees it.

    Attributes
    ----------
    y, index
        The series as it was given, with NaN at events.
    rows : array of int
        The positions from which it learns, and to which `prepared` belongs.
    cycle : int
        The length of a season, whether or not there is one.
    level : float
        What the members' series lacks of the prepared one's level, since shifts are moved to the
        past and not to the present.
    """

    y: Floats
    index: pd.Index
    rows: np.ndarray
    cycle: int
    prepared: Prepared
    combination: Combination
    level: float
    is_intermittent: bool

    def path(self, horizon: int) -> Floats:
        """Return the forecasts for the periods after `index`."""
        future, steps = self._future(horizon)
        return self._in_units(self.combination.paths(len(future)), future)[steps]

    def band(self, horizon: int) -> Band:
        """Return the forecasts with the size of their errors."""
        future, steps = self._future(horizon)
        paths = self.combination.paths(len(future))
        path = self._in_units(paths, future)[steps]
        scale = self._scale(paths)[steps]
        freedom = np.full(horizon, min(_FREEDOM, len(self.rows) - 1))
        doubts = _doubts(self.prepared)
        seen = self.y[self.rows]
        return Band(path, scale, freedom, self.prepared.log, seen, _FLOOR, doubts)

    def _in_units(self, paths: Floats, future: pd.Index) -> Floats:
        """Turn the members' forecasts into one forecast of the series as it was given."""
        z = self.combination.mean(paths) - self.level + self.prepared.ahead(future)
        seen = self.y[self.rows]
        if self.prepared.log:
            z = tame_exp(z, np.log(np.nanmax(seen)) + _HEADROOM)
        return keeping_sign(z, seen, _FLOOR)

    def _future(self, horizon: int) -> tuple[pd.Index, np.ndarray]:
        """Return the periods that the members forecast, and which of them serves each step.

        They start after the last row that was learnt from. A week 53 is not among them, and gets
        the forecast of the week after it.
        """
        later = dates.extend(self.index, horizon + 1)[self.rows[-1] + 1 :]
        is_regular = ~is_week_53(later, self.cycle)
        places = np.cumsum(is_regular) - is_regular
        steps = places[-horizon - 1 : -1]
        return later[is_regular][: steps[-1] + 1], steps

    def _scale(self, paths: Floats) -> Floats:
        """Return the standard deviation of the error at each step of the members' forecasts."""
        horizon = paths.shape[1]
        errors = self.combination.errors(min(horizon, _MEASURED))
        counts = np.zeros(horizon)
        counts[: errors.shape[1]] = np.isfinite(errors).sum(axis=0)
        # A mean of sizes forgets a large error sooner than a mean of squares does.
        sizes = np.zeros(horizon)
        for step in np.flatnonzero(counts):
            sizes[step] = recent_mean(np.abs(errors[:, step]), _memory(self.cycle))
        unit = sizes.max() or 1.0
        measured = (sizes / unit) ** 2 * np.pi / 2
        implied = measured[0] * np.cumsum(self.combination.responses(horizon) ** 2)

        steps = np.arange(1, horizon + 1)
        trust = 0.5 * counts / (counts + steps)
        variance = trust * measured + (1 - trust) * implied
        variance *= 1 + _ESTIMATION * np.minimum(steps / len(self.rows), 1)
        disagreement = self.combination.mean(((paths - self.combination.mean(paths)) / unit) ** 2)
        return np.asarray(unit * np.sqrt(np.maximum.accumulate(variance + disagreement)))


def look_at(
    y: Floats,
    index: pd.Index,
    cycle: int,
    country: str | None = None,
    *,
    is_event: np.ndarray | None = None,
    regressors: pd.DataFrame | None = None,
    adjusted: bool | None = None,
    before: Outlook | None = None,
) -> Outlook:
    """Prepare a series and fit the members. An outlook from `before` lends its choices."""
    is_event = np.zeros(len(y), dtype=bool) if is_event is None else is_event
    check_learnable(y, is_event)
    y = np.where(is_event, np.nan, y)
    rows = _rows_to_learn_from(y, index, cycle)
    seen = y[rows]
    # Beside many zeros, any other value would be an outlier.
    is_sparse = is_often_zero(seen) and not _ends_in_a_closure(seen)

    if before:
        period = before.prepared.period if len(rows) >= cycle + 3 else 1
    else:
        values = None if regressors is None else values_at(regressors, index[rows])
        period = _period(seen, cycle, adjusted, values)
    is_intermittent = is_sparse and period == 1
    prepared = prepare(
        seen,
        index[rows],
        period,
        country,
        log=bool(before.prepared.log and np.nanmin(seen) > 0) if before else None,
        calendar=not (adjusted or is_intermittent),
        outliers=not is_sparse,
        terms=before.prepared.effects.terms if before else None,
        events=np.isnan(seen),
        regressors=regressors,
    )
    prepared = _with_last_outlier_judged(prepared)
    level = float(prepared.effect_of("shift")[-1])
    z = prepared.series + level
    combination = combine(z, period, 2 * _memory(cycle), prepared.log, is_intermittent)
    return Outlook(y, index, rows, cycle, prepared, combination, level, is_intermittent)


def _memory(cycle: int) -> int:
    return max(cycle, 6)


def _rows_to_learn_from(y: Floats, index: pd.Index, cycle: int) -> np.ndarray:
    """Leave out the distant past, a launch, each week 53, and events at the ends."""
    rows = np.flatnonzero(~is_week_53(index, cycle))[-LONGEST:]
    known = np.flatnonzero(~np.isnan(y[rows]))
    if len(known) < 3:
        return np.arange(len(y))
    first = min(known[_filler_length(y[rows[known]], cycle)], known[-3])
    rows = rows[first : known[-1] + 1]
    return rows[_ramp_length(y[rows]) :]


def _filler_length(y: Floats, cycle: int) -> int:
    """Count the values that only stand in before a series begins: zeros, or one value repeated."""
    repeats = int(np.argmax(y != y[0]))
    moves = np.diff(y[repeats:]) != 0
    # A series that goes on moving by rare steps, such as an official rate, began before.
    has_come_alive = repeats >= _memory(cycle) and moves.sum() > max(len(moves) / 2, 1)
    return repeats if y[0] == 0 or has_come_alive else 0


def _ramp_length(y: Floats) -> int:
    """Count the periods in which a new series climbs to a level far above its start, for good."""
    for length in range(len(y) - _SETTLED + 1):
        later = y[length:][~np.isnan(y[length:])]
        if y[length] >= 0.8 * np.median(later[:_SETTLED]):
            has_left_its_start = len(later) >= _SETTLED and 0 < 3 * y[0] < later.min()
            return length if has_left_its_start else 0
    return 0


def _period(y: Floats, cycle: int, adjusted: bool | None, regressors: Floats | None) -> int:
    if adjusted is None:
        return cycle if has_season(y, cycle, regressors) else 1
    return 1 if adjusted or len(y) < cycle + 3 else cycle


def _ends_in_a_closure(y: Floats) -> bool:
    """Say if the run of zeros at the end clearly outnumbers all the earlier zeros."""
    alive = np.flatnonzero(y != 0)
    return bool(alive.size and len(y) - 1 - alive[-1] > 2 * np.sum(y[: alive[-1]] == 0) + 2)


def _with_last_outlier_judged(prepared: Prepared) -> Prepared:
    """Decide how much of an outlier in the last period is news.

    Nothing yet tells whether it will last. In a series that moves by steps, it will. In any other,
    one that only just fails the test is nearly an ordinary shock, and a huge one is most likely an
    accident or an incomplete figure.
    """
    effects = prepared.effects
    if not effects.outliers or effects.outliers[-1] != (len(prepared.series) - 1, "spike"):
        return prepared
    shifts = effects.kinds.count("shift")
    if shifts >= max(3, 2 * len(effects.outliers) / 3):
        outliers = [*effects.outliers[:-1], effects.outliers[-1]._replace(kind="shift")]
        return replace(prepared, effects=replace(effects, outliers=outliers))
    place = len(effects.terms) + len(effects.outliers) - 1
    size = effects.sizes[place]
    news = size * min(outlier_size(effects.residuals) / abs(size), 0.95) ** 4
    sizes = effects.sizes - news * (np.arange(len(effects.sizes)) == place)
    series = prepared.series + news * effects.rows[place]
    return replace(prepared, series=series, effects=replace(effects, sizes=sizes))


def _doubts(prepared: Prepared) -> tuple[float, float]:
    """Return how far down and up the path would move if recent outliers were of another kind."""
    effects = prepared.effects
    sizes = effects.sizes[len(effects.terms) :]
    change = 0.0
    unended: list[float] = []  # The spikes in a run that reaches the last period
    for (position, kind), size in list(zip(effects.outliers, sizes, strict=False))[::-1]:
        age = len(prepared.series) - 1 - position
        if kind == "shift":  # It may yet be undone.
            change -= size * 0.7**age
        elif kind == "fading":  # It may yet last.
            change += size * 0.7**age
        elif kind == "spike" and age == len(unended):
            unended.append(size)
    changes = change + np.array(unended or [0.0])
    return max(-changes.min(), 0.0), max(changes.max(), 0.0)
