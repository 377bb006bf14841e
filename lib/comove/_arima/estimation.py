"""Estimate a seasonal ARIMA model, with regressors, by exact maximum likelihood."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq, minimize
from scipy.signal import lfilter, lfiltic

from comove._arima import likelihood
from comove._base.errors import FitError, InputError
from comove._base.series import Floats

_LEASTSQ_RAN_OUT, _LBFGS_RAN_OUT = 5, 1


class Orders(NamedTuple):
    """(p, d, q), (P, D, Q), the seasonal period, and whether the differences have a mean."""

    plain: tuple[int, ...]
    seasonal: tuple[int, ...] = (0, 0, 0)
    period: int = 1
    constant: bool = False

    def __str__(self) -> str:
        parts = [self.plain, self.seasonal] if self.period > 1 else [self.plain]
        text = "".join(f"({','.join(map(str, part))})" for part in parts)
        return f"{text} with constant" if self.constant else text

    @property
    def counts(self) -> list[int]:
        """How many AR, MA, seasonal AR and seasonal MA coefficients there are."""
        return [self.plain[0], self.plain[2], self.seasonal[0], self.seasonal[2]]

    @property
    def differences(self) -> Floats:
        """The differencing polynomial, from lag 0."""
        polynomial = np.ones(1)
        for lag in [1] * self.plain[1] + [self.period] * self.seasonal[1]:
            polynomial = np.convolve(polynomial, [1, *[0] * (lag - 1), -1])
        return polynomial


def airline(period: int) -> Orders:
    """Return the airline model, or (0, 1, 1) where there is no season."""
    return Orders((0, 1, 1), (0, 1, 1) if period > 1 else (0, 0, 0), period)


@dataclass(frozen=True, eq=False)
class ArimaFit:
    """An estimated model. MA terms have a plus sign."""

    orders: Orders
    coefficients: tuple[Floats, ...]  # AR, MA, seasonal AR, seasonal MA
    effects: Floats  # of the regressors
    mean: float  # of the differences
    variance: float
    log_likelihood: float
    residuals: Floats
    _tail: Floats  # the end of the series, less the regressors' effects
    _state: Floats  # the next forecasts of its differences

    @property
    def polynomials(self) -> tuple[Floats, Floats]:
        """The AR and MA coefficients, with the seasonal factors multiplied in."""
        return _expand(self.coefficients, self.orders.period)

    def whiten(self, rows: Floats) -> Floats:
        """Return what the model's one-step errors would be, if each row were the series."""
        differences = self.orders.differences
        lost = len(differences) - 1
        differenced = np.zeros((len(rows), rows.shape[1] - lost))
        for lag in np.flatnonzero(differences):
            differenced += differences[lag] * rows[:, lost - lag : rows.shape[1] - lag]
        return likelihood.innovations(differenced, *self.polynomials)[0]

    def psi_weights(self, horizon: int) -> Floats:
        """Return the MA(infinity) weights: the response to a unit innovation, from lag 0."""
        ar, ma = self.polynomials
        denominator = np.convolve(np.r_[1, -ar], self.orders.differences)
        return np.asarray(lfilter(np.r_[1, ma], denominator, np.arange(horizon) == 0))

    def forecast(self, horizon: int, regressors: Floats | None = None) -> Floats:
        """Return the next values; `regressors` has one row for each."""
        ar, _ = self.polynomials
        path = list(self._state)
        while len(path) < horizon:
            latest_first = path[: -len(ar) - 1 : -1]
            path.append(ar @ latest_first)
        values = np.array(path[:horizon]) + self.mean
        differences = self.orders.differences
        if len(differences) > 1:  # Sum the differences up again, from the end of the series.
            start = lfiltic([1], differences, self._tail[::-1])
            values = lfilter([1], differences, values, zi=start)[0]
        return values if regressors is None else values + regressors @ self.effects


def fit_arima(y: Floats, orders: Orders, regressors: Floats | None = None) -> ArimaFit:
    """Maximise the likelihood of the differenced series; `regressors` has a row for each value.

    With e the n standardised one-step errors and D the product of their variances for shocks of
    variance 1, the shocks' variance is ``s2 = mean(e ** 2)``, and the log-likelihood is
    ``-(n (log(2 pi s2) + 1) + log D) / 2``. The regression is least squares on the same errors.
    """
    given = np.empty((len(y), 0)) if regressors is None else regressors
    _check_length(len(y), orders, given.shape[1])
    differences = orders.differences
    # The series, then each regressor, then the constant.
    rows = np.array([np.convolve(column, differences, "valid") for column in [y, *given.T]])
    n = rows.shape[1]
    if orders.constant:
        rows = np.vstack([rows, np.ones(n)])
    scale = float(np.abs(rows[0]).max()) or 1.0
    rows[0] /= scale

    ar, ma, seasonal_ar, seasonal_ma = _coefficients(_maximise(rows, orders), orders)
    coefficients = (ar, _invertible(ma), seasonal_ar, _invertible(seasonal_ma))
    errors, log_determinant, states = likelihood.innovations(
        rows, *_expand(coefficients, orders.period)
    )
    slopes = np.linalg.lstsq(errors[1:].T, errors[0])[0]
    residuals = scale * (errors[0] - slopes @ errors[1:])
    with np.errstate(divide="ignore", over="ignore"):
        variance = float(residuals @ residuals / n)
        log_likelihood = -(n * (np.log(2 * np.pi * variance) + 1) + log_determinant) / 2
    effects = scale * slopes[: given.shape[1]]
    return ArimaFit(
        orders=orders,
        coefficients=coefficients,
        effects=effects,
        mean=scale * float(slopes[-1]) if orders.constant else 0.0,
        variance=variance,
        log_likelihood=float(log_likelihood),
        residuals=residuals,
        _tail=(y - given @ effects)[-len(differences) :],
        _state=scale * (states[0] - slopes @ states[1:]),
    )


