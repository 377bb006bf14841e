"""Other ways to decompose a trajectory matrix, and to weigh several series in it."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from scipy import fft
from scipy.linalg import toeplitz

from comove._base.arguments import one_of, real_number
from comove._base.errors import InputError
from comove._base.series import Checked, Floats
from comove._compute.progress import announce
from comove._compute.sizes import Cost, check_size
from comove.ssa.decomposition import Eigentriples, decompose, decomposition_cost, with_fixed_signs
from comove.ssa.embedding import embed

_Method: TypeAlias = Callable[[Sequence[Floats], int, int], Eigentriples]

_ROUNDING = 1e-12


def lag_products(series: Floats, count: int) -> Floats:
    """Return the sums of ``y[t] * y[t + k]`` for k below `count`: (..., N) gives (..., count)."""
    # They are the inverse transform of the power. The padding keeps lags from wrapping round.
    size = fft.next_fast_len(series.shape[-1] + count, real=True)
    power = np.abs(fft.rfft(series, size)) ** 2
    return fft.irfft(power, size)[..., :count]


def _toeplitz(series: Sequence[Floats], window: int, count: int) -> Eigentriples:
    """Decompose X along the eigenvectors u of the lag covariance matrix C, shape (L, L).

    ``C[i, j]`` is the mean of ``y[t] * y[t + |i - j|]``. Each term has ``sigma v = X' u``, so the
    terms add up to X, though the v are not orthogonal.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "Using what you know".
    """
    (y,) = series
    unit = np.abs(y).max() or 1.0  # In this unit, no square overflows.
    scaled = y / unit
    pairs_per_lag = len(y) - np.arange(window)
    covariances = lag_products(scaled, window) / pairs_per_lag
    left = np.linalg.eigh(toeplitz(covariances)).eigenvectors
    projections = embed([scaled], window).T @ left
    sigma, right = _lengths_and_directions(projections)
    order = np.argsort(-sigma, kind="stable")[:count]
    return with_fixed_signs(left[:, order], unit * sigma[order], right[:, order], [len(right)])


def _centred(centrings: int, series: Sequence[Floats], window: int, count: int) -> Eigentriples:
    """Take one or two means out of X, shape (L, K), as its first terms, and decompose the rest.

    The first term is ``m 1'``, where m is the mean window. With two `centrings` the second is ``1
    c'``, where c holds each window's own mean in ``X - m 1'``.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "Using what you know".
    """
    unit = np.abs(series[0]).max() or 1.0
    rest = embed(series, window) / unit
    width = rest.shape[1]

    mean_window = rest.mean(axis=1)
    rest = rest - mean_window[:, None]
    left_factors = [mean_window]
    right_factors = [np.ones(width)]
    if centrings == 2:
        window_means = rest.mean(axis=0)
        rest = rest - window_means
        left_factors.append(np.ones(window))
        right_factors.append(window_means)

    # A term a b' is the eigentriple (|a| |b|, a / |a|, b / |b|).
    left_lengths, mean_left = _lengths_and_directions(np.transpose(left_factors))
    right_lengths, mean_right = _lengths_and_directions(np.transpose(right_factors))
    mean_sigma = left_lengths * right_lengths

    rest_left, rest_sigma, rest_right = np.linalg.svd(rest, full_matrices=False)
    left = np.hstack([mean_left, rest_left])[:, :count]
    sigma = np.concatenate([mean_sigma, rest_sigma])[:count]
    right = np.hstack([mean_right, rest_right.T])[:, :count]
    return with_fixed_signs(left, unit * sigma, right, [width])


def _lengths_and_directions(columns: Floats) -> tuple[Floats, Floats]:
    """Return each column's length and unit vector. A column of zeros gets a constant one."""
    lengths = np.linalg.norm(columns, axis=0)
    flat = np.full_like(columns, len(columns) ** -0.5)
    return lengths, np.divide(columns, lengths, out=flat, where=lengths > 0)


