"""FastICA: scikit-learn's iteration, behind the interface that all separators share."""

import warnings
from collections.abc import Callable

import numpy as np
from sklearn import config_context
from sklearn.decomposition import fastica
from sklearn.exceptions import ConvergenceWarning

from comove._base.arguments import one_of
from comove._base.randomness import RandomState, generator
from comove._base.series import Floats
from comove._compute.progress import Progress
from comove._compute.sizes import Cost
from comove.ica._separator import Separator, Solution, stopping_rule

_USUAL_STEPS = 1000
# The first two derivatives of each contrast.
_CONTRASTS: dict[str, Callable[[Floats], tuple[Floats, Floats]]] = {
    "logcosh": lambda y: (g := np.tanh(y), 1 - g**2),
    "exp": lambda y: (y * (bell := np.exp(-(y**2) / 2)), (1 - y**2) * bell),
    "cube": lambda y: (y**3, 3 * y**2),
}


class FastICA(Separator):
    """Separate by finding the least Gaussian directions, with a fixed-point iteration.

    It ignores the order of the rows, and needs all sources but one to be non-Gaussian. See
    `Separator` for the methods and attributes.

    With z the white data and g the derivative of the contrast G, each direction takes the step ``w
    <- E[z g(w'z)] - E[g'(w'z)] w``, and the directions are then made orthonormal again.

    Parameters
    ----------
    n_components : int, optional
        How many sources to find; by default, one per series.
    contrast : {"logcosh", "exp", "cube"}
        G(y) is ``log cosh y``, ``-exp(-y ** 2 / 2)`` or ``y ** 4 / 4``.
    algorithm : {"symmetric", "deflation"}
        Find all the directions together, or one after another.
    tol : float
        Stop when one minus the cosine of each direction's step is below this.
    max_iter : int
        The most iterations, for each direction if they are found one by one.
    random_state : int or Generator, optional
        Start from a random rotation. By default the start is the principal components, and
        nothing is random. Another start may reach another optimum.

    References
    ----------
    Hyvärinen, Karhunen and Oja (2001), *Independent Component Analysis*.

    *Common Movements*, "Independent component analysis", section "FastICA: climb to the least
    Gaussian direction".
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        contrast: str = "logcosh",
        algorithm: str = "symmetric",
        tol: float = 1e-8,
        max_iter: int = 1000,
        random_state: RandomState = None,
    ) -> None:
        self.n_components = n_components
        self.contrast = contrast
        self.algorithm = algorithm
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _cost(self, rows: int, count: int) -> Cost:
        _, max_iter = stopping_rule(self.tol, self.max_iter)
        step = rows * count * (1e-8 + 2e-10 * count) + 5e-10 * count**3
        return Cost(min(max_iter, _USUAL_STEPS) * step, 6 * rows * count)

    def _separate(self, white: Floats) -> Solution:
        contrast = one_of("contrast", self.contrast, _CONTRASTS)
        is_symmetric = (
            one_of("algorithm", self.algorithm, ("symmetric", "deflation")) == "symmetric"
        )
        tol, max_iter = stopping_rule(self.tol, self.max_iter)
        size = white.shape[1]
        start = np.eye(size)
        if self.random_state is not None:
            start = np.linalg.qr(generator(self.random_state).normal(size=(size, size)))[0]
        if size == 1:
            return Solution(start, 0, 0.0, True)

        def derivatives(sources: Floats) -> tuple[Floats, Floats]:
            bar.advance()
            slope, curvature = _CONTRASTS[contrast](sources)
            return slope, curvature.mean(axis=-1)

        is_checked = config_context(assume_finite=True, skip_parameter_validation=True)
        with warnings.catch_warnings(), is_checked, Progress("Steps of FastICA") as bar:
            # scikit-learn gives no tolerance, and for deflation no warning: we report both.
            warnings.simplefilter("ignore", ConvergenceWarning)
            _, matrix, _, iterations = fastica(
                white,
                algorithm="parallel" if is_symmetric else "deflation",
                whiten=False,
                fun=derivatives,
                max_iter=max_iter,
                tol=tol,
                w_init=start,
                compute_sources=False,
                return_n_iter=True,
            )
        # Deflation's Gram-Schmidt steps lose a little orthogonality.
        matrix = _nearest_rotation(matrix)
        reached = _next_step_size(white, matrix, contrast, is_symmetric)
        return Solution(matrix, iterations, reached, iterations < max_iter or reached <= tol)


def _nearest_rotation(matrix: Floats) -> Floats:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right, dtype=np.float64)


def _next_step_size(white: Floats, matrix: Floats, contrast: str, is_symmetric: bool) -> float:
    """Return ``max(1 - |w_new' w|)`` over the directions w, for one more iteration."""
    sources = white @ matrix.T
    slope, curvature = _CONTRASTS[contrast](sources)
    # The update, in the coordinates of the present directions.
    update = slope.T @ sources / len(white) - np.diag(curvature.mean(axis=0))
    update = _nearest_rotation(update) if is_symmetric else np.triu(update)
    cosines = np.abs(np.diag(update)) / np.linalg.norm(update, axis=1)
    return float((1 - cosines).max())
