"""Forecast errors of one window, for every rank and every origin of an expanding sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove.ssa import kernels
from comove.ssa.embedding import embed

_KERNELS = {"recurrent": kernels.recurrent_forecasts, "vector": kernels.vector_forecasts}

# Forming X X' squares the condition number: its eigenvectors are off by about 1e-16 times the
# largest eigenvalue over the nearest gap. Below this relative gap, X itself is decomposed.
_SMALLEST_GAP = 1e-11

# Small matrices are decomposed together, up to this many entries, to save the cost of each call.
_BATCH_VALUES = 2**15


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

    def errors(self, window: int) -> Floats:
        """Return actual minus forecast: shape (methods, targets, ranks, horizons, test periods).

        The first h - 1 test periods have no forecast at horizon h, and hold NaN.
        """
        size, longest = self.test_size, self.horizons[-1]
        paths = np.full((len(self.methods), size, self.targets, longest, window - 1), np.nan)
        # The targets' last months: all that the forecasts start from or are scored on.
        ends = np.array([y[2 - 2 * window - size :] for y in self.series[: self.targets]])
        for origin, basis in enumerate(self._bases(window, size - self.horizons[0] + 1)):
            recent = np.ascontiguousarray(ends[:, origin : origin + 2 * window - 2])
            steps = min(longest, size - origin)
            for m, method in enumerate(self.methods):
                paths[m, origin, :, :steps] = _KERNELS[method](basis, recent, steps)
        shape = (len(self.methods), self.targets, window - 1, len(self.horizons), size)
        errors = np.full(shape, np.nan)
        for k, h in enumerate(self.horizons):
            forecasts = paths[:, : size - h + 1, :, h - 1].transpose(0, 2, 3, 1)
            errors[..., k, h - 1 :] = ends[:, None, h - 1 - size :] - forecasts
        return errors

    def _bases(self, window: int, origins: int) -> Iterator[Floats]:
        """Yield the eigenvectors at each origin, in decreasing order of eigenvalue."""
        before = self.known(0)
        # A power of two changes no digit, and keeps the squares in range.
        scale = 2.0 ** -int(np.frexp(max(np.abs(y).max() for y in before))[1])
        # The column that each series adds at each origin: none at the first, or once it has ended.
        added = np.zeros((origins, window, len(before)))
        for m, (y, seen) in enumerate(zip(self.series, before, strict=True)):
            new = embed([y[len(seen) - window : len(seen) + origins - 1]], window).T[1:]
            added[1 : len(new) + 1, :, m] = new * scale
        matrix = embed(before, window) * scale
        gram = matrix @ matrix.T
        batch = max(_BATCH_VALUES // window**2, 1)
        for first in range(0, origins, batch):
            columns = added[first : first + batch]
            grams = columns @ columns.transpose(0, 2, 1)
            grams[0] += gram
            gram = np.cumsum(grams, axis=0, out=grams)[-1]
            values, vectors = np.linalg.eigh(grams)
            bases = np.ascontiguousarray(vectors[..., ::-1])
            for i in np.flatnonzero(~(np.diff(values).min(1) > _SMALLEST_GAP * values[:, -1])):
                whole = embed(self.known(first + int(i)), window)
                bases[i] = np.linalg.svd(whole, full_matrices=False)[0]
            yield from bases


def root_mean_square(errors: Floats, horizons: tuple[int, ...]) -> Floats:
    """Reduce (..., horizons, test periods) to (..., horizons); a failed forecast gives NaN."""
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        # hypot accumulates the root of the sum of squares without overflow or underflow.
        columns = [
            np.hypot.reduce(errors[..., k, h - 1 :], axis=-1, initial=0.0)
            / np.sqrt(errors.shape[-1] - h + 1)
            for k, h in enumerate(horizons)
        ]
    rmse = np.stack(columns, axis=-1)
    return np.where(np.isfinite(rmse), rmse, np.nan)
