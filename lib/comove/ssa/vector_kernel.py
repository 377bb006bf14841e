"""The compiled vector forecast for many ranks. `comove.ssa.kernels` describes its arguments."""

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.lanes import (
    LANES,
    Lanes,
    inner_products,
    load,
    multiply,
    spread,
    store,
    zero_rows,
)
from comove.ssa.verticality import gains_by_rank


@compiled
def vector_forecasts(basis: Floats, known: Floats, steps: int, ranks: np.ndarray) -> Floats:
    """Forecast by the vector method, a block of ranks at a time.

    In the coordinates of a rank's subspace, one step is the matrix P = (I + gain pi pi') A, with pi
    the last row of the basis and A = basis[:-1]' basis[1:], both cut to the rank. The forecast s
    steps ahead is w P^s c / L, where c holds the newest window's coordinates and
    w = sum_i basis[i] P^(L-1-i). Horner's rule gives w, which all series share. At rank L - 1 all
    terms of w are equal, and the last is used alone (see `continuation`).

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, equations (3) to (6).
    """
    window, most = len(basis), ranks[-1]
    all_gains = gains_by_rank(basis[window - 1])
    newest = np.dot(_corner(known[:, known.shape[1] - window :], len(known), window), basis)
    maps, terms = _maps_and_terms(basis, newest, most)
    products, summed = np.zeros((len(maps), terms.shape[1])), 0
    forecasts = np.empty((len(known), steps, len(ranks)))
    paths = zero_rows(len(known) * steps)
    mask, weights, gains = zero_rows(window), zero_rows(window + steps), zero_rows(1)
    for end in range((len(ranks) - 1) % LANES + 1, len(ranks) + 1, LANES):
        start = max(end - LANES, 0)
        for b in range(LANES):
            rank = ranks[min(start + b, end - 1)]
            gains[0, b] = all_gains[rank - 1]
            for j in range(window):
                mask[j, b] = j < rank
                weights[j, b] = 1 / window if rank < window - 1 else j == rank
        low, top = ranks[start], ranks[end - 1]
        # A step costs under r^2 in the subspace, and 2 L (L - r) through the eigenvectors left out.
        if top * top > 3 * window * (window - low):
            _in_complement(basis, low, newest, mask, weights, gains, paths)
        else:
            if _pairing_pays(low, top):  # maps @ terms, both cut to the rank, is a running sum.
                _add_product(
                    _corner(maps[:, summed:], len(maps), top - summed), terms[summed:top], products
                )
                summed = top
            rows = _cut(maps, top, 1 + len(known), top)
            _in_subspace(basis, rows, products, low, mask, weights, gains, paths)
        for row in range(len(paths)):
            for b in range(end - start):
                forecasts[row // steps, row % steps, start + b] = paths[row, b]
    return forecasts


@compiled
def _maps_and_terms(basis: Floats, newest: Floats, rank: int) -> tuple[Floats, Floats]:
    """Return the rows that take w to w A, w pi and the forecasts; and A' beside the odd terms."""
    window = len(basis)
    leading = _corner(basis, window, rank)
    shift = np.dot(leading[1:].T, leading[:-1])
    maps, terms = np.empty((rank + 1 + len(newest), rank)), np.empty((rank, rank + window // 2))
    for i in range(rank):
        for j in range(rank):
            maps[i, j] = terms[i, j] = shift[i, j]
        maps[rank, i] = basis[window - 1, i]
        for m in range(len(newest)):
            maps[rank + 1 + m, i] = newest[m, i]
        for k in range(window // 2):
            terms[i, rank + k] = basis[2 * k + 1, i]
    return maps, terms


@compiled
def _pairing_pays(low: int, top: int) -> bool:
    """Say if two steps at once save more than they cost, for the ranks from `low` to `top`."""
    return top >= 18 + 2 * (top - low)


@compiled
def _in_subspace(
    basis: Floats,
    rows: Floats,
    products: Floats,
    low: int,
    mask: Floats,
    weights: Floats,
    gains: Floats,
    paths: Floats,
) -> None:
    """Run Horner's rule for one rank in each lane, and put the forecasts in `paths`.

    `mask` is 1 for the eigenvectors within a lane's rank, and `weights` weighs each term of w.
    """
    window, top, steps = len(basis), rows.shape[1], len(weights) - len(basis)
    w, moved, feedback = zero_rows(2 * top), zero_rows(len(rows)), zero_rows(top)
    for j in range(top):
        store(w, j, spread(basis[window - 1, j]) * load(mask, j) * load(gains, 0))
    multiply(rows[:top], w, feedback)  # gain pi' A
    paired = window // 2 * 2 if _pairing_pays(low, top) else 0
    if paired:
        _in_pairs(basis, rows, products, low, feedback, mask, weights, w, moved)
    for i in range(paired, len(weights)):
        _add_term(basis, min(i, window - 1), load(weights, i), moved, feedback, mask, w)
        multiply(rows, w, moved)
        for m in range(len(paths) // steps if i >= window else 0):
            store(paths, m * steps + i - window, load(moved, top + 1 + m))


@compiled
def _add_term(
    basis: Floats, i: int, weight: Lanes, moved: Floats, feedback: Floats, mask: Floats, w: Floats
) -> None:
    """From w A and w pi in `moved`, make the next w: ``w P + share basis[i]``."""
    along = load(moved, len(feedback))
    for j in range(len(feedback)):
        value = load(moved, j) + along * load(feedback, j) + weight * spread(basis[i, j])
        store(w, j, value * load(mask, j))


@compiled
def _in_pairs(
    basis: Floats,
    rows: Floats,
    products: Floats,
    low: int,
    feedback: Floats,
    mask: Floats,
    weights: Floats,
    w: Floats,
    moved: Floats,
) -> None:
    """Take the terms of w two at a time, with one large product for both.

    All lanes keep the coordinates below `low`, so they can share the square of A. Only the few
    later coordinates are worked out between the two steps, to take back those beyond a lane's rank.
    """
    top, extra, pairs = len(feedback), len(feedback) - low, len(basis) // 2
    twice = _cut(products, top, len(rows) - top, top + extra)
    for i in range(len(rows)):
        for j in range(extra):
            twice[i, top + j] = -rows[i, low + j]
    moved_terms = _cut(products[:, products.shape[1] - pairs :], top, len(rows) - top, pairs)
    for j in range(top):
        store(w, j, load(feedback, j) * load(mask, j))
    moved_feedback, between = zero_rows(len(rows)), zero_rows(extra + 1)
    multiply(rows, w, moved_feedback)
    later_rows = rows[low : top + 1]
    for i in range(pairs):
        _add_term(basis, 2 * i, load(weights, 2 * i), moved, feedback, mask, w)
        multiply(later_rows, w, between)
        weight, along = load(weights, 2 * i + 1), load(between, extra)
        for j in range(extra):
            value = load(between, j) + weight * spread(basis[2 * i + 1, low + j])
            store(w, top + j, value * (spread(1.0) - load(mask, low + j)))
        multiply(twice, w, moved)
        for j in range(top + 1):
            rest = along * load(moved_feedback, j) + weight * spread(moved_terms[j, i])
            store(moved, j, load(moved, j) + rest)


@compiled
def _in_complement(
    basis: Floats,
    low: int,
    newest: Floats,
    mask: Floats,
    weights: Floats,
    gains: Floats,
    paths: Floats,
) -> None:
    """Do as `_in_subspace` does, on a vector z of length L whose coordinates there are w.

    With V the eigenvectors left out, a step takes z + alpha e, where e is the last axis and alpha
    makes up for the verticality, removes its part in V, and moves it down by one place.
    """
    window, size, steps = len(basis), len(basis) - low, len(weights) - len(basis)
    rest, across = _corner(basis[:, low:], window, size), _corner(basis.T[low:], size, window)
    z, inside, part, scores = (
        zero_rows(window),
        zero_rows(size),
        zero_rows(window),
        zero_rows(window),
    )
    projected = zero_rows(len(newest) * window)
    for m in range(len(newest)):
        for j in range(window):
            store(scores, j, load(mask, j) * spread(newest[m, j]))
        multiply(basis, scores, projected[m * window :])
    for i in range(len(weights)):
        if i < window:
            store(z, i, load(z, i) + load(weights, i))
        for m in range(len(newest) if i >= window else 0):
            store(paths, m * steps + i - window, inner_products(z, projected[m * window :], window))
        multiply(across, z, inside)
        alpha = load(z, window - 1)
        for j in range(size):
            left_out = spread(1.0) - load(mask, low + j)
            alpha = alpha - load(inside, j) * left_out * spread(rest[window - 1, j])
        alpha = alpha * load(gains, 0)
        for j in range(size):
            left_out = spread(1.0) - load(mask, low + j)
            store(inside, j, (load(inside, j) + alpha * spread(rest[window - 1, j])) * left_out)
        multiply(rest, inside, part)
        for j in range(window - 1, 0, -1):
            store(z, j, load(z, j - 1) - load(part, j - 1))
        store(z, 0, spread(0.0))


@compiled
def _cut(matrix: Floats, first: int, last: int, columns: int) -> Floats:
    """Return a copy of so many first and last rows, in their first columns."""
    part = np.empty((first + last, columns))
    for i in range(first + last):
        row = i if i < first else i + len(matrix) - first - last
        for j in range(columns):
            part[i, j] = matrix[row, j]
    return part


@compiled
def _add_product(first: Floats, second: Floats, total: Floats) -> None:
    product = np.dot(first, second)
    for i in range(len(total)):
        for j in range(total.shape[1]):
            total[i, j] += product[i, j]


@compiled
def _corner(matrix: Floats, rows: int, columns: int) -> Floats:
    corner = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            corner[i, j] = matrix[i, j]
    return corner
