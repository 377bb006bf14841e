"""SOBI as a widely copied MATLAB program computes it, and two errors that a copy could make."""

from functools import reduce
from itertools import combinations

import numpy as np

from comove._base.arguments import one_of
from comove._base.series import Floats
from comove.ica._separator import Separator, Solution

_MOST_SWEEPS = 100


class MatlabSOBI(Separator):
    """SOBI with the choices of Belouchrani and Cichocki's ``sobi.m``, to test a published table.

    The lagged covariances are not symmetrised, and each is multiplied by its Frobenius norm. A
    rotation is skipped if its sine is below ``1 / (100 sqrt(N))``.

    Parameters
    ----------
    n_components : int, optional
    lags : int, optional
        Lags 1 to this. The program's default is 4, and None is that of its EEGLAB version: a
        third of the sample, and at most 100.
    slip : {"none", "transposed", "reversed"}
        A deliberate error: apply the rotation's transpose, or multiply its factors in reverse.
    """

    _uses_time = True

    def __init__(
        self, n_components: int | None = None, *, lags: int | None = 4, slip: str = "none"
    ) -> None:
        self.n_components = n_components
        self.lags = lags
        self.slip = slip

    def _separate(self, white: Floats) -> Solution:
        slip = one_of("slip", self.slip, ("none", "transposed", "reversed"))
        rows, size = white.shape
        lags = range(1, (self.lags or min(100, -(-rows // 3))) + 1)
        matrices = np.array([white[lag:].T @ white[:-lag] / (rows - lag) for lag in lags])
        matrices *= np.linalg.norm(matrices, axis=(1, 2), keepdims=True)

        threshold = 1 / (100 * np.sqrt(rows))
        rotations: list[Floats] = []
        sweeps, largest = 0, np.inf
        while sweeps < _MOST_SWEEPS and largest > threshold:
            sweeps, largest = sweeps + 1, 0.0
            for p, q in combinations(range(size), 2):
                angle = _angle(matrices, p, q)
                cos, sin = np.cos(angle), np.sin(angle)
                largest = max(largest, abs(sin))
                if abs(sin) > threshold:
                    givens = np.eye(size)
                    givens[[p, p, q, q], [p, q, p, q]] = cos, -sin, sin, cos
                    matrices = givens.T @ matrices @ givens
                    rotations.append(givens)
        basis = reduce(
            np.matmul, rotations[::-1] if slip == "reversed" else rotations, np.eye(size)
        )
        rotation = basis if slip == "transposed" else basis.T
        return Solution(rotation, sweeps, largest, largest <= threshold)


def _angle(matrices: Floats, p: int, q: int) -> float:
    """Return the angle of the Givens rotation in one plane.

    The program allows complex rotations. On real matrices the best is either real, or purely
    imaginary and then skipped. It is imaginary where the antisymmetric part outweighs what a real
    rotation can gain.
    """
    difference = matrices[:, p, p] - matrices[:, q, q]
    off = matrices[:, p, q] + matrices[:, q, p]
    skew = matrices[:, p, q] - matrices[:, q, p]
    cos_term, sin_term = difference @ difference - off @ off, 2 * difference @ off
    top_eigenvalue = (difference @ difference + off @ off + np.hypot(cos_term, sin_term)) / 2
    return 0.0 if skew @ skew > top_eigenvalue else float(np.arctan2(sin_term, cos_term) / 4)
