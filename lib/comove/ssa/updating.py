"""Update the left singular vectors of a matrix that gains a column.

If X X' = U D U', a new column x gives U (D + z z') U' with z = U' x. The eigenvalues of the middle
matrix are the roots of the secular function f(t) = 1 + sum_i z_i^2 / (d_i - t), one between each
two d_i, and the eigenvector of a root t is z / (d - t). So an update costs O(L^2) and one matrix
product. Every gap is kept to full relative precision and every tolerance is set by the singular
values, so it is as accurate as an SVD of X, and not only as an eigendecomposition of X X'.

The roots are found eight at a time, one in each lane.
"""

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.lanes import (
    LANES,
    Lanes,
    everywhere,
    load,
    magnitude,
    multiply,
    spread,
    square_root,
    store,
    where,
    zero_rows,
)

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
    if not count:
        return basis, values
    poles, shares = np.empty(count), np.empty(count)
    for k in range(count):
        poles[k], shares[k] = values[moving[k]], z[moving[k]]
    found, turn = _solve(poles, shares)
    roots = values.copy()
    for k in range(count):
        roots[moving[k]] = found[k // LANES, k % LANES]
    if count == size:
        return _turned(basis, turn), roots
    return _with_deflated(basis, turn, moving, roots), roots


@compiled
def _solve(poles: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Return the roots, eight to a row, and their eigenvectors, in blocks of eight columns."""
    count, one = len(poles), spread(1.0)
    blocks = (count + LANES - 1) // LANES
    weights = z * z
    roots, turn, products = zero_rows(blocks), zero_rows(blocks * count), zero_rows(count)
    sides = zero_rows(6)
    for block in range(blocks):
        for lane in range(LANES):
            k = min(block * LANES + lane, count - 1)
            sides[0, lane], sides[1, lane] = poles[k], poles[max(k - 1, 0)]
            sides[2, lane], sides[3, lane] = weights[k], weights[k - 1] if k else 0.0
            # Nothing lies above the first pole, and its root is within the sum of the weights.
            sides[4, lane] = poles[k - 1] - poles[k] if k else 4 * weights.sum()
            sides[5, lane] = block * LANES + lane < count
        near, offset = _roots(poles, weights, sides)
        store(roots, block, near + offset)
        # The roots found are the exact ones of a slightly different z. Eigenvectors made from that
        # z are orthogonal however close the roots are. Its squares are these products.
        own, is_used = load(sides, 0), load(sides, 5)
        for i in range(count):
            gap, apart = (spread(poles[i]) - near) - offset, spread(poles[i]) - own
            apart = where(apart, apart, one)
            both = one / (gap * apart)
            store(turn, block * count + i, apart * both)
            so_far = load(products, i) if block else one
            store(products, i, so_far * where(is_used, gap * gap * both, one))
    exact = np.empty(count)
    for i in range(count):
        square = 1.0
        for lane in range(LANES):
            square *= products[i, lane]
        exact[i] = np.copysign(np.sqrt(abs(square)), z[i])
    for first in range(0, len(turn), count):
        length = spread(0.0)
        for i in range(count):
            entry = load(turn, first + i) * spread(exact[i])
            length = length + entry * entry
        shrink = one / square_root(length)
        for i in range(count):
            store(turn, first + i, load(turn, first + i) * spread(exact[i]) * shrink)
    return roots, turn


@compiled
def _turned(basis: Floats, turn: Floats) -> Floats:
    """Multiply some columns of the basis by the eigenvectors from `_solve`."""
    size, count = basis.shape
    turned, block = np.empty((size, count)), zero_rows(size)
    for first in range(0, count, LANES):
        multiply(basis, turn[first // LANES * count :], block)
        for i in range(size):
            for lane in range(min(LANES, count - first)):
                turned[i, np.uintp(first + lane)] = block[i, lane]
    return turned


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
def _with_deflated(basis: Floats, turn: Floats, moving: np.ndarray, roots: Floats) -> Floats:
    """Turn the eigenvectors that move, keep the others, and sort them all with `roots`."""
    size = len(roots)
    columns = np.empty((size, len(moving)))
    for i in range(size):
        for k in range(len(moving)):
            columns[i, k] = basis[i, moving[k]]
    columns = _turned(columns, turn)
    for i in range(size):
        for k in range(len(moving)):
            basis[i, moving[k]] = columns[i, k]
    whole, unsorted = np.empty((size, size)), roots.copy()
    for j in range(size):
        place = 0
        for i in range(size):
            place += unsorted[i] > unsorted[j] or (unsorted[i] == unsorted[j] and i < j)
        roots[place] = unsorted[j]
        for i in range(size):
            whole[i, place] = basis[i, j]
    return whole


@compiled
def _roots(poles: Floats, weights: Floats, sides: Floats) -> tuple[Lanes, Lanes]:
    """Return eight roots, each as the nearest pole and the distance from it.

    The rows of `sides` are the poles below and above each root, their weights, and their distance.
    Each step fits a constant and those two poles to the value of f and to the slopes of its two
    sides, and solves that. It converges quadratically, inside a shrinking bracket.
    """
    zero, two, width = spread(0.0), spread(2.0), load(sides, 4)
    value, size, lower_slope, upper_slope = _secular(poles, weights, load(sides, 0), width / two)
    is_high = value < zero
    near = where(is_high, load(sides, 1), load(sides, 0))
    below, above = where(is_high, zero - width, zero), where(is_high, zero, width)
    low, high, offset = below, above, (below + above) / two
    # Far from the root, the neighbours' own weights are a better guess than the slopes.
    lower, upper = load(sides, 2), load(sides, 3)
    is_done = zero
    for step in range(_MOST_STEPS):
        is_done = is_done + (magnitude(value) <= spread(2 * _EPS) * size)
        low, high = where(value < zero, offset, low), where(value < zero, high, offset)
        down, up = below - offset, above - offset
        if step:
            lower, upper = lower_slope * down * down, upper_slope * up * up
        rest = value - lower / down - upper / up
        # rest + lower / (below - t) + upper / (above - t) = 0, where below or above is 0.
        b, c = rest * (below + above) + lower + upper, lower * above + upper * below
        radical = square_root(magnitude(b * b - spread(4.0) * rest * c))
        guess = where(zero < b, two * c, b - radical) / where(zero < b, b + radical, two * rest)
        has_settled = (
            magnitude(guess - offset) <= spread(1e-8) * magnitude(offset) if step else zero
        )
        is_sound = has_settled + (low < guess) * (guess < high)
        offset = where(is_done, offset, where(is_sound, guess, (low + high) / two))
        is_done = is_done + has_settled
        if everywhere(is_done):
            break
        value, size, lower_slope, upper_slope = _secular(poles, weights, near, offset)
    return near, offset


@compiled
def _secular(
    poles: Floats, weights: Floats, near: Lanes, offset: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return f, the sum of its terms' sizes, and its slopes from the poles below and above."""
    zero, one = spread(0.0), spread(1.0)
    lower = upper = lower_slope = upper_slope = zero
    for i in range(len(poles)):
        inverse = one / (
            (spread(poles[i]) - near) - offset
        )  # This order keeps a small gap's digits.
        term = spread(weights[i]) * inverse
        negative = where(term < zero, term, zero)
        positive = where(term < zero, zero, term)
        lower = lower + negative
        upper = upper + positive
        lower_slope = lower_slope + negative * inverse
        upper_slope = upper_slope + positive * inverse
    return one + lower + upper, one - lower + upper, lower_slope, upper_slope
