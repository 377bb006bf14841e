"""Estimate calendar effects, outliers and regressors, by a regression with ARIMA errors."""

import math
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from comove._arima import ArimaFit, Orders, airline, fit_arima
from comove._base.errors import FitError
from comove._base.series import Floats
from comove.preparation import _calendar_terms, _episodes, _outliers
from comove.preparation._outliers import EVENT, Outlier

_MOST_OUTLIERS = 30
_PERIODS_PER_OUTLIER = 6
# Large outliers distort the model by which they are found, so the search is repeated.
_SEARCHES = 4
# The fewest observations for a moving average, and the degrees of freedom that are kept free.
_FEWEST, _SPARE = 10, 5


@dataclass(frozen=True, eq=False)
class Effects:
    """The regression ``z = X b + u``, on calendar `terms`, `outliers` and `regressors`."""

    terms: tuple[str, ...]
    outliers: list[Outlier]
    sizes: Floats  # b, in that order
    rows: Floats  # X, with a row for each
    residuals: Floats  # the innovations of u, but for the periods that differencing costs
    regressors: tuple[Hashable, ...] = ()

    @property
    def kinds(self) -> list[str]:
        """For each size, "calendar", the kind of outlier, or "regressor"."""
        of_outliers = [outlier.kind for outlier in self.outliers]
        return ["calendar"] * len(self.terms) + of_outliers + ["regressor"] * len(self.regressors)

    @property
    def outlier_sizes(self) -> dict[Outlier, float]:
        """The size of each outlier that is no event, in their order."""
        pairs = zip(self.outliers, self.sizes[len(self.terms) :], strict=False)
        return {outlier: size for outlier, size in pairs if outlier.kind != EVENT}

    @property
    def total(self) -> Floats:
        """X b."""
        return self.sizes @ self.rows


def none(length: int) -> Effects:
    """Return the effects of a series for which no regression was run."""
    return Effects((), [], np.empty(0), np.empty((0, length)), np.empty(0))


def working_model(length: int, period: int) -> Orders | None:
    """Return the model for the errors of the regression, or None if the sample is too short.

    Its autoregression lets growth persist. The airline model would read a recession as a run of
    level shifts.
    """
    if length < max(3 * period + 12, 20):
        return None
    return Orders((3, 1, 0), (0, 1, 1), period) if period > 1 else Orders((3, 1, 0), constant=True)


def any_model(length: int, period: int) -> Orders:
    """Return `working_model`, or the nearest thing that a shorter sample allows."""
    if orders := working_model(length, period):
        return orders
    if period > 1 and length >= 2 * period + 6:
        return airline(period)
    if period > 1 and length >= period + 3:
        return Orders((0, 0, 0), (0, 1, 0), period, constant=True)
    return Orders((0, 1, int(length >= _FEWEST)), constant=length > 3)


def most_outliers(length: int, orders: Orders) -> int:
    """Return how many outliers may be sought among so many free observations."""
    room = length - len(orders.differences) - _SPARE
    return int(np.clip(math.ceil(room / _PERIODS_PER_OUTLIER), 0, _MOST_OUTLIERS))


def estimate(
    z: Floats,
    orders: Orders,
    calendar: Mapping[str, Floats],
    terms: Sequence[str] | None,
    most: int,
    events: np.ndarray,
    regressors: Mapping[Hashable, Floats],
) -> Effects:
    """Choose the calendar's `terms` unless given, find up to `most` outliers, and estimate all.

    `events` are the positions at which `z` holds a filled value. Each gets an additive outlier of
    its own, which is the same as leaving it out.
    """
    marked = [Outlier(int(position), EVENT) for position in events]
    event_dummies = _outliers.patterns(marked, len(z))
    constant = [_drift(orders, len(z))] if orders.constant else []
    room = len(z) - len(orders.differences) - len(marked) - len(regressors) - _SPARE

    def rows_of(chosen: Sequence[str], found: list[Outlier]) -> Floats:
        columns = [*(calendar[term] for term in chosen), *_outliers.patterns(found, len(z))]
        return np.reshape([*columns, *regressors.values()], (-1, len(z)))

    def choose(fit: ArimaFit, found: list[Outlier]) -> list[str]:
        if terms is not None:
            return [term for term in terms if term in calendar]
        known = np.vstack([rows_of([], found), event_dummies, *constant])
        return _calendar_terms.useful_terms(fit, z, calendar, known)

    # The first model has every term, if there is room, since one that is left out would bend it.
    found: list[Outlier] = []
    chosen = list(calendar) if room > 4 * len(calendar) else []
    fit = fit_arima(z, orders, rows_of(chosen, found).T)
    for _ in range(_SEARCHES):
        before = (chosen, found)
        chosen = choose(fit, found)
        if len(found) < most:
            known = np.vstack([rows_of(chosen, found), event_dummies, *constant])
            taken = np.array([outlier.position for outlier in found + marked], dtype=int)
            found = found + _outliers.find(fit, z, known, most - len(found), taken)
        known = np.vstack([rows_of(chosen, []), event_dummies, *constant])
        found = _episodes.review(fit, z, known, found, (room - len(chosen)) // 2)
        if (chosen, found) == before:
            break
        with suppress(FitError):  # The last fit will do.
            fit = fit_arima(z, orders, rows_of(chosen, found).T)

    found = sorted(found + marked)
    rows = rows_of(chosen, found)
    errors, *whitened_regressors = fit.whiten(np.vstack([z, rows, *constant]))
    sizes, residuals = _least_squares(errors, np.reshape(whitened_regressors, (-1, len(errors))))
    return Effects(tuple(chosen), found, sizes[: len(rows)], rows, residuals, tuple(regressors))


def _least_squares(errors: Floats, whitened_regressors: Floats) -> tuple[Floats, Floats]:
    """Return the slopes and the residuals, whatever the units of each regressor."""
    units = np.maximum(np.abs(whitened_regressors).max(axis=1, initial=0), 1e-300)
    slopes = (
        np.linalg.lstsq((whitened_regressors / units[:, None]).T, errors, rcond=1e-9)[0] / units
    )
    return slopes, errors - slopes @ whitened_regressors


def _drift(orders: Orders, length: int) -> Floats:
    """Return the line whose differences are 1: the model's constant, as a regressor."""
    return np.arange(length) / (len(orders.differences) - 1)
