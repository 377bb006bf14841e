"""Compiled forecasts for many ranks of one decomposition.

Both kernels take `basis`, all L eigenvectors as columns in decreasing order of eigenvalue; `known`,
the series to forecast as rows, of which the last 2L - 2 observations count; and some `ranks` from 1
to L - 1, in increasing order. They return an array of shape (series, steps, ranks).
`comove.ssa.continuation` has the same forecasts for a single rank.

The rank is the last axis of every array, so that the innermost loops run over it in parallel.
"""

import numpy as np

from comove._base.compiling import compiled
from comove._base.lanes import LANES, load, spread, store
from comove._base.series import Floats

#: A verticality this close to 1 cannot be told from 1, and the forecast does not exist.
VERTICALITY_MARGIN = 1e-12


@compiled
def _gains(last: Floats) -> Floats:
    """Return 1 / (1 - verticality) for ranks 1 to L - 1, and NaN where no forecast exists."""
    # The row has unit length, so 1 - verticality is the sum over the ranks left out. Summing
    # those avoids the cancellation.
    gains = np.empty(len(last) - 1)
    rest = 0.0
    for j in range(len(last) - 1, 0, -1):
        rest += last[j] ** 2
        gains[j - 1] = 1 / rest if rest >= VERTICALITY_MARGIN else np.nan
    return gains


@compiled
def _windows(series: Floats, window: int, count: int) -> Floats:
    """Return the last `count` columns of the trajectory matrix, as rows."""
    recent = series[len(series) - window - count + 1 :]
    rows = np.empty((count, window))
    for k in range(count):
        row, values = rows[k], recent[k:]
        for i in range(window):
            row[i] = values[i]
    return rows


@compiled
def _corner(matrix: Floats, rows: int, columns: int) -> Floats:
    corner = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            corner[i, j] = matrix[i, j]
    return corner


@compiled
def _reconstructed_tails(basis: Floats, series: Floats, steps: int) -> Floats:
    """Return the last L - 1 reconstructed values for each rank, and room for the forecasts."""
    window, top = basis.shape
    lags = window - 1
    # Only the last L - 1 columns of the trajectory matrix reach those values.
    scores = np.dot(_windows(series, window, lags), basis)
    path = np.zeros((lags + steps, top))
    for t in range(lags):
        value, first = path[t], t + 1 + (lags - t) % 4
        for i in range(t + 1, first):
            u, v = basis[i], scores[lags + t - i]
            for j in range(top):
                value[j] += u[j] * v[j]
        for i in range(first, window, 4):  # Four terms for each pass over `value`.
            u, v = basis[i:], scores[lags + t - i - 3 :]
            for j in range(top):
                value[j] += (
                    u[0, j] * v[3, j] + u[1, j] * v[2, j] + u[2, j] * v[1, j] + u[3, j] * v[0, j]
                )
        total = 0.0
        share = 1 / (lags - t)
        for j in range(top):
            total += value[j]
            value[j] = total * share
    return path


