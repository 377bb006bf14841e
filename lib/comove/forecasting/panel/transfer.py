"""A regression of one series on its own past and on its leaders', with ARIMA errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from comove._arima import ArimaFit, Orders, airline, fit_arima
from comove._base.errors import FitError, InputError
from comove._base.series import Floats

_OWN_LAGS = 3
# The lags to try beside the one that the test found, the least likely first.
_NEIGHBOURS = (3, -2, 2, -1, 1)


class Term(NamedTuple):
    """A regressor: a row of the data, so many periods earlier. Row 0 is the target."""

    row: int
    lag: int


@dataclass(frozen=True, eq=False)
class Transfer:
    """The model ``a(B) z = sum_j b_j(B) x_j + u``, where B is the lag and u is ARIMA."""

    terms: list[Term]
    fit: ArimaFit
    criterion: float  # Schwarz's

    def polynomial(self, row: int) -> Floats:
        """Return a(B) for the target's row, and b(B) for a leader's, from lag 0."""
        weights = np.zeros(max(lag for _, lag in self.terms) + 1)
        for term, size in zip(self.terms, self.fit.effects, strict=True):
            if term.row == row:
                weights[term.lag] = size
        return weights if row else np.r_[1, -weights[1:]]

    def forecast(self, rows: Floats, end: int) -> Floats:
        """Continue the target from position `end`, as far as the leaders' rows go."""
        rows = rows.copy()
        sources, lags = np.transpose(self.terms)
        for t, error in enumerate(self.fit.forecast(rows.shape[1] - end), end):
            rows[0, t] = rows[sources, t - lags] @ self.fit.effects + error
        return rows[0, end:]

    def psi_weights(self, horizon: int) -> Floats:
        """Return the target's response to a unit innovation of its own, from lag 0."""
        return np.asarray(lfilter([1], self.polynomial(0), self.fit.psi_weights(horizon)))

    def passed_on(self, row: int, changes: Floats) -> Floats:
        """Return what these changes in a leader add to the target, in the same periods."""
        return np.asarray(lfilter(self.polynomial(row), self.polynomial(0), changes))


def reach(lags: Sequence[int]) -> int:
    """Return how many periods of data the lagged terms can cost."""
    return max(lags) + max(_NEIGHBOURS)


def best_transfer(rows: Floats, span: range, lags: Sequence[int], period: int) -> Transfer | None:
    """Choose the errors' model and the terms by Schwarz's criterion, on the periods of `span`.

    `rows` holds the target and then the leaders, of which the first ``len(lags)`` are used, each at
    its lag and at those near it that help. None means that no stable model could be estimated.
    """
    models = [Orders((0, 0, 0), constant=True), Orders((0, 1, 1), constant=True)]
    if period > 1:
        models += [Orders((0, 0, 0), (0, 1, 1), period, constant=True), airline(period)]
    # Likelihoods can be compared only if differencing leaves each model the same periods.
    lost = max(len(orders.differences) for orders in models)
    found = []
    for orders in models:
        periods = np.array(span[lost - len(orders.differences) :])
        try:
            found.append(_prune(rows, periods, lags, orders))
        except (FitError, InputError):
            continue
    return min(filter(_is_stable, found), key=lambda model: model.criterion, default=None)


def _prune(rows: Floats, periods: np.ndarray, lags: Sequence[int], orders: Orders) -> Transfer:
    """Start from all the terms, and drop each doubtful one in turn unless the criterion rises."""
    leads = [Term(row, lag) for row, lag in enumerate(lags, 1)]
    near = [Term(row, lag + by) for by in _NEIGHBOURS for row, lag in leads if lag + by > 0]
    own = [Term(0, lag) for lag in range(_OWN_LAGS, 0, -1)]
    best = _estimate(rows, periods, leads + near + own, orders)
    for term in near + own:
        fewer = _estimate(rows, periods, [each for each in best.terms if each != term], orders)
        if fewer.criterion <= best.criterion:
            best = fewer
    return best


def _estimate(rows: Floats, periods: np.ndarray, terms: list[Term], orders: Orders) -> Transfer:
    regressors = np.array([rows[row, periods - lag] for row, lag in terms])
    fit = fit_arima(rows[0, periods], orders, regressors.reshape(-1, len(periods)).T)
    unknowns = len(terms) + sum(orders.counts) + orders.constant
    return Transfer(terms, fit, unknowns * np.log(len(fit.residuals)) - 2 * fit.log_likelihood)


def _is_stable(model: Transfer) -> bool:
    return bool((np.abs(np.roots(model.polynomial(0))) < 1).all()) if model.terms else True
