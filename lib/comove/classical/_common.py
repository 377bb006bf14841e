"""Models in which several series share a trend or a cycle."""

from typing import Any

import numpy as np
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.statespace.dynamic_factor import DynamicFactor
from statsmodels.tsa.statespace.mlemodel import MLEModel

from comove._base.arguments import whole_number
from comove._base.dates import seasonal_period
from comove._base.errors import InputError
from comove._base.series import Checked, Data, Floats, check_table
from comove.classical._fitting import (
    check_states,
    fixed_season,
    highest_peak,
    maximise,
    unit_of_change,
)
from comove.classical._result import Decomposition, Split, assemble, check_sample

# Hodrick and Prescott's lambda for starting values. It halves cycles of about 11 periods.
_START_SMOOTHING = 10


def common_trends(data: Data, n_trends: int = 1, *, period: int | None = None) -> Decomposition:
    """Fit a multivariate structural model in which a few random walks drive every trend.

    A series' trend is a line of its own plus its loadings times the walks, so the trends' shocks
    have a covariance of rank `n_trends`. Its cycle is an AR(1) of its own. The irregular parts may
    be correlated across series. A fixed season is removed first.

    Parameters
    ----------
    data : DataFrame or array, shape (N, M)
        At least two series. The parameters grow with the square of M, so keep it below about 10.
    n_trends : int
        From 1 to M.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.

    Returns
    -------
    Decomposition
        Its estimates are each series' loadings on shocks of variance 1, its cycle's AR
        coefficient, and whether the fit ``converged``.
    """
    method = "Common trends"
    checked, seasons, units = _prepare(method, data, period)
    count = whole_number("n_trends", n_trends, 1, len(units), "the number of series")
    adjusted = np.column_stack(checked.series) - seasons
    lines = _lines(adjusted)
    parameters = len(units) * (len(units) + 2 * count + 5) // 2
    check_states(method, len(seasons), 3 * len(units), 200 * parameters, "use fewer series")
    model = _CommonTrends((adjusted - lines) / units, count)
    fit, converged = maximise(model, method, optim_complex_step=False)
    loadings, ar, _, _ = model.unpack(fit.params)
    levels, _, cycles = np.split(fit.smoothed_state.T, 3, axis=1)
    estimates = [
        named | {"cycle ar": phi}
        for named, phi in zip(_named_loadings(loadings, units), ar, strict=True)
    ]
    parts = {"trend": lines + units * levels, "cycle": units * cycles, "season": seasons}
    return _result(method, checked, parts, estimates, converged)