def cost_of(kind: str, lengths: Sequence[int], window: int, count: int) -> Cost:
    """Estimate what one decomposition of this kind needs."""
    if kind == "toeplitz":
        side = max(window, lengths[0] - window + 1)
        return Cost(2e-4 + window * side * (5e-8 + 3e-10 * window), 5 * window * side)
    return decomposition_cost(lengths, window, count if kind == "basic" else None)


def _with_size_check(
    kind: str, method: _Method, series: Sequence[Floats], window: int, count: int
) -> Eigentriples:
    """Run a method that forms the whole matrix, if that is not too large."""
    seconds, numbers = cost_of(kind, [len(y) for y in series], window, count)
    job = f"SSA of the kind {kind!r} with a window of {window:,}"
    remedy = "lower window, or use the kind 'basic' with a few n_components"
    check_size(job, remedy, seconds=seconds, numbers=numbers)
    announce(job, seconds)
    return method(series, window, count)


KINDS: dict[str, _Method] = {
    "basic": decompose,
    "toeplitz": partial(_with_size_check, "toeplitz", _toeplitz),
    "centred": partial(_with_size_check, "centred", partial(_centred, 1)),
    "double-centred": partial(_with_size_check, "double-centred", partial(_centred, 2)),
}


def most_components(kind: str, window: int, lengths: Sequence[int]) -> int:
    """Return how many terms make up the whole trajectory matrix."""
    width = sum(length - window + 1 for length in lengths)
    if kind == "toeplitz":
        return window
    # Each centring is a term of its own, and takes one dimension from a side of what is left.
    if kind == "centred":
        return 1 + min(window, width - 1)
    if kind == "double-centred":
        return 2 + min(window - 1, width - 1)
    return min(window, width)


def orthonormal(group: Eigentriples, kind: str) -> Eigentriples:
    """Write a group's matrix as its own singular value decomposition, which forecasts need.

    With the QR factors ``U = Q_u R_u`` and ``V = Q_v R_v``, the matrix ``U diag(sigma) V'`` is
    ``Q_u (R_u diag(sigma) R_v') Q_v'``. Only the small core in brackets needs decomposing.
    """
    if kind == "basic":
        return group
    q_left, r_left = np.linalg.qr(group.left)
    q_right, r_right = np.linalg.qr(group.right[0])
    core = (r_left * group.singular_values) @ r_right.T
    core_left, sigma, core_right = np.linalg.svd(core, full_matrices=False)
    left = q_left @ core_left
    right = q_right @ core_right.T
    rank = max(int(np.count_nonzero(sigma > _ROUNDING * sigma[0])), 1)
    return with_fixed_signs(left[:, :rank], sigma[:rank], right[:, :rank], [len(right)])


def scales_of(data: Checked, scale: str | Iterable[float] | None) -> Floats:
    """Read the argument `scale`, and return what to divide each series by: shape (M,)."""
    if scale is None:
        return np.ones(len(data.series))
    if isinstance(scale, str) or not isinstance(scale, Iterable):
        about_mean = one_of("scale", scale, ("std", "rms")) == "std"
        return np.array([_spread(y, about_mean) for y in data.series])
    values = map(scale.get, data.columns) if isinstance(scale, pd.Series | dict) else scale
    given = np.array([real_number("A value in scale", value, 0) for value in values])
    if len(given) != len(data.series) or not given.all():
        raise InputError(
            f"scale must hold a positive number for each of {len(data.series)} series."
        )
    return given


def _spread(y: Floats, about_mean: bool) -> float:
    """Return the root mean square about the mean or zero, or the size of a constant series."""
    unit = np.nanmax(np.abs(y)) or 1.0
    observed = y[~np.isnan(y)] / unit
    deviations = observed - observed.mean() if about_mean else observed
    spread = np.sqrt(np.mean(deviations**2))
    return float(unit * spread if spread > _ROUNDING else unit)
