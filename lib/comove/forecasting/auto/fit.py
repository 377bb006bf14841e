"""`Auto`'s fit to one series: its preparation, its members, and its predictive distribution."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.series import Floats
from comove.forecasting.auto.combination import Combination, combine, recent_mean
from comove.forecasting.intervals.bounds import damped_exp, keeping_sign
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.preparation import (
    Prepared,
    SeriesSpec,
    describe_outlier,
    event_mask,
    informative_rows,
    is_week_53,
    outlier_size,
    prepare,
    seasonal_length,
    unsettled_outliers,
)

#: The fewest observations that `Auto` takes.
FEWEST = 3
# A fall towards zero bends at this share of the least value so far.
_FLOOR = 0.25
# In logarithms, how far above the highest value so far growth stops being exponential.
_HEADROOM = 1.5
# Errors are measured for this many steps. Beyond them, the members' psi weights give their growth.
_MEASURED = 36
# The intervals' constants: Student's degrees of freedom, and what estimation adds to the variance
# at a step as far ahead as the sample is long.
_DF, _ESTIMATION = 10, 7.0


@dataclass(frozen=True, eq=False)
class AutoFit:
    """One series as `Auto` sees it.

    Attributes
    ----------
    index : Index
        The periods of the whole series, of which `prepared` may have only some.
    level : float
        What the members' series lacks of the prepared one's level, since shifts are moved to the
        past and not to the present.
    """

    index: pd.Index
    prepared: Prepared
    combination: Combination
    level: float

    @property
    def weights(self) -> dict[str, float]:
        """Each member's weight in the mean."""
        return self.combination.weights

    def path(self, horizon: int) -> Floats:
        """Return the forecasts for the periods after `index`."""
        future, steps = self._future(horizon)
        return self._in_units(self.combination.paths(len(future)), future)[steps]

    def distribution(self, horizon: int) -> PredictiveDistribution:
        """Return the predictive distribution of the periods after `index`."""
        future, steps = self._future(horizon)
        paths = self.combination.paths(len(future))
        path = self._in_units(paths, future)[steps]
        scale = self._scale(paths)[steps]
        df = np.full(horizon, min(_DF, len(self.prepared.rows) - 1))
        log, observed = self.prepared.log, self.prepared.observed
        allowance = _outlier_allowance(self.prepared)
        return PredictiveDistribution(path, scale, df, log, observed, _FLOOR, allowance)

    def cautions(self) -> Iterator[tuple[str, str]]:
        """Yield the kind and the words of each notice that a user of the forecast should get."""
        prepared = self.prepared
        length, needed = len(prepared.rows), seasonal_length(prepared.spec.period)
        if prepared.spec.period > 1 and not prepared.spec.adjusted and length < needed:
            instead = "has a rough one" if prepared.period > 1 else "ignores the season"
            lack = f"has {length} observations to learn from, and a seasonal model needs {needed}"
            yield "short series", f"{lack}: its forecast {instead}."
        if prepared.is_intermittent:
            what = "is often zero: its forecast is an average, which no single period need meet."
            yield "odd", what
        for outlier, size in unsettled_outliers(prepared).items():
            if outlier == (length - 1, "spike"):
                date = dates.label(prepared.index, -1)
                found = f"ends with an unusually {'high' if size > 0 else 'low'} value, at {date}."
                treatment = "The forecast discounts it, and the limits allow that it may last."
                remedy = "If it is incomplete or a one-off, mark it as an event."
                yield "odd", f"{found} {treatment} {remedy}"
            elif outlier.kind != "spike":
                assumed = f"assumes that it {'lasts' if outlier.kind == 'shift' else 'fades'}"
                yield "odd", f"has {describe_outlier(prepared, outlier)}. The forecast {assumed}."

    def _in_units(self, paths: Floats, future: pd.Index) -> Floats:
        """Turn the members' forecasts into one forecast of the series as it was given."""
        z = self.combination.mean(paths) - self.level + self.prepared.ahead(future)
        seen = self.prepared.observed
        if self.prepared.log:
            z = damped_exp(z, np.log(np.nanmax(seen)) + _HEADROOM)
        return keeping_sign(z, seen, _FLOOR)

    def _future(self, horizon: int) -> tuple[pd.Index, np.ndarray]:
        """Return the periods that the members forecast, and which of them serves each step.

        They start after the last row that was learnt from. A week 53 is not among them, and gets
        the forecast of the week after it.
        """
        later = dates.extend(self.index, horizon + 1)[self.prepared.rows[-1] + 1 :]
        is_regular = ~is_week_53(later, self.prepared.spec.period)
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
            sizes[step] = recent_mean(
                np.abs(errors[:, step]), _half_life(self.prepared.spec.period)
            )
        unit = sizes.max() or 1.0
        measured = (sizes / unit) ** 2 * np.pi / 2
        implied = measured[0] * np.cumsum(self.combination.psi_weights(horizon) ** 2)

        steps = np.arange(1, horizon + 1)
        trust = 0.5 * counts / (counts + steps)
        variance = trust * measured + (1 - trust) * implied
        variance *= 1 + _ESTIMATION * np.minimum(steps / len(self.prepared.rows), 1)
        disagreement = self.combination.mean(((paths - self.combination.mean(paths)) / unit) ** 2)
        return np.asarray(unit * np.sqrt(np.maximum.accumulate(variance + disagreement)))


def fit_auto(y: Floats, index: pd.Index, spec: SeriesSpec, like: Prepared | None = None) -> AutoFit:
    """Prepare a series, which may have gaps, and fit the members. `like` is as in `prepare`."""
    rows = informative_rows(y, index, spec.period, event_mask(spec.events, index))
    prepared = _with_last_outlier_judged(prepare(y, index, spec, rows, like=like))
    level = float(prepared.effect_of("shift")[-1])
    z = prepared.series + level
    half_life = 2 * _half_life(spec.period)
    combination = combine(z, prepared.period, half_life, prepared.log, prepared.is_intermittent)
    return AutoFit(index, prepared, combination, level)


def _half_life(period: int) -> int:
    """Return the age at which a past error counts half, in the size of the intervals."""
    return max(period, 6)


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


def _outlier_allowance(prepared: Prepared) -> tuple[float, float]:
    """Return how far down and up the path would move if recent outliers were of another kind."""
    change = 0.0
    unended: list[float] = []  # The spikes in a run that reaches the last period
    for (position, kind), size in reversed(prepared.effects.outlier_sizes.items()):
        age = len(prepared.series) - 1 - position
        if kind == "shift":  # It may yet be undone.
            change -= size * 0.7**age
        elif kind == "fading":  # It may yet last.
            change += size * 0.7**age
        elif kind == "spike" and age == len(unended):
            unended.append(size)
    changes = change + np.array(unended or [0.0])
    return max(-changes.min(), 0.0), max(changes.max(), 0.0)
