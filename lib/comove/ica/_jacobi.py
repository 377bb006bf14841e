"""Joint diagonalisation of symmetric matrices by Jacobi rotations."""

import numpy as np

from comove._base.compiling import compiled
from comove._base.series import Floats
from comove.ica._separator import Solution, stopping_rule

# A plane in which the criterion varies by less than this share of its total has no best angle.
_FLAT = 1e-26


def joint_diagonaliser(matrices: Floats, tol: float, max_iter: int) -> Solution:
    """For M of shape (K, r, r), return the orthogonal B that makes B M B' most diagonal.

    It minimises the sum, over the K matrices, of the squares off the diagonal.

    References
    ----------
    *Common Movements*, "Independent component analysis", section "Joint diagonalisation".
    """
    tol, max_iter = stopping_rule(tol, max_iter)
    stack = np.array(matrices.transpose(1, 2, 0), dtype=np.float64, order="C")
    rotation, sweeps, largest = _sweep(stack, tol, max_iter)
    return Solution(rotation, sweeps, largest, largest <= tol)


@compiled
def _sweep(stack: Floats, tol: float, max_iter: int) -> tuple[Floats, int, float]:
    """Rotate each plane in turn, until no angle of a sweep exceeds `tol`.

    After a turn by theta, M_pp - M_qq is (cos 2 theta, sin 2 theta) . (M_pp - M_qq, 2 M_pq). Its
    sum of squares over the matrices is a 2 x 2 quadratic form, whose top eigenvector gives theta.
    """
    size, _, count = stack.shape
    rotation = np.eye(size)
    flat = _FLAT * np.sum(stack**2)
    sweeps = 0
    largest = np.inf
    while sweeps < max_iter and largest > tol:
        sweeps = sweeps + 1
        largest = 0.0
        for p in range(size - 1):
            for q in range(p + 1, size):
                along, across = 0.0, 0.0
                for k in range(count):
                    gap, off = stack[p, p, k] - stack[q, q, k], 2 * stack[p, q, k]
                    along += gap * gap - off * off
                    across += 2 * gap * off
                angle = np.arctan2(across, along) / 4 if np.hypot(across, along) > flat else 0.0
                largest = max(largest, abs(angle))
                if abs(angle) > tol:
                    cos, sin = np.cos(angle), np.sin(angle)
                    _turn(rotation[p], rotation[q], cos, sin)
                    for i in range(size):
                        _turn(stack[p, i], stack[q, i], cos, sin)
                    for i in range(size):
                        _turn(stack[i, p], stack[i, q], cos, sin)
    return rotation, sweeps, largest


@compiled
def _turn(first: Floats, second: Floats, cos: float, sin: float) -> None:
    for k in range(len(first)):
        first[k], second[k] = cos * first[k] + sin * second[k], cos * second[k] - sin * first[k]