@compiled
def recurrent_forecasts(basis: Floats, known: Floats, steps: int, ranks: np.ndarray) -> Floats:
    """Forecast by the recurrence, whose coefficients are running sums over the ranks.

    At rank r they are ``sum_j pi_j u_j[:-1] / (1 - sum_j pi_j ** 2)`` over j up to r, where pi_j is
    the last entry of the eigenvector u_j.

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, equations (1) and (2).
    """
    lags = len(basis) - 1
    last = basis[lags]
    gains = _gains(last)
    top = min((ranks[-1] + 3) // 4 * 4, lags)  # The processor takes four at a time.
    rules = np.empty((lags, top))
    for i in range(lags):
        total = 0.0
        for j in range(top):
            total += last[j] * basis[i, j]
            rules[i, j] = total * gains[j]
    leading = _corner(basis, lags + 1, top)
    forecasts = np.empty((len(known), steps, len(ranks)))
    for m in range(len(known)):
        path = _reconstructed_tails(leading, known[m], steps)
        for step in range(steps):
            value = path[lags + step]
            for i in range(lags % 4):
                rule, past = rules[i], path[step + i]
                for j in range(top):
                    value[j] += rule[j] * past[j]
            for i in range(lags % 4, lags, 4):
                u, v = rules[i:], path[step + i :]
                for j in range(top):
                    value[j] += (
                        u[0, j] * v[0, j]
                        + u[1, j] * v[1, j]
                        + u[2, j] * v[2, j]
                        + u[3, j] * v[3, j]
                    )
            for b in range(len(ranks)):
                forecasts[m, step, b] = value[ranks[b] - 1]
    return forecasts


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
    window = len(basis)
    all_gains = _gains(basis[window - 1])
    leading = _corner(basis, window, ranks[-1])
    shift = np.dot(leading[1:].T, leading[:-1])
    newest = np.dot(_corner(known[:, known.shape[1] - window :], len(known), window), basis)
    forecasts = np.empty((len(known), steps, len(ranks)))
    found = _rows(len(known) * steps)
    kept, shares, gains = _rows(window), _rows(window + steps), _rows(1)
    for end in range(len(ranks), 0, -LANES):
        start = max(end - LANES, 0)
        for b in range(LANES):
            rank = ranks[min(start + b, end - 1)]
            gains[0, b] = all_gains[rank - 1]
            for j in range(window):
                kept[j, b] = j < rank
                shares[j, b] = 1 / window if rank < window - 1 else j == rank
        low, top = ranks[start], ranks[end - 1]
        # A step costs r^2 in the subspace, and 2 L (L - r) through the eigenvectors left out.
        if top * top <= 2 * window * (window - low):
            _in_subspace(basis, _corner(shift, top, top), newest, kept, shares, gains, found)
        else:
            _in_complement(basis, low, newest, kept, shares, gains, found)
        for row in range(len(found)):
            for b in range(end - start):
                forecasts[row // steps, row % steps, start + b] = found[row, b]
    return forecasts


@compiled
def _in_subspace(
    basis: Floats,
    shift: Floats,
    newest: Floats,
    kept: Floats,
    shares: Floats,
    gains: Floats,
    found: Floats,
) -> None:
    """Run Horner's rule for one rank in each lane, and put the forecasts in `found`.

    `kept` is 1 for the eigenvectors within a lane's rank, and `shares` weighs each term of w.
    """
    window, top, steps = len(basis), len(shift), len(shares) - len(basis)
    w, moved = _rows(top), _rows(top)
    for i in range(len(shares)):
        share, along, term = load(shares, i), spread(0.0), min(i, window - 1)
        for j in range(top):
            value = (load(moved, j) + share * spread(basis[term, j])) * load(kept, j)
            along = along + value * spread(basis[window - 1, j])
            store(w, j, value)
        for m in range(len(newest) if i >= window else 0):
            total = spread(0.0)
            for j in range(top):
                total = total + load(w, j) * spread(newest[m, j])
            store(found, m * steps + i - window, total)
        along = along * load(gains, 0)
        for j in range(top):
            store(w, j, load(w, j) + along * spread(basis[window - 1, j]) * load(kept, j))
        _multiply(shift, w, moved)


@compiled
def _in_complement(
    basis: Floats,
    low: int,
    newest: Floats,
    kept: Floats,
    shares: Floats,
    gains: Floats,
    found: Floats,
) -> None:
    """Do as `_in_subspace` does, on a vector z of length L whose coordinates there are w.

    With V the eigenvectors left out, a step takes z + alpha e, where e is the last axis and alpha
    makes up for the verticality, removes its part in V, and moves it down by one place.
    """
    window, size, steps = len(basis), len(basis) - low, len(shares) - len(basis)
    rest, across = _corner(basis[:, low:], window, size), _corner(basis.T[low:], size, window)
    z, inside, part, scores = _rows(window), _rows(size), _rows(window), _rows(window)
    projected = _rows(len(newest) * window)
    for m in range(len(newest)):
        for j in range(window):
            store(scores, j, load(kept, j) * spread(newest[m, j]))
        _multiply(basis, scores, projected[m * window :])
    for i in range(len(shares)):
        if i < window:
            store(z, i, load(z, i) + load(shares, i))
        for m in range(len(newest) if i >= window else 0):
            total = spread(0.0)
            for j in range(window):
                total = total + load(z, j) * load(projected, m * window + j)
            store(found, m * steps + i - window, total)
        _multiply(across, z, inside)
        alpha = load(z, window - 1)
        for j in range(size):
            left_out = spread(1.0) - load(kept, low + j)
            alpha = alpha - load(inside, j) * left_out * spread(rest[window - 1, j])
        alpha = alpha * load(gains, 0)
        for j in range(size):
            left_out = spread(1.0) - load(kept, low + j)
            store(inside, j, (load(inside, j) + alpha * spread(rest[window - 1, j])) * left_out)
        _multiply(rest, inside, part)
        for j in range(window - 1, 0, -1):
            store(z, j, load(z, j - 1) - load(part, j - 1))
        store(z, 0, spread(0.0))


@compiled
def _multiply(matrix: Floats, vectors: Floats, product: Floats) -> None:
    """Write ``matrix @ vectors`` into `product`, with the sums of four rows in registers."""
    last = len(matrix) - 1
    for a in range(0, len(matrix), 4):
        b, c, d = min(a + 1, last), min(a + 2, last), min(a + 3, last)
        first = second = third = fourth = spread(0.0)
        for k in range(matrix.shape[1]):
            row = load(vectors, k)
            first = first + spread(matrix[a, k]) * row
            second = second + spread(matrix[b, k]) * row
            third = third + spread(matrix[c, k]) * row
            fourth = fourth + spread(matrix[d, k]) * row
        store(product, a, first)
        store(product, b, second)
        store(product, c, third)
        store(product, d, fourth)


@compiled
def _rows(count: int) -> Floats:
    return np.zeros((count, LANES))


#: The kernel of each method.
KERNELS = {"recurrent": recurrent_forecasts, "vector": vector_forecasts}
