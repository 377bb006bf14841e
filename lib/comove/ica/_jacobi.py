"""Joint diagonalisation of symmetric matrices by Jacobi rotations."""

import numpy as np

from comove._base.arguments import whole_number
from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.progress import Progress
from comove._compute.sizes import Cost
from comove.ica._separator import Solution, stopping_rule

# A plane in which the criterion varies by less than this share of its total has no best angle.
_FLAT = 1e-26
# Clear sources take about ten sweeps. Many weak ones, as in a large panel, take hundreds.
_USUAL_SWEEPS = 300
_SECONDS_BETWEEN_REPORTS = 0.1


def joint_diagonaliser(matrices: Floats, tol: float, max_iter: int) -> Solution:
    """For M of shape (K, r, r), return the orthogonal B that makes B M B' most diagonal.

    It minimises the sum, over the K matrices, of the squares off the diagonal.

    References
    ----------
    *Common Movements*, "Independent component analysis", section "Joint diagonalisation".
    """
    tol, max_iter = stopping_rule(tol, max_iter)
    stack = np.array(matrices.transpose(1, 2, 0), dtype=np.float64, order="C")
    count, size, _ = matrices.shape
    rotation = np.eye(size)
    flat = _FLAT * float(np.vdot(stack, stack))
    at_once = 1 + int(_SECONDS_BETWEEN_REPORTS / _sweep_seconds(count, size))
    sweeps, largest = 0, np.inf
    with Progress("Sweeps") as bar:
        while sweeps < max_iter and largest > tol:
            done, largest = _sweep(stack, rotation, flat, tol, min(at_once, max_iter - sweeps))
            sweeps += done
            bar.advance(done, f"turning by {largest:.1g}; ends at {tol:g} or sweep {max_iter}")
    return Solution(rotation, sweeps, largest, largest <= tol)


def diagonalising_cost(count: int, size: int, max_iter: int) -> Cost:
    """Estimate what `joint_diagonaliser` needs for so many matrices of this size."""
    sweeps = min(whole_number("max_iter", max_iter, 1), _USUAL_SWEEPS)
    return Cost(sweeps * _sweep_seconds(count, size), 3 * count * size**2)


def _sweep_seconds(count: int, size: int) -> float:
    return size**3 * (2e-9 + 3e-10 * count)


@compiled
def _sweep(
    stack: Floats, rotation: Floats, flat: float, tol: float, max_iter: int
) -> tuple[int, float]:
    """Rotate each plane in turn, until no angle of a sweep exceeds `tol`.

    A Givens rotation by theta makes M_pp - M_qq equal to (cos 2 theta, sin 2 theta) . (M_pp - M_qq,
    2 M_pq). Its sum of squares over the matrices is a 2 x 2 quadratic form, whose top eigenvector
    gives theta (Cardoso and Souloumiac, 1996). Only the upper triangles of the `stack`, shape
    (r, r, K), are kept up to date.
    """
    size, _, count = stack.shape
    sweeps = 0
    largest = np.inf
    while sweeps < max_iter and largest > tol:
        sweeps = sweeps + 1
        largest = 0.0
        for p in range(size - 1):
            for q in range(p + 1, size):
                cos_term, sin_term = 0.0, 0.0
                for k in range(count):
                    difference, off = stack[p, p, k] - stack[q, q, k], 2 * stack[p, q, k]
                    cos_term += difference * difference - off * off
                    sin_term += 2 * difference * off
                angle = (
                    np.arctan2(sin_term, cos_term) / 4
                    if np.hypot(sin_term, cos_term) > flat
                    else 0.0
                )
                largest = max(largest, abs(angle))
                if abs(angle) > tol:
                    cos, sin = np.cos(angle), np.sin(angle)
                    for i in range(size):
                        first, second = rotation[p, i], rotation[q, i]
                        rotation[p, i] = cos * first + sin * second
                        rotation[q, i] = cos * second - sin * first
                    _rotate(stack, p, q, cos, sin)
    return sweeps, largest


@compiled
def _rotate(stack: Floats, p: int, q: int, cos: float, sin: float) -> None:
    """Rotate rows and columns p and q of every matrix, for p < q."""
    size, _, count = stack.shape
    for i in range(size):
        if i not in (p, q):
            with_p, with_q = stack[min(i, p), max(i, p)], stack[min(i, q), max(i, q)]
            for k in range(count):
                first, second = with_p[k], with_q[k]
                with_p[k] = cos * first + sin * second
                with_q[k] = cos * second - sin * first
    for k in range(count):
        difference, off = stack[p, p, k] - stack[q, q, k], stack[p, q, k]
        transfer = sin * (2 * cos * off - sin * difference)
        stack[p, p, k] += transfer
        stack[q, q, k] -= transfer
        stack[p, q, k] = off - sin * (cos * difference + 2 * sin * off)