def _check_length(length: int, orders: Orders, regressors: int) -> None:
    p, q, seasonal_p, seasonal_q = orders.counts
    longest_lag = max(p, q) + orders.period * max(seasonal_p, seasonal_q)
    unknowns = sum(orders.counts) + regressors + int(orders.constant)
    least = len(orders.differences) + max(unknowns, longest_lag) + 1
    if length < least:
        raise InputError(
            f"There are {length} observations, and ARIMA{orders} needs at least {least}: use a "
            "longer sample or a smaller model."
        )


def _maximise(rows: Floats, orders: Orders) -> Floats:
    """Return the free parameters. The variance and the regression are concentrated out."""
    counts = tuple(orders.counts)

    # The search asks for the slopes where it has just had the residuals, and twice at its start.
    @_memoised
    def weighted(free: Floats) -> Floats:
        return likelihood.weighted_residuals(free, rows, counts, orders.period)

    @_memoised
    def slopes(free: Floats) -> Floats:
        return likelihood.residual_slopes(free, weighted(free), rows, counts, orders.period)

    def deviance(free: Floats) -> float:
        return float(rows.shape[1] * np.log((weighted(free) ** 2).sum() + 1e-300))

    p, q, seasonal_p, seasonal_q = counts
    if not sum(counts) or np.abs(weighted(np.zeros(sum(counts)))).max() < 1e-10:
        return np.zeros(sum(counts))
    # Where AR and MA terms can cancel, the likelihood often has a peak on each side.
    firsts = [(0.1, -0.4, 0.1, -0.5)]
    if (p and q) or (seasonal_p and seasonal_q):
        firsts += [(-0.6, 0.3, 0.1, -0.5), (0.8, -0.8, 0.6, -0.8)]
    found = []
    for first in firsts:
        start = _start(first, counts)
        # A step costs one evaluation and one for each slope. Allow 100 for each parameter.
        most_steps = 100 * len(start) // (len(start) + 1)
        free, *_, status = leastsq(
            weighted,
            start,
            Dfun=slopes,
            col_deriv=True,
            full_output=True,
            ftol=1e-9,
            factor=1,
            maxfev=most_steps,
        )
        if status == _LEASTSQ_RAN_OUT:
            # At an MA unit root the residuals say nothing of the curvature, and Gauss-Newton
            # steps creep. A quasi-Newton method learns it from the likelihood itself.
            finish = minimize(deviance, free, method="L-BFGS-B", options={"ftol": 1e-9})
            if finish.status == _LBFGS_RAN_OUT:
                continue
            free = finish.x
        found.append(free)
    if not found:
        raise FitError(f"The likelihood of ARIMA{orders} did not converge: try a smaller model.")
    return np.asarray(min(found, key=deviance))


def _memoised(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    """Return the function, with its latest result cached."""
    of_tuple = lru_cache(maxsize=1)(lambda values: function(np.array(values)))
    return lambda values: of_tuple(tuple(values.tolist()))


def _start(firsts: tuple[float, ...], counts: tuple[int, ...]) -> Floats:
    """Give each polynomial its first coefficient, and make the later ones small."""
    start: list[float] = []
    for first, count in zip(firsts, counts, strict=True):
        if count:
            start += [first] + [0.01] * (count - 1)
    return np.array(start)


def _coefficients(free: Floats, orders: Orders) -> tuple[Floats, ...]:
    p, q, seasonal_p, _ = orders.counts
    ar, ma, seasonal_ar, seasonal_ma = np.split(free, np.cumsum([p, q, seasonal_p]))
    return likelihood.stationary(ar), ma, likelihood.stationary(seasonal_ar), seasonal_ma


def _expand(coefficients: tuple[Floats, ...], period: int) -> tuple[Floats, Floats]:
    ar, ma, seasonal_ar, seasonal_ma = coefficients
    full_ar = likelihood.multiply(ar, seasonal_ar, period, -1.0)
    full_ma = likelihood.multiply(ma, seasonal_ma, period, 1.0)
    return full_ar, full_ma


def _invertible(ma: Floats) -> Floats:
    """Reflect MA roots into the unit circle, which changes neither likelihood nor forecasts."""
    if np.abs(ma).sum() < 1:  # Then no root is outside.
        return ma
    roots = np.roots(np.r_[1, ma])
    outside = np.abs(roots) > 1
    if not outside.any():
        return ma
    roots[outside] = 1 / roots[outside].conj()
    return np.ascontiguousarray(np.poly(roots)[1:].real)
