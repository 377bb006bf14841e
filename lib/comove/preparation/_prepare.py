"""The one sequence that prepares a series, and the way back for its forecasts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.series import Floats
from comove.preparation import _regression
from comove.preparation._calendar import columns_for
from comove.preparation._calendar_terms import centred, measurable
from comove.preparation._events import event_mask, without_events
from comove.preparation._gaps import fill
from comove.preparation._outliers import EVENT, patterns
from comove.preparation._regression import Effects
from comove.preparation._regressors import check_estimable, values_at
from comove.preparation._sample import informative_rows
from comove.preparation._seasonality import has_seasonality, is_often_zero, is_testable
from comove.preparation._spec import SeriesSpec
from comove.preparation._transformation import logs_fit_better

# No regression is run on fewer values.
_FEWEST = 4
_TEMPORARY = ("spike", "fading")
_ADJUSTED = "the series was said to be adjusted"
_UNWANTED = "it was not asked for"
_SHORT = "the series is too short"
_SPARSE = "the series is often zero"


@dataclass(frozen=True, eq=False)
class Prepared:
    """A series z, in logarithms if `log`, less its `effects`: ``series = z - X b``.

    Attributes
    ----------
    spec : SeriesSpec
    rows, index
        The positions that were prepared, and their periods.
    observed : array
        Their values as given, with NaN at gaps and events.
    period : int
        That of `spec` if the series is seasonal, and otherwise 1.
    is_intermittent : bool
        Whether the series is often zero, and not by season.
    untested : dict
        The reason, for each of "season", "calendar" and "outliers" that was not tested.
    """

    series: Floats
    log: bool
    effects: Effects
    spec: SeriesSpec
    rows: np.ndarray
    index: pd.Index
    observed: Floats
    period: int
    is_intermittent: bool
    untested: dict[str, str]

    def in_units(self, values: Floats) -> Floats:
        """Undo the logarithm, if one was taken."""
        with np.errstate(over="ignore"):
            return np.exp(values) if self.log else values

    def effect_of(self, kinds: str | Iterable[str]) -> Floats:
        """Return what some of the `Effects.kinds` together added to each period of z."""
        is_wanted = np.isin(self.effects.kinds, [kinds] if isinstance(kinds, str) else list(kinds))
        return self.effects.sizes[is_wanted] @ self.effects.rows[is_wanted]

    def ahead(self, future: pd.Index) -> Floats:
        """Return X b for the periods that follow the series."""
        length = len(self.index)
        whole = self.index.append(future)
        rows = []
        if self.effects.terms:
            calendar = centred(columns_for(whole, self.spec.country), length, self.period)
            rows += [calendar[term] for term in self.effects.terms]
        rows += list(patterns(self.effects.outliers, len(whole)))
        if self.spec.regressors is not None:
            values = values_at(self.spec.regressors, whole)
            rows += list((values - values[:length].mean(axis=0)).T)
        return self.effects.sizes @ np.reshape(rows, (-1, len(whole)))[:, length:]

    def restore(self, path: Floats) -> Floats:
        """Turn forecasts of the prepared series into forecasts of the original one."""
        future = dates.extend(self.index, len(path))[len(self.index) :]
        return self.in_units(path + self.ahead(future))


def prepare(
    y: Floats,
    index: pd.Index,
    spec: SeriesSpec,
    rows: np.ndarray | None = None,
    *,
    log: bool | None = None,
    calendar: bool = True,
    outliers: bool = True,
    like: Prepared | None = None,
) -> Prepared:
    """Test for seasonality, fill the gaps, take logarithms, and remove the regression effects.

    The effects b come from the regression ``z = X b + u``, where u follows `working_model`, or a
    smaller model if the series is short. The specification's regressors enter less their means,
    and are kept without a test. Each event is listed as an outlier of the kind "event", whose size
    is 0 if its value is missing or has no logarithm.

    Parameters
    ----------
    y, index, spec
        All checked. `y` has shape (N,), and may have NaN inside it.
    rows : array of int, optional
        The positions to prepare; by default all. Whatever they are, seasonality is tested on the
        `informative_rows`, so that every method comes to the same decision.
    log : bool, optional
        By default, logarithms are taken if they raise the likelihood.
    calendar, outliers : bool
        Which effects to look for.
    like : Prepared, optional
        An earlier sample of the series, whose seasonality, logarithm and calendar terms are kept.

    References
    ----------
    Gómez and Maravall (1996) describe the same sequence, for the program TRAMO. The chapter
    ``practice`` builds it step by step.
    """
    is_event = event_mask(spec.events, index)
    observed = without_events(y, is_event)
    sample = informative_rows(y, index, spec.period, is_event)
    period, untested = _choose_period(observed[sample], index[sample], spec, like)
    if rows is None:
        rows = np.arange(len(y))
    else:
        y, observed, index, is_event = y[rows], observed[rows], index[rows], is_event[rows]
    filled = fill(observed, period)
    orders = _regression.any_model(len(y), period)

    values = None
    regressors = {}
    if spec.regressors is not None:
        values = values_at(spec.regressors, index)
        check_estimable(values, spec.regressors.columns, orders, ~is_event)
        regressors = dict(zip(spec.regressors, (values - values.mean(axis=0)).T, strict=True))

    # Beside many zeros, any other value would be an outlier.
    is_sparse = is_often_zero(observed) and not _ends_in_a_closure(observed)
    is_intermittent = is_sparse and period == 1
    candidates = {}
    if spec.adjusted or not calendar or is_intermittent:
        untested["calendar"] = _ADJUSTED if spec.adjusted else _SPARSE if calendar else _UNWANTED
    else:
        columns = columns_for(index, spec.country)
        candidates = measurable(centred(columns, len(y), period), orders)
        if not candidates:
            untested["calendar"] = _SHORT if columns else "no calendar term suits these dates"
    most = _regression.most_outliers(len(y) - is_event.sum() - len(regressors), orders)
    if is_sparse or not outliers or not most:
        untested["outliers"] = _UNWANTED if not outliers else _SPARSE if is_sparse else _SHORT
        most = 0

    def on_scale(log: bool) -> Prepared:
        z = np.log(filled) if log else filled
        effects = _regression.none(len(z))
        if len(z) >= _FEWEST and (calendar or outliers or regressors or is_event.any()):
            terms = like.effects.terms if like else None
            events = np.flatnonzero(is_event)
            effects = _regression.estimate(z, orders, candidates, terms, most, events, regressors)
        series = z - effects.total
        effects = _with_true_events(effects, y, z, log)
        return Prepared(
            series, log, effects, spec, rows, index, observed, period, is_intermittent, untested
        )

    if log is not None:
        return on_scale(log)
    if like:
        return on_scale(bool(like.log and filled.min() > 0))
    first = on_scale(logs_fit_better(filled, period, values))
    if filled.min() <= 0 or not set(_TEMPORARY) & set(first.effects.kinds):
        return first
    # A deep fall is far deeper in logarithms, and may have decided against them. So the
    # comparison is repeated without the temporary outliers.
    z = np.log(filled) if first.log else filled
    log = logs_fit_better(first.in_units(z - first.effect_of(_TEMPORARY)), period, values)
    return first if log == first.log else on_scale(log)


def _choose_period(
    y: Floats, index: pd.Index, spec: SeriesSpec, like: Prepared | None
) -> tuple[int, dict[str, str]]:
    """Return the period to model, and under "season" the reason if no test chose it."""
    if spec.adjusted:
        return 1, {"season": _ADJUSTED}
    if spec.period == 1:
        return 1, {"season": "the period is 1"}
    if len(y) < spec.period + 3:
        return 1, {"season": _SHORT}
    if like:
        return like.period, {"season": "it was decided on an earlier sample"}
    if spec.adjusted is False:
        return spec.period, {"season": "it is assumed"}
    if not is_testable(y, spec.period):
        return 1, {"season": "the series has too many gaps"}
    regressors = None if spec.regressors is None else values_at(spec.regressors, index)
    return spec.period if has_seasonality(y, spec.period, regressors) else 1, {}


def _ends_in_a_closure(y: Floats) -> bool:
    """Say if the run of zeros at the end clearly outnumbers all the earlier zeros."""
    alive = np.flatnonzero(y != 0)
    return bool(alive.size and len(y) - 1 - alive[-1] > 2 * np.sum(y[: alive[-1]] == 0) + 2)


def _with_true_events(effects: Effects, y: Floats, z: Floats, log: bool) -> Effects:
    """Measure each event from its observed value, and not from the one that was filled in."""
    with np.errstate(divide="ignore", invalid="ignore"):
        surplus = (np.log(y) if log else y) - z
    sizes = effects.sizes.copy()
    for place, (position, kind) in enumerate(effects.outliers, len(effects.terms)):
        if kind == EVENT:
            sizes[place] = sizes[place] + surplus[position] if np.isfinite(surplus[position]) else 0
    return replace(effects, sizes=sizes)
