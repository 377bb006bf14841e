"""Update the left singular vectors of a matrix that gains a column.

If X X' = U D U', a new column x gives U (D + z z') U' with z = U' x. The eigenvalues of the middle
matrix are the roots of the secular function f(t) = 1 + sum_i z_i^2 / (d_i - t), one between each
two d_i, and the eigenvector of a root t is z / (d - t). So an update costs O(L^2) and one matrix
product. Every gap is kept to full relative precision and every tolerance is set by the singular
values, so it is as accurate as an SVD of X, and not only as an eigendecomposition of X X'.
"""

import numpy as np

from comove._base.compiling import compiled
from comove._base.series import Floats

_EPS = 2.0**-52
_MOST_STEPS = 200


@compiled
def add_column(basis: Floats, values: Floats, column: Floats) -> tuple[Floats, Floats]:
    """Return the new eigenvectors, as columns, and the eigenvalues, in decreasing order.

    `basis` may be overwritten. It has shape (L, L), and `values` and `column` have shape (L,).
    """
    size = len(values)
    z = np.zeros(size)
    for i in range(size):
        for j in range(size):
            z[j] += column[i] * basis[i, j]
    moving = _deflate(basis, values, z)
    count = len(moving)
    poles, weights = np.empty(count), np.empty(count)
    for k in range(count):
        poles[k], weights[k] = values[moving[k]], z[moving[k]] ** 2
    # Row k holds 1 / (poles - root k).
    inverse = np.empty((count, count))
    roots = values.copy()
    exact = np.ones(count)
    shifted = np.empty(count)
    for k in range(count):
        near, offset = _root(poles, weights, k, shifted)
        roots[moving[k]] = near + offset
        # The roots found are the exact ones of a slightly different z. Eigenvectors made from that
        # z are orthogonal however close the roots are. Its squares are these products.
        row, pole = inverse[k], poles[k]
        for i in range(count):
            gap, apart = shifted[i] - offset, poles[i] - pole
            apart = apart if apart else 1.0
            both = 1 / (gap * apart)
            row[i] = apart * both
            exact[i] *= gap * gap * both
    for i in range(count):
        exact[i] = np.copysign(np.sqrt(abs(exact[i])), z[moving[i]])
    for k in range(count):
        row, length = inverse[k], 0.0
        for i in range(count):
            row[i] *= exact[i]
            length += row[i] * row[i]
        shrink = 1 / np.sqrt(length)
        for i in range(count):
            row[i] *= shrink
    turn = inverse if count == size else _with_deflated(inverse, moving, roots)
    return np.dot(basis, turn.T), roots


@compiled
def _deflate(basis: Floats, values: Floats, z: Floats) -> np.ndarray:
    """Return the positions of the eigenvectors that the new column moves.

    Those with no share of it stay. Of two with equal eigenvalues, a rotation gives all to one.
    """
    total = values[0]
    for j in range(len(z)):
        total += z[j] * z[j]
    tolerance = max(8 * _EPS * np.sqrt(total), 1e-60)
    moving = np.empty(len(z), np.int64)
    count = 0
    for j in range(len(z)):
        if not abs(z[j]) > tolerance:
            continue
        k = moving[count - 1] if count else j
        if count and np.sqrt(values[k]) - np.sqrt(values[j]) <= tolerance:
            length = np.hypot(z[k], z[j])
            cos, sin = z[k] / length, z[j] / length
            z[k], z[j] = length, 0.0
            for i in range(len(z)):
                first, second = basis[i, k], basis[i, j]
                basis[i, k], basis[i, j] = cos * first + sin * second, cos * second - sin * first
        else:
            moving[count] = j
            count += 1
    return moving[:count]


@compiled
def _with_deflated(turn: Floats, moving: np.ndarray, roots: Floats) -> Floats:
    """Add the eigenvectors that stayed to those that moved, as rows, and sort them with `roots`."""
    size = len(roots)
    place = np.zeros(size, np.int64)
    for j in range(size):
        for i in range(size):
            place[j] += roots[i] > roots[j] or (roots[i] == roots[j] and i < j)
    whole = np.zeros((size, size))
    unsorted = roots.copy()
    for j in range(size):
        whole[place[j], j], roots[place[j]] = 1.0, unsorted[j]
    for k in range(len(moving)):
        for i in range(len(moving)):
            whole[place[moving[k]], moving[i]] = turn[k, i]
    return whole


@compiled
def _root(poles: Floats, weights: Floats, k: int, shifted: Floats) -> tuple[float, float]:
    """Return the root above `poles[k]`, as the nearest pole and the distance from it.

    Each step fits a constant and the two poles beside the root to the value of f and to the slopes
    of its two sides, and solves that. It converges quadratically, inside a shrinking bracket.
    `shifted` is left with the poles less the nearest. Were they not stored, the compiler could add
    that pole and the distance first, and lose the digits of a small gap.
    """
    # Nothing lies above the first pole, and its root is within the sum of the weights.
    width = poles[k - 1] - poles[k] if k else 4 * weights.sum()
    near, below, above = poles[k], 0.0, width
    low, high, offset = 0.0, width, width / 2
    for i in range(len(poles)):
        shifted[i] = poles[i] - near
    for step in range(_MOST_STEPS):
        value, size, lower_slope, upper_slope = _secular(shifted, weights, offset)
        if step == 0 and k and value < 0:
            near, below, above = poles[k - 1], -width, 0.0
            high, offset = 0.0, -offset
            for i in range(len(poles)):
                shifted[i] = poles[i] - near
        if abs(value) <= 2 * _EPS * size:
            break
        if value < 0:
            low = offset
        else:
            high = offset
        down, up = below - offset, above - offset
        lower, upper = lower_slope * down * down, upper_slope * up * up
        if step == 0:  # Far from the root, the neighbours' own weights are the better guess.
            lower, upper = weights[k], weights[k - 1] if k else 0.0
        rest = value - lower / down - upper / up
        # rest + lower / (below - t) + upper / (above - t) = 0, where below or above is 0.
        b, c = rest * (below + above) + lower + upper, lower * above + upper * below
        spread = np.sqrt(abs(b * b - 4 * rest * c))
        guess = 2 * c / (b + spread) if b > 0 else (b - spread) / (2 * rest)
        if step and abs(guess - offset) <= 1e-8 * abs(offset):
            return near, guess
        offset = guess if low < guess < high else (low + high) / 2
    return near, offset


@compiled
def _secular(poles: Floats, weights: Floats, point: float) -> tuple[float, float, float, float]:
    """Return f, the sum of its terms' sizes, and its slopes from the poles below and above."""
    lower = upper = lower_slope = upper_slope = 0.0
    for i in range(len(poles)):
        inverse = 1 / (poles[i] - point)
        term = weights[i] * inverse
        negative = term if term < 0 else 0.0
        positive = term - negative
        lower += negative
        upper += positive
        lower_slope += negative * inverse
        upper_slope += positive * inverse
    return 1 + lower + upper, 1 - lower + upper, lower_slope, upper_slope
