"""The vector autoregression: the benchmark for any model that uses other series."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import one_of, true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.series import Checked, Data, Floats
from comove.forecasting._model import Model

# What each criterion charges for a coefficient, in a sample of n periods.
_PENALTIES: dict[str, Callable[[int], float]] = {
    "aic": lambda n: 2.0,
    "hq": lambda n: 2 * math.log(math.log(n)),
    "bic": math.log,
}
_HIGHEST_ORDER = 13
# A variance this small, beside that of the series' changes, is rounding.
_ROUNDING = 1e-12


class _Form(NamedTuple):
    """All that is chosen before the coefficients are estimated."""

    order: int
    difference: bool
    log: bool
    period: int  # 1 for a single constant


class _Estimates(NamedTuple):
    form: _Form
    logged: np.ndarray  # for each series
    levels: Floats  # the series, or their logarithms
    constants: Floats  # by season and series
    slopes: Floats  # by regressor (lag 1 of every series, then lag 2, ...) and series
    residuals: Floats


@dataclass(eq=False)
class VAR(Model):
    """A vector autoregression: ``y[t] = c + A[1] y[t - 1] + ... + A[p] y[t - p]``.

    Each equation is fitted by least squares. Whatever is left as None is chosen in ``fit``, by one
    criterion on one sample, and ``update`` keeps it. The criterion also decides if each part of the
    season gets a constant c of its own. With M series there are ``M * M * p`` slopes, so the model
    suits a few series, and not dozens.

    Parameters
    ----------
    order : int, optional
        The number of lags, p. The search goes from 1 to a season and one period, but at least to 4
        and at most to 13. It stops sooner if the coefficients would use up half of the sample.
    difference : bool, optional
        Whether y stands for the series' changes. The constant is then a drift. In the search,
        levels are charged for one lag more than they have, since wandering series fit each
        other well by chance.
    log : bool, optional
        Whether to take logarithms of those series that are positive throughout.
    criterion : {"hq", "aic", "bic"}
        ``n log det S`` plus a charge for each coefficient, where S is the covariance of the n
        residuals. The charge is ``2 log log n``, 2 or ``log n``.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.

    References
    ----------
    *Common Movements*, "The models to beat", section "Several series: the vector autoregression".

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> orders = np.random.default_rng(0).normal(size=102)
    >>> both = np.column_stack([orders[2:], orders[:-2]])  # The second follows two periods later.
    >>> ahead = cm.forecasting.VAR(period=1).fit(both).forecast(2)
    >>> np.allclose(ahead[:, 1], orders[-2:])
    True
    """

    order: int | None = None
    difference: bool | None = field(default=None, kw_only=True)
    log: bool | None = field(default=None, kw_only=True)
    criterion: str = field(default="hq", kw_only=True)
    period: int | None = field(default=None, kw_only=True)

    @property
    def choices_(self) -> dict[str, int | bool]:
        """The ``order``, ``difference``, ``log`` and ``period`` in use."""
        self._fitted()
        return self._fit.form._asdict()

    @property
    def estimates_(self) -> pd.DataFrame:
        """The slopes: a column for each equation, and a row for each ``lag`` and ``series``."""
        names = self._fitted().columns
        lags = range(1, self._fit.form.order + 1)
        rows = pd.MultiIndex.from_product([lags, list(names)], names=["lag", "series"])
        return pd.DataFrame(self._fit.slopes, rows, names)

    @property
    def residuals_(self) -> Data:
        """The one-step errors in the sample, in logarithms if those were taken. NaN come first."""
        data = self._fitted()
        lost = len(data.index) - len(self._fit.residuals)
        return data.like_input([np.r_[np.full(lost, np.nan), e] for e in self._fit.residuals.T])

    def _estimate(self, data: Checked, keep: bool) -> None:
        values = np.column_stack(data.series)
        form = self._fit.form if keep else self._choose(values, data.index)
        _check_length(values, form.order, form.period)
        self._fit: _Estimates = _least_squares(values, form, first=form.order + form.difference)

    def _paths(self, horizon: int) -> Sequence[Floats]:
        form, logged, levels, constants, slopes, _ = self._fit
        y = list(_modelled(levels, form)[-form.order :])
        with np.errstate(over="ignore", invalid="ignore"):  # The caller refuses what explodes.
            for t in range(len(levels), len(levels) + horizon):
                latest_first = np.concatenate(y[: -form.order - 1 : -1])
                y.append(constants[t % form.period] + latest_first @ slopes)
            path = np.array(y[form.order :])
            if form.difference:
                path = levels[-1] + path.cumsum(axis=0)
            return list(np.where(logged, np.exp(path), path).T)

    def _choose(self, values: Floats, index: pd.Index) -> _Form:
        """Return the form with the least criterion. All are judged on the same periods."""
        penalty = _PENALTIES[one_of("criterion", self.criterion, _PENALTIES)]
        period = dates.seasonal_period(index, self.period)
        length, count = values.shape
        lowest = 1 if self.order is None else whole_number("order", self.order, 1)
        _check_length(values, lowest, 1)
        if length < _fewest(count, lowest, period) + period:
            period = 1
        affordable = (length // 2 - period - count) // count
        highest = self.order or max(min(max(period + 1, 4), _HIGHEST_ORDER, affordable), 1)
        differences = _options("difference", self.difference)
        logs = _options("log", self.log)
        orders = range(lowest, highest + 1)
        forms = [_Form(*each) for each in product(orders, differences, logs, sorted({1, period}))]

        def criterion(form: _Form) -> float:
            fit = _least_squares(values, form, first=highest + max(differences))
            n = len(fit.residuals)
            coefficients = fit.slopes.size + fit.constants.size
            if not form.difference:
                coefficients += count**2
            return n * _log_determinant(fit, values) + penalty(n) * coefficients

        return min(forms, key=criterion)


def _options(name: str, given: bool | None) -> list[bool]:
    return [False, True] if given is None else [true_or_false(name, given)]


def _fewest(count: int, order: int, period: int) -> int:
    """Return the periods that the lags cost, the coefficients take, and a covariance needs."""
    return (order + 1) + (count * order + period) + count + 1


def _check_length(values: Floats, order: int, period: int) -> None:
    length, count = values.shape
    least = _fewest(count, order, period)
    if length < least:
        raise InputError(
            f"There are {length} observations, and a VAR of order {order} in {count} series needs "
            f"at least {least}: use a longer sample, fewer series or a lower order."
        )


def _modelled(levels: Floats, form: _Form) -> Floats:
    """Return y, with a row for every period. The first change is unknown."""
    return np.diff(levels, axis=0, prepend=np.nan) if form.difference else levels


def _least_squares(values: Floats, form: _Form, first: int) -> _Estimates:
    """Regress the periods from position `first` on."""
    logged = form.log & (values.min(axis=0) > 0)
    levels = np.where(logged, np.log(np.where(logged, values, 1)), values)
    y = _modelled(levels, form)
    periods = np.arange(first, len(y))
    lagged = np.hstack([y[periods - lag] for lag in range(1, form.order + 1)])

    # Subtracting each season's mean from both sides takes the place of its constant.
    seasons = periods % form.period
    y_means = np.array([y[periods][seasons == s].mean(axis=0) for s in range(form.period)])
    lag_means = np.array([lagged[seasons == s].mean(axis=0) for s in range(form.period)])
    response = y[periods] - y_means[seasons]
    design = lagged - lag_means[seasons]

    # In these units, no series is too small beside another to count.
    units = np.tile(_units(levels), form.order)
    is_varying = np.abs(design).max(axis=0) > np.sqrt(_ROUNDING) * units
    solution = np.linalg.lstsq(is_varying * design / units, response, rcond=1e-10)[0]
    slopes = solution / units[:, None]
    constants = y_means - lag_means @ slopes
    return _Estimates(form, logged, levels, constants, slopes, response - design @ slopes)


def _units(levels: Floats) -> Floats:
    """Return the size of each series' changes, or 1 for a constant one."""
    sizes = np.abs(np.diff(levels, axis=0)).mean(axis=0)
    return np.where(sizes > 0, sizes, 1.0)


def _log_determinant(fit: _Estimates, values: Floats) -> float:
    """Return ``log det S`` on a scale that is the same with and without logarithms."""
    # An error in logarithms, times the series' geometric mean, is an error in its own units.
    mean_levels = fit.levels[-len(fit.residuals) :].mean(axis=0)
    jacobians = np.exp(np.where(fit.logged, mean_levels, 0))
    errors = fit.residuals * (jacobians / _units(values))
    variances = np.linalg.eigvalsh(errors.T @ errors / len(errors))
    # A constant series, or a total beside its parts, has a variance of 0 under every form.
    return float(np.log(np.maximum(variances, _ROUNDING)).sum())
