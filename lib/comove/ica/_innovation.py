"""Quasi-maximum likelihood for sources that are autoregressive with non-Gaussian innovations."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.series import Floats
from comove._compute.progress import Progress
from comove._compute.sizes import Cost, check_size
from comove.ica._jacobi import diagonalising_cost, joint_diagonaliser
from comove.ica._joint import cumulant_cost
from comove.ica._moments import fourth_order, lagged_covariances
from comove.ica._separator import Separator, Solution, stopping_rule

_START_LAGS = 12
# The AR orders are then fixed: one that flips between two values would prevent convergence.
_ORDER_SELECTION_STEPS = 10
_USUAL_STEPS = 300
_LONGEST_STEP = 0.3
# The least curvature assumed for a pair of sources. Gaussian pairs with one spectrum have none.
_LEAST_CURVATURE = 0.05
# As if each source held white noise of this variance, so that a sinusoid has a likelihood.
_NOISE_FLOOR = 1e-8


class InnovationICA(Separator):
    """Separate by making the sources' one-step forecast errors independent.

    Each source is an autoregression, whose order is chosen by BIC, and the score of its
    innovations is fitted on the basis ``e``, ``e ** 3`` and ``tanh(2 e)``. Newton steps on the
    relative gradient start from SOBI, with JADE among any sources without autocorrelation.
    The sources are not forced to be uncorrelated in the sample.

    It needs every two sources to differ in their autocorrelation, or not both to be Gaussian. At
    most one may be free of innovations, as an exact wave is: use `SOBI` for several of those.
    See `Separator` for the methods and the other attributes.

    Parameters
    ----------
    n_components : int, optional
        How many sources to find; by default, one per series.
    max_order : int
        The highest order of autoregression. It should exceed the seasonal period. The data need
        ``3 * max_order + n_components + 5`` rows.
    tol : float
        Stop when a Newton step adds less than this much of any source to any other.
    max_iter : int
        The most Newton steps.

    References
    ----------
    *Common Movements*, "Why the separators differ, and a better one", section "InnovationICA".

    Examples
    --------
    >>> import comove as cm
    >>> parts = {"trend": cm.simulate.RandomWalk(), "noise": cm.simulate.Noise("uniform")}
    >>> sources, series = cm.simulate.Experiment(parts, [[1, 1], [1, 2]]).sample(300, 0)
    >>> found = cm.InnovationICA().fit_transform(series)
    >>> bool(cm.ica.match_sources(found, sources).corrwith(sources).min() > 0.99)
    True
    """

    _uses_time = True
    _remedy = "ask for fewer with n_components, or lower max_order"

    def __init__(
        self,
        n_components: int | None = None,
        *,
        max_order: int = 13,
        tol: float = 1e-5,
        max_iter: int = 500,
    ) -> None:
        self.n_components = n_components
        self.max_order = max_order
        self.tol = tol
        self.max_iter = max_iter

    def _cost(self, rows: int, count: int) -> Cost:
        _, max_iter = stopping_rule(self.tol, self.max_iter)
        width = min(whole_number("max_order", self.max_order, 0), rows // 3) + 1
        step = rows * count * (count + width) * (1e-8 + 2e-10 * width)
        seconds = diagonalising_cost(_START_LAGS, count, 1000).seconds
        return Cost(
            seconds + min(max_iter, _USUAL_STEPS) * step, 4 * rows * count * (count + width)
        )

    def _separate(self, white: Floats) -> Solution:
        tol, max_iter = stopping_rule(self.tol, self.max_iter)
        order = whole_number("max_order", self.max_order, 0)
        rows, size = white.shape
        needed = 3 * order + size + 5
        if rows < needed:
            raise InputError(
                f"The data have {rows} rows, and {order} lags of {size} sources need at least "
                f"{needed}: lower max_order or use a longer sample."
            )
        # lagged[m, k] is series m at lag k. Centring each lag gives every regression a constant.
        lagged = sliding_window_view(white.T, rows - order, axis=1)[:, ::-1]
        lagged = lagged - lagged.mean(axis=2, keepdims=True)
        matrix = _initial_rotation(white, lagged)

        step_length = 1.0
        previous = np.zeros((size, size))
        reached = np.inf
        with Progress("Newton steps") as bar:
            for iteration in range(1, max_iter + 1):
                sources = np.tensordot(matrix, lagged, 1)
                gram = lag_covariances(sources)
                if iteration <= _ORDER_SELECTION_STEPS:
                    orders = best_orders(gram, rows - order)
                step = newton_step(sources, gram, orders)
                reached = float(np.abs(step).max())
                if reached <= tol:
                    break
                # The score is refitted at each step, which can overshoot: halve it on a reversal.
                step_length = (
                    step_length / 2 if np.vdot(step, previous) < 0 else min(1.0, step_length * 1.25)
                )
                matrix = matrix - min(step_length, _LONGEST_STEP / reached) * step @ matrix
                matrix /= np.linalg.norm(matrix, axis=1, keepdims=True)
                previous = step
                bar.advance(state=f"size {reached:.1g}; ends at {tol:g} or step {max_iter}")
        return Solution(matrix, iteration, reached, reached <= tol)


def _initial_rotation(white: Floats, lagged: Floats) -> Floats:
    """Return SOBI's rotation, with JADE's among the sources that have no autocorrelation.

    SOBI leaves those in an arbitrary mixture, from which Newton's method can reach a false optimum.
    """
    lags = range(1, min(_START_LAGS, len(white) // 3) + 1)
    matrix = joint_diagonaliser(lagged_covariances(white, lags), 1e-8, 1000).matrix
    gram = lag_covariances(np.tensordot(matrix, lagged, 1))
    is_white = best_orders(gram, lagged.shape[2]) == 0
    if (count := int(is_white.sum())) > 1:
        seconds, numbers = cumulant_cost(len(white), count, 1, 1000)
        job = f"InnovationICA with {count:,} components that have no autocorrelation"
        check_size(job, "ask for fewer with n_components", seconds=seconds, numbers=numbers)
        cumulants = fourth_order(white @ matrix[is_white].T, [0], true_cumulant=True)
        matrix[is_white] = joint_diagonaliser(cumulants, 1e-8, 1000).matrix @ matrix[is_white]
    return matrix


def lag_covariances(sources: Floats) -> Floats:
    """Return each source's covariance matrix of its lags, from shape (source, lag, time)."""
    _, width, rows = sources.shape
    return sources @ sources.transpose(0, 2, 1) / rows + _NOISE_FLOOR * np.eye(width)


