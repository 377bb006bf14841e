"""Forecast errors of one window, for every rank and every origin of an expanding sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove.ssa.embedding import embed
from comove.ssa.kernels import KERNELS
from comove.ssa.updating import add_column

# Forming X X' squares the condition number: its eigenvectors are off by about 1e-16 times the
# largest eigenvalue over the nearest gap. Below this relative gap, X itself is decomposed.
_SMALLEST_GAP = 1e-11
# The eigenvectors of several origins are found in one call, as many as hold about so many numbers.
_NUMBERS_AT_ONCE = 2**15


@dataclass(frozen=True)
class Sweep:
    """A backtest on checked series.

    `starts` places each series on a common calendar. The first `targets` series are forecast,
    and they end together. One decomposition serves all targets and all `methods`.
    """

    series: tuple[Floats, ...]
    starts: tuple[int, ...]
    targets: int
    test_size: int
    horizons: tuple[int, ...]
    methods: tuple[str, ...]

    def known(self, origin: int) -> list[Floats]:
        """Return what had been observed at an origin; origin 0 precedes the first test period."""
        now = self.starts[0] + len(self.series[0]) - self.test_size + origin
        return [y[: max(now - start, 0)] for y, start in zip(self.series, self.starts, strict=True)]

    def errors(self, window: int, to_beat: Floats | None = None) -> Floats:
        """Return actual minus forecast: shape (methods, targets, ranks, horizons, test periods).

        The first h - 1 test periods have no forecast at horizon h, and hold NaN. A search can pass
        the RMSEs `to_beat`, of shape (methods, targets, horizons). A sum of squares only grows, so
        a rank that already exceeds them all is pruned, and its later errors are NaN too.
        """
        size = self.test_size
        horizons = np.array(self.horizons)
        shape = (len(self.methods), self.targets, window - 1, len(horizons))
        errors = np.full((*shape, size), np.nan)
        sse_shares = np.zeros(shape)
        limits = np.full((*shape[:2], len(horizons)), np.inf) if to_beat is None else to_beat
        running = [
            (KERNELS[name], errors[m], sse_shares[m], limits[m])
            for m, name in enumerate(self.methods)
        ]
        ranks = [np.arange(1, window)] * len(running)
        # The targets' last months: all that the forecasts start from or are scored on.
        tails = np.array([y[2 - 2 * window - size :] for y in self.series[: self.targets]])
        for origin, basis in enumerate(self._bases(window, size - self.horizons[0] + 1)):
            known = tails[:, : origin - size].copy()
            steps = min(self.horizons[-1], size - origin)
            for m, (kernel, *totals) in enumerate(running):
                if len(ranks[m]):
                    paths = kernel(basis, known, steps, ranks[m])
                    ranks[m] = _score(paths, tails, origin, horizons, ranks[m], *totals)
            if not any(map(len, ranks)):
                break
        return errors

    def costs(self, windows: np.ndarray) -> tuple[Floats, Floats]:
        """Estimate the seconds of `errors` for each window, and the numbers that it holds."""
        size = windows.astype(float)
        length, steps = sum(map(len, self.series)), self.horizons[-1]
        first = length * size * (3e-9 + 3e-11 * size) + 2e-10 * size**3
        each = 1e-5 + len(self.series) * size**2 * (2e-9 + 3e-11 * size)
        if "recurrent" in self.methods:
            each += self.targets * size**2 * (3e-9 + 2e-10 * steps + 5e-11 * size)
        if "vector" in self.methods:
            each += (size + steps) * size**2 * (3e-10 + 6e-12 * size)
        scores = len(self.methods) * self.targets * len(self.horizons) + len(self.series)
        numbers = size * (2 * length + 8 * size + scores * self.test_size)
        return first + self.test_size * each, numbers

    def _bases(self, window: int, origins: int) -> Iterator[Floats]:
        """Yield the eigenvectors at each origin, in decreasing order of eigenvalue."""
        # A power of two changes no digit, and keeps the squares in range.
        scale = 2.0 ** -int(np.frexp(max(np.abs(y).max() for y in self.series))[1])
        matrix = embed(self.known(0), window) * scale
        values, basis = np.linalg.eigh(matrix @ matrix.T)
        values, basis = values[::-1].copy(), basis[:, ::-1].copy()
        columns = self._new_columns(window, origins) * scale
        at_once = 1 + _NUMBERS_AT_ONCE // window**2
        origin, is_exact = 0, False
        while origin < origins:
            batch = columns[origin : origin + at_once]
            bases, values = _update_bases(basis, values, batch, is_exact)
            yield from bases
            origin += len(bases)
            if len(bases):
                basis = bases[-1]
            if not is_exact and not _are_separated(values):
                matrix = embed(self.known(origin), window) * scale
                basis, sigma, _ = np.linalg.svd(matrix, full_matrices=False)
                basis, values, is_exact = np.ascontiguousarray(basis), sigma**2, True
                columns[origin] = 0  # They are in that matrix already.

    def _new_columns(self, window: int, origins: int) -> Floats:
        """Return the column that each series adds at each origin, or zeros: (origins, M, L)."""
        columns = np.zeros((origins, len(self.series), window))
        for m, (y, seen) in enumerate(zip(self.series, self.known(0), strict=True)):
            ends = np.arange(len(seen) + 1, min(len(seen) + origins, len(y) + 1))
            columns[1 : 1 + len(ends), m] = y[ends[:, None] + np.arange(-window, 0)]
        return columns


@compiled
def _update_bases(
    basis: Floats, values: Floats, columns: Floats, is_exact: bool
) -> tuple[Floats, Floats]:
    """Add each origin's columns in turn. Return the bases, and the latest eigenvalues.

    Unless the start `is_exact`, stop before the first origin whose eigenvalues are not separated.
    """
    window = len(basis)
    bases = np.empty((len(columns), window, window))
    for origin in range(len(columns)):
        for m in range(columns.shape[1]):
            basis, values = add_column(basis, values, columns[origin, m])
        if not is_exact and not _are_separated(values):
            return bases[:origin], values
        for i in range(window):
            for j in range(window):
                bases[origin, i, j] = basis[i, j]
    return bases, values


@compiled
def _are_separated(values: Floats) -> bool:
    """Say if decreasing eigenvalues differ from each other, and from 0, by the smallest gap."""
    gap = values[-1]
    for j in range(1, len(values)):
        gap = min(gap, values[j - 1] - values[j])
    return bool(gap > _SMALLEST_GAP * values[0])


@compiled
def _score(
    paths: Floats,
    tails: Floats,
    origin: int,
    horizons: np.ndarray,
    ranks: np.ndarray,
    errors: Floats,
    sse_shares: Floats,
    limits: Floats,
) -> np.ndarray:
    """Record one origin's errors, and return the ranks that can still beat one of the `limits`.

    `sse_shares` is each sum of squared errors so far, as a share of what its limit allows.
    """
    size = errors.shape[-1]
    kept = np.empty_like(ranks)
    count = 0
    for b in range(len(ranks)):
        row = ranks[b] - 1
        can_win = False
        for m in range(len(paths)):
            for k in range(len(horizons)):
                period = origin + horizons[k] - 1
                limit = limits[m, k]
                if period < size:
                    error = tails[m, period - size] - paths[m, horizons[k] - 1, b]
                    errors[m, row, k, period] = error
                    sse_shares[m, row, k] += (error / limit) ** 2 / (size - horizons[k] + 1)
                is_within = limit == np.inf or sse_shares[m, row, k] < 1 + 1e-9
                can_win |= period < size - 1 and is_within
        if can_win:
            kept[count] = ranks[b]
            count += 1
    return kept[:count]


def root_mean_square(errors: Floats, horizons: tuple[int, ...]) -> Floats:
    """Reduce (..., horizons, test periods) to (..., horizons); a failed forecast gives NaN."""
    rows = np.ascontiguousarray(errors).reshape(-1, *errors.shape[-2:])
    return _root_mean_square(rows, np.array(horizons)).reshape(errors.shape[:-1])


@compiled
def _root_mean_square(errors: Floats, horizons: np.ndarray) -> Floats:
    rmse = np.empty(errors.shape[:2])
    for row in range(len(errors)):
        for k in range(len(horizons)):
            # In units of the largest error, no square overflows or underflows.
            scored = errors[row, k, horizons[k] - 1 :]
            unit = 1e-300
            total = 0.0
            for error in scored:
                unit = max(unit, abs(error))
            for error in scored:
                total += (error / unit) ** 2
            rmse[row, k] = unit * np.sqrt(total / len(scored))
    return rmse