def dynamic_factor(
    data: Data, n_factors: int = 1, order: int = 2, *, period: int | None = None
) -> Decomposition:
    """Find the cycle that series share, as a few autoregressive factors.

    A fixed season and a straight trend are removed from each series first. The cycle is the
    loadings times the factors. The irregular part is all that is a series' own, an AR(1).

    The likelihood is slow to maximise for more than a few series. To count the factors of a panel
    and see them, with gaps or ragged ends too, use `comove.factors`.

    Parameters
    ----------
    data : DataFrame or array, shape (N, M)
        At least two series.
    n_factors : int
        Fewer than M.
    order : int
        The order of the factors' vector autoregression.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.

    Returns
    -------
    Decomposition
        Its estimates are each series' ``common share``, the squared correlation of its cycle with
        its cycle plus irregular part; its loadings on factors whose shocks have variance 1; and
        whether the fit ``converged``. With one factor, a series' cycle divided by its loading is
        the factor.
    """
    method = "Dynamic factor"
    checked, seasons, units = _prepare(method, data, period)
    count = whole_number("n_factors", n_factors, 1, len(units) - 1, "fewer than the series")
    lags = whole_number("order", order, 1, len(seasons) // 10, "a tenth of the sample")
    adjusted = np.column_stack(checked.series) - seasons
    lines = _lines(adjusted)
    rest = adjusted - lines
    parameters = len(units) * (count + 2) + lags * count**2
    states = len(units) + lags * count
    check_states(method, len(seasons), states, 200 * parameters, "use fewer series or factors")
    model = DynamicFactor(rest / units, k_factors=count, factor_order=lags, error_order=1)
    start = highest_peak(model, [_smooth_start(rest / units, count, lags), model.start_params])
    # So near the peak, only exact derivatives can show that it has been reached.
    fit, converged = maximise(model, method, start_params=start, optim_score="approx", pgtol=2e-4)
    loadings = fit.filter_results.design[:, :count, 0]
    cycles = units * (loadings @ fit.smoothed_state[:count]).T
    shares = [np.corrcoef(a, b)[0, 1] ** 2 for a, b in zip(cycles.T, rest.T, strict=True)]
    parts = {"trend": lines, "cycle": cycles, "season": seasons}
    estimates = [
        {"common share": share} | named
        for share, named in zip(shares, _named_loadings(loadings, units), strict=True)
    ]
    return _result(method, checked, parts, estimates, converged)


class _CommonTrends(MLEModel):  # type: ignore[misc]
    """The states are each series' level, constant slope and cycle."""

    def __init__(self, endog: Floats, count: int) -> None:
        size = endog.shape[1]
        super().__init__(endog, k_states=3 * size, k_posdef=3 * size, loglikelihood_burn=2)
        self.size, self.count = size, count
        self["design"] = np.kron([[1, 0, 1]], np.eye(size))
        self["selection"] = np.eye(3 * size)
        # Any rotation of the walks fits as well, so the loadings are lower triangular.
        self.free_loadings = np.tril_indices(size, m=count)
        self.free_noise = np.tril_indices(size)

    @property
    def start_params(self) -> Floats:
        loadings = 0.2 + 0.1 * np.eye(self.size, self.count)
        noise = 0.5 * np.eye(self.size)[self.free_noise]
        return np.r_[loadings[self.free_loadings], np.repeat([1.5, 0.2], self.size), noise]

    def unpack(self, params: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the loadings, the cycles' coefficients and variances, and the noise covariance."""
        first = len(self.free_loadings[0])
        free, ar, spread, rest = np.split(params, first + self.size * np.arange(3))
        loadings, root = np.zeros((self.size, self.count)), np.zeros((self.size, self.size))
        loadings[self.free_loadings], root[self.free_noise] = free, rest
        return loadings, 0.999 * np.tanh(ar), spread**2, root @ root.T + 1e-8 * np.eye(self.size)

    def update(self, params: Floats, **options: Any) -> None:
        loadings, ar, variances, noise = self.unpack(super().update(params, **options))
        size, cycles = self.size, slice(2 * self.size, None)
        transition = np.kron([[1, 1, 0], [0, 1, 0], [0, 0, 0]], np.eye(size))
        shocks = np.zeros_like(transition)
        transition[cycles, cycles], shocks[cycles, cycles] = np.diag(ar), np.diag(variances)
        shocks[:size, :size] = loadings @ loadings.T
        self["transition"], self["state_cov"], self["obs_cov"] = transition, shocks, noise
        start = np.r_[np.full(2 * size, 1e4), variances / (1 - ar**2)]
        self.initialize_known(np.zeros(3 * size), np.diag(start))


def _prepare(method: str, data: Data, period: int | None) -> tuple[Checked, Floats, Floats]:
    """Return the checked data, their fixed seasons as columns, and their scales."""
    checked = check_table(data, in_time=True)
    size, length = len(checked.series), seasonal_period(checked.index, period)
    if size < 2:
        raise InputError(f"{method} compares series: pass a table with at least two columns.")
    check_sample(method, checked, 2 * length + 5 * size + 10)
    seasons = np.column_stack([fixed_season(y, length) for y in checked.series])
    units = np.empty(size)
    for i, y in enumerate(checked.series):
        with checked.naming(i):
            units[i] = unit_of_change(y, length)
    changes = np.diff(np.column_stack(checked.series) - seasons, axis=0) / units
    if np.linalg.matrix_rank(changes - changes.mean(axis=0), rtol=1e-8) < size:
        raise InputError("One series is a combination of the others: leave out a copy or a total.")
    return checked, seasons, units


def _smooth_start(values: Floats, count: int, lags: int) -> Floats:
    """Return `DynamicFactor`'s parameters as smoothed principal components suggest them.

    The model's own start leaves the noise in the factors, and can lead to a peak at which they are
    little else.
    """
    components = np.linalg.svd(values, full_matrices=False)[0][:, :count]
    factors = np.column_stack([hpfilter(each, _START_SMOOTHING)[1] for each in components.T])
    # Zeros on both sides make these the Yule-Walker estimates, which are stationary.
    padded = np.pad(factors, [(0, lags), (0, 0)])
    past = np.hstack([np.roll(padded, lag, axis=0) for lag in range(1, lags + 1)])
    slopes = np.linalg.lstsq(past, padded)[0]
    innovations = padded - past @ slopes
    # The model's factors have innovations with a covariance of I.
    root = np.linalg.cholesky(innovations.T @ innovations / len(values))
    transition = np.linalg.solve(root, slopes.T @ np.kron(np.eye(lags), root))
    loadings = np.linalg.lstsq(factors, values)[0]
    errors = values - factors @ loadings
    ar = (errors[1:] * errors[:-1]).sum(axis=0) / (errors**2).sum(axis=0)
    variances = errors.var(axis=0) * (1 - ar**2)
    return np.r_[(loadings.T @ root).ravel(), variances, transition.ravel(), ar]


def _named_loadings(loadings: Floats, units: Floats) -> list[dict[str, float]]:
    """Return each series' loadings in its own unit, with each factor's sum of them positive."""
    signed = units[:, None] * loadings * np.where(loadings.sum(axis=0) < 0, -1, 1)
    return [{f"loading {j}": value for j, value in enumerate(row, 1)} for row in signed]


def _lines(values: Floats) -> Floats:
    design = np.vander(np.linspace(-1, 1, len(values)), 2)
    return np.asarray(design @ np.linalg.lstsq(design, values)[0])


def _result(
    method: str,
    data: Checked,
    parts: dict[str, Floats],
    estimates: list[dict[str, Any]],
    converged: bool,
) -> Decomposition:
    kept = {name: part for name, part in parts.items() if name != "season" or part.any()}
    splits = [
        Split({name: part[:, i] for name, part in kept.items()}, row | {"converged": converged})
        for i, row in enumerate(estimates)
    ]
    return assemble(method, data, splits)
