"""Other ways to decompose a trajectory matrix, and to weigh several series in it."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from scipy import fft
from scipy.linalg import toeplitz

from comove._base.arguments import one_of, real_number
from comove._base.errors import InputError
from comove._base.series import Checked, Floats
from comove.ssa.decomposition import Eigentriples, decompose, signed
from comove.ssa.embedding import embed

_CENTRINGS = {"centred": 1, "double-centred": 2}
_ROUNDING = 1e-12


def lag_products(series: Floats, count: int) -> Floats:
    """Return the sums of ``y[t] * y[t + k]`` along the last axis, for the first `count` lags."""
    size = fft.next_fast_len(series.shape[-1] + count, real=True)
    return fft.irfft(np.abs(fft.rfft(series, size)) ** 2, size)[..., :count]


def _toeplitz(series: Sequence[Floats], window: int, count: int) -> Eigentriples:
    (y,) = series
    size = np.abs(y).max() or 1.0
    covariances = lag_products(y / size, window) / (len(y) - np.arange(window))
    left = np.linalg.eigh(toeplitz(covariances))[1]
    sigma, right = _lengths_and_directions(embed([y / size], window).T @ left)
    order = np.argsort(-sigma, kind="stable")[:count]
    return signed(left[:, order], size * sigma[order], right[:, order], [len(right)])


def _centred(centrings: int, series: Sequence[Floats], window: int, count: int) -> Eigentriples:
    size = np.abs(series[0]).max() or 1.0
    rest = embed(series, window) / size
    width = rest.shape[1]
    factors = [(rest.mean(axis=1), np.ones(width))]
    rest = rest - np.outer(*factors[0])
    if centrings == 2:
        factors.append((np.ones(window), rest.mean(axis=0)))
        rest = rest - np.outer(*factors[1])
    (a, u), (b, v) = (_lengths_and_directions(np.transpose(s)) for s in zip(*factors, strict=True))
    left, sigma, right = np.linalg.svd(rest, full_matrices=False)
    left, right = np.hstack([u, left])[:, :count], np.hstack([v, right.T])[:, :count]
    return signed(left, size * np.r_[a * b, sigma][:count], right, [width])


def _lengths_and_directions(columns: Floats) -> tuple[Floats, Floats]:
    lengths = np.linalg.norm(columns, axis=0)
    flat = np.full_like(columns, len(columns) ** -0.5)
    return lengths, np.divide(columns, lengths, out=flat, where=lengths > 0)


KINDS: dict[str, Callable[[Sequence[Floats], int, int], Eigentriples]] = {
    "basic": decompose,
    "toeplitz": _toeplitz,
    **{name: partial(_centred, number) for name, number in _CENTRINGS.items()},
}


def most_components(kind: str, window: int, lengths: Sequence[int]) -> int:
    """Return how many terms make up the whole trajectory matrix."""
    width, centrings = sum(length - window + 1 for length in lengths), _CENTRINGS.get(kind, 0)
    if kind == "toeplitz":
        return window
    return centrings + min(window - (centrings == 2), width - (centrings > 0))


def orthonormal(group: Eigentriples, kind: str) -> Eigentriples:
    """Write a group's matrix as its own singular value decomposition, which forecasts need."""
    if kind == "basic":
        return group
    (left, a), (right, b) = np.linalg.qr(group.left), np.linalg.qr(group.right[0])
    u, sigma, v = np.linalg.svd(a * group.singular_values @ b.T, full_matrices=False)
    keep = max(int((sigma > _ROUNDING * sigma[0]).sum()), 1)
    return signed((left @ u)[:, :keep], sigma[:keep], (right @ v.T)[:, :keep], [len(right)])


def scales_of(data: Checked, scale: str | Iterable[float] | None) -> Floats:
    """Read the argument `scale`. A constant series is divided by its size."""
    if scale is None:
        return np.ones(len(data.series))
    if isinstance(scale, str) or not isinstance(scale, Iterable):
        centre = one_of("scale", scale, ("std", "rms")) == "std"
        sizes = [np.nanmax(np.abs(y)) or 1.0 for y in data.series]
        units = [y[~np.isnan(y)] / size for y, size in zip(data.series, sizes, strict=True)]
        spreads = [np.sqrt(np.mean((y - centre * y.mean()) ** 2)) for y in units]
        return np.array(sizes) * [spread if spread > _ROUNDING else 1.0 for spread in spreads]
    values = map(scale.get, data.columns) if isinstance(scale, pd.Series | dict) else scale
    given = np.array([real_number("A value in scale", value, 0) for value in values])
    if len(given) != len(data.series) or not given.all():
        raise InputError(
            f"scale must hold a positive number for each of {len(data.series)} series."
        )
    return given