def best_orders(gram: Floats, rows: int) -> np.ndarray:
    """Return each source's order of least BIC, from the covariances of its lags 0, 1, ..."""
    # With lag 0 put last, its row of the Cholesky factor holds what each further lag explains.
    last_row = np.linalg.cholesky(np.roll(gram, -1, axis=(1, 2)))[:, -1]
    variances = np.cumsum(last_row[:, ::-1] ** 2, axis=1)[:, ::-1]
    orders = np.arange(gram.shape[1])
    bic = rows * np.log(variances) + np.log(rows) * orders
    return np.argmin(bic, axis=1)


def newton_step(sources: Floats, gram: Floats, orders: np.ndarray) -> Floats:
    """Return E, such that (I - E) y is nearer the solution than the sources y.

    `sources` has shape (source, lag, time). With u_ij source j after source i's filter, and psi_i
    the score of the innovation u_ii, the gradient is the mean of psi_i u_ij. For independent
    sources the Hessian is block diagonal, with a 2 x 2 block for each pair. With g the gradient
    and h the curvature, ``[[h_ij, 1], [1, h_ji]] (E_ij, E_ji) = (g_ij, g_ji)``.

    References
    ----------
    *Common Movements*, "Why the separators differ, and a better one", section "InnovationICA".
    """
    size, _, rows = sources.shape
    own = np.arange(size)
    filtered = _filtered_sources(sources, gram, orders)
    variances = np.mean(filtered[own, own] ** 2, axis=1) + _NOISE_FLOOR
    filtered /= np.sqrt(variances)[:, None, None]

    scores, information = _fitted_scores(filtered[own, own])
    gradient = (filtered @ scores[:, :, None])[:, :, 0] / rows
    curvature = information[:, None] * np.mean(filtered**2, axis=2) + _NOISE_FLOOR
    # Raise a pair's curvatures, if need be, until its block is safely positive definite.
    shortfall = (1 + _LEAST_CURVATURE) ** 2 / (curvature * curvature.T)
    curvature = curvature * np.sqrt(np.maximum(shortfall, 1))
    determinants = curvature * curvature.T - 1
    step = (curvature.T * gradient - gradient.T) / determinants
    # Any mixture of two sources without innovations has none either, so such a pair stays put.
    exact = variances < 2 * _NOISE_FLOOR
    step[np.outer(exact, exact)] = 0
    np.fill_diagonal(step, 0)
    return step


def _filtered_sources(sources: Floats, gram: Floats, orders: np.ndarray) -> Floats:
    """Return u, shape (r, r, time), where ``u[i, j]`` is source j after source i's filter."""
    size, width, rows = sources.shape
    # All the autoregressions are solved at once, with the lags beyond each one's order masked.
    is_used = np.arange(1, width) <= orders[:, None]
    mask = is_used[:, :, None]
    past = sources[:, 1:] * mask
    past_covariances = np.where(mask & is_used[:, None], gram[:, 1:, 1:], np.eye(width - 1))
    inverse = np.linalg.inv(past_covariances)
    coefficients = (inverse @ (gram[:, 1:, :1] * mask))[:, :, 0]
    filters = np.column_stack([np.ones(size), -coefficients])
    filtered = (filters @ sources).transpose(1, 0, 2)
    # What a source's own past explains would be absorbed by refitting its coefficients.
    covariances_with_past = filtered @ past.transpose(0, 2, 1) / rows
    return filtered - covariances_with_past @ inverse @ past


def _fitted_scores(innovations: Floats) -> tuple[Floats, Floats]:
    """Return each row's score, projected on the basis, and its Fisher information E[psi'].

    Integration by parts gives E[psi f] = E[f'], so the projection needs no density. On the
    basis b, it is ``psi = b' inv(E[b b']) E[db / de]`` (Pham and Garat, 1997).
    """
    squares = innovations**2
    bounded = np.tanh(2 * innovations)
    basis = np.stack([innovations, squares * innovations, bounded], axis=1)
    derivatives = np.stack([np.ones_like(squares), 3 * squares, 2 - 2 * bounded**2], axis=1)
    slopes = derivatives.mean(axis=2)
    # The ridge keeps the fit finite when the innovations take only a few values.
    moments = basis @ basis.transpose(0, 2, 1) / innovations.shape[1] + 1e-4 * np.eye(3)
    weights = np.linalg.solve(moments, slopes[:, :, None]).transpose(0, 2, 1)
    scores = (weights @ basis)[:, 0]
    information = (weights[:, 0] * slopes).sum(axis=1)
    return scores, information
