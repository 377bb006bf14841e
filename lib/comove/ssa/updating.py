"""Update the left singular vectors of a matrix that gains a column: a rank-one modification.

If X X' = U D U', a new column x gives U (D + z z') U' with z = U' x. The eigenvalues of the middle
matrix are the roots of the secular function f(t) = 1 + sum_i z_i^2 / (d_i - t), one between each
two d_i, and the eigenvector of a root t is z / (d - t). So an update costs O(L^2) and one matrix
product. Every gap is kept to full relative precision and every tolerance is set by the singular
values, so it is as accurate as an SVD of X, and not only as an eigendecomposition of X X'.

The roots are found eight at a time, one in each lane of a vector register (SIMD).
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
    active = _deflate(basis, values, z)
    count = len(active)
    if not count:
        return basis, values
    poles, active_z = np.empty(count), np.empty(count)
    for k in range(count):
        poles[k], active_z[k] = values[active[k]], z[active[k]]
    found, vectors = _secular_eigenpairs(poles, active_z)
    roots = values.copy()
    for k in range(count):
        roots[active[k]] = found[k // LANES, k % LANES]
    if count == size:
        return _back_transform(basis, vectors), roots
    return _merge_deflated(basis, vectors, active, roots), roots


@compiled
def _secular_eigenpairs(poles: Floats, z: Floats) -> tuple[Floats, Floats]:
    """Return the roots, eight to a row, and their eigenvectors, in blocks of eight columns."""
    count, one = len(poles), spread(1.0)
    blocks = (count + LANES - 1) // LANES
    weights = z * z
    roots, vectors, products = zero_rows(blocks), zero_rows(blocks * count), zero_rows(count)
    brackets = zero_rows(6)
    for block in range(blocks):
        for lane in range(LANES):
            k = min(block * LANES + lane, count - 1)
            brackets[0, lane], brackets[1, lane] = poles[k], poles[max(k - 1, 0)]
            brackets[2, lane], brackets[3, lane] = weights[k], weights[k - 1] if k else 0.0
            # Nothing lies above the first pole, and its root is within the sum of the weights.
            brackets[4, lane] = poles[k - 1] - poles[k] if k else 4 * weights.sum()
            brackets[5, lane] = block * LANES + lane < count
        origin, offset = _secular_roots(poles, weights, brackets)
        store(roots, block, origin + offset)
        # The computed roots t are exact for a slightly different z, which Loewner's formula gives:
        # z_i^2 = |prod_k (d_i - t_k) / prod_(k != i) (d_i - d_k)|. Eigenvectors made from that z
        # are orthogonal however close the roots are.
        own, is_used = load(brackets, 0), load(brackets, 5)
        for i in range(count):
            gap, pole_gap = (spread(poles[i]) - origin) - offset, spread(poles[i]) - own
            pole_gap = where(pole_gap, pole_gap, one)
            reciprocal = one / (gap * pole_gap)
            store(vectors, block * count + i, pole_gap * reciprocal)
            so_far = load(products, i) if block else one
            store(products, i, so_far * where(is_used, gap * gap * reciprocal, one))
    corrected_z = np.empty(count)
    for i in range(count):
        square = 1.0
        for lane in range(LANES):
            square *= products[i, lane]
        corrected_z[i] = np.copysign(np.sqrt(abs(square)), z[i])
    for first in range(0, len(vectors), count):
        length = spread(0.0)
        for i in range(count):
            entry = load(vectors, first + i) * spread(corrected_z[i])
            length = length + entry * entry
        normaliser = one / square_root(length)
        for i in range(count):
            store(
                vectors, first + i, load(vectors, first + i) * spread(corrected_z[i]) * normaliser
            )
    return roots, vectors


@compiled
def _back_transform(basis: Floats, vectors: Floats) -> Floats:
    """Multiply some columns of the basis by the eigenvectors from `_secular_eigenpairs`."""
    size, count = basis.shape
    product, block = np.empty((size, count)), zero_rows(size)
    for first in range(0, count, LANES):
        multiply(basis, vectors[first // LANES * count :], block)
        for i in range(size):
            for lane in range(min(LANES, count - first)):
                product[i, np.uintp(first + lane)] = block[i, lane]
    return product


@compiled
def _deflate(basis: Floats, values: Floats, z: Floats) -> np.ndarray:
    """Return the positions of the eigenvectors that the new column changes.

    Eigenvector j is deflated, and stays as it is, if z_j is negligible. Of two with equal
    eigenvalues, a Givens rotation first sets one z_j to zero.
    """
    total = values[0]
    for j in range(len(z)):
        total += z[j] * z[j]
    tolerance = max(8 * _EPS * np.sqrt(total), 1e-60)
    active = np.empty(len(z), np.int64)
    count = 0
    for j in range(len(z)):
        if not abs(z[j]) > tolerance:
            continue
        k = active[count - 1] if count else j
        if count and np.sqrt(values[k]) - np.sqrt(values[j]) <= tolerance:
            length = np.hypot(z[k], z[j])
            cos, sin = z[k] / length, z[j] / length
            z[k], z[j] = length, 0.0
            for i in range(len(z)):
                first, second = basis[i, k], basis[i, j]
                basis[i, k], basis[i, j] = cos * first + sin * second, cos * second - sin * first
        else:
            active[count] = j
            count += 1
    return active[:count]


@compiled
def _merge_deflated(basis: Floats, vectors: Floats, active: np.ndarray, roots: Floats) -> Floats:
    """Update the active eigenvectors, keep the deflated ones, and sort them all with `roots`."""
    size = len(roots)
    columns = np.empty((size, len(active)))
    for i in range(size):
        for k in range(len(active)):
            columns[i, k] = basis[i, active[k]]
    columns = _back_transform(columns, vectors)
    for i in range(size):
        for k in range(len(active)):
            basis[i, active[k]] = columns[i, k]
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
def _secular_roots(poles: Floats, weights: Floats, brackets: Floats) -> tuple[Lanes, Lanes]:
    """Return eight roots, each as the nearest pole and the distance from it.

    `brackets` has rows for the poles below and above each root, their weights, and their distance.
    Each step interpolates f by the rational function ``c + a / (d_below - t) + b / (d_above - t)``,
    matching its value and the slopes of its two halves, and takes the root of that. Convergence is
    quadratic, and a step that would leave the bracket is replaced by bisection.
    """
    zero, two, width = spread(0.0), spread(2.0), load(brackets, 4)
    value, size, lower_slope, upper_slope = _secular(poles, weights, load(brackets, 0), width / two)
    is_high = value < zero
    origin = where(is_high, load(brackets, 1), load(brackets, 0))
    below, above = where(is_high, zero - width, zero), where(is_high, zero, width)
    low, high, offset = below, above, (below + above) / two
    # Far from the root, the neighbours' own weights are a better guess than the slopes.
    lower, upper = load(brackets, 2), load(brackets, 3)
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
        has_converged = (
            magnitude(guess - offset) <= spread(1e-8) * magnitude(offset) if step else zero
        )
        is_accepted = has_converged + (low < guess) * (guess < high)
        offset = where(is_done, offset, where(is_accepted, guess, (low + high) / two))
        is_done = is_done + has_converged
        if everywhere(is_done):
            break
        value, size, lower_slope, upper_slope = _secular(poles, weights, origin, offset)
    return origin, offset


@compiled
def _secular(
    poles: Floats, weights: Floats, origin: Lanes, offset: Lanes
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return f, the sum of its terms' sizes, and its slopes from the poles below and above."""
    zero, one = spread(0.0), spread(1.0)
    lower = upper = lower_slope = upper_slope = zero
    for i in range(len(poles)):
        # Subtracting in this order avoids cancellation in a small gap.
        inverse = one / ((spread(poles[i]) - origin) - offset)
        term = spread(weights[i]) * inverse
        negative = where(term < zero, term, zero)
        positive = where(term < zero, zero, term)
        lower = lower + negative
        upper = upper + positive
        lower_slope = lower_slope + negative * inverse
        upper_slope = upper_slope + positive * inverse
    return one + lower + upper, one - lower + upper, lower_slope, upper_slope
