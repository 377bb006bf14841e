"""DerivSSA and Iterative Oblique SSA, which separate components that the SVD has mixed."""

from collections.abc import Sequence

import numpy as np

from comove._base.errors import InputError
from comove._base.series import Floats
from comove._compute.progress import Progress
from comove.ssa.convergence import has_converged
from comove.ssa.decomposition import Eigentriples, decompose

# Each group's singular values are kept this many times the next group's, so that no two tie.
_MARGIN = 2
_ROUNDING = 1e-13


def derivative_ssa(signal: Eigentriples) -> Eigentriples:
    """Return the terms of DerivSSA, the fastest first. `signal` must be orthonormal.

    For any rotation T, ``U diag(sigma) V'`` equals ``(U diag(sigma) T) (V T)'``. With D holding
    the differences of V from each row to the next, T is the eigenvectors of ``D' D``. A sinusoid
    of frequency omega has the eigenvalue ``4 sin(omega / 2) ** 2``, whatever its amplitude.

    References
    ----------
    Golyandina and Shlemov (2015), "Variations of singular spectrum analysis for separability
    improvement: non-orthogonal decompositions of time series", Statistics and Its Interface 8.
    """
    differences = np.vstack([np.diff(block, axis=0) for block in signal.right])
    rotation = np.linalg.eigh(differences.T @ differences).eigenvectors[:, ::-1]
    left = (signal.left * signal.singular_values) @ rotation
    right = tuple(block @ rotation for block in signal.right)
    return Eigentriples(left, np.ones(len(rotation)), right)


def iterative_oblique_ssa(
    signal: Eigentriples, groups: Sequence[Eigentriples], max_iter: int, tol: float
) -> tuple[Eigentriples, bool]:
    """Return the terms of Iterative Oblique SSA, group after group, and whether they converged.

    `signal` is the orthonormal form of the sum of `groups`. Each iteration takes the leading
    singular vectors of each group's reconstruction as the axes of an oblique SVD of `signal`.

    References
    ----------
    Golyandina and Shlemov (2015), as in `derivative_ssa`: the algorithm with sigma-correction.
    """
    window = len(signal.left)
    ranks = [len(group.singular_values) for group in groups]
    positions = np.split(np.arange(sum(ranks)), np.cumsum(ranks)[:-1])
    whole = signal.reconstruction()
    parts = [group.reconstruction() for group in groups]
    with Progress("Rounds of Oblique SSA") as progress:
        for _ in range(max_iter):
            decompositions = [
                decompose(y, window, rank) for y, rank in zip(parts, ranks, strict=True)
            ]
            terms = _oblique_svd(signal, *_sigma_corrected_axes(decompositions))
            before = parts
            parts = [terms.select(own.tolist()).reconstruction() for own in positions]
            progress.advance()
            if all(has_converged(*pair, whole, tol) for pair in zip(before, parts, strict=True)):
                return terms, True
    return terms, False


def _sigma_corrected_axes(decompositions: Sequence[Eigentriples]) -> tuple[Floats, Floats]:
    """Return all groups' singular vectors, shapes (L, r) and (K, r), with the sigma-correction.

    Longer axes give smaller coordinates. So a group's are stretched until its singular values lie
    well below those of the group before, and sorting the terms by size cannot mix the groups.
    """
    left_axes, right_axes = [], []
    ceiling = np.inf
    for own in decompositions:
        sigma = own.singular_values
        if sigma[-1] <= _ROUNDING * sigma[0]:
            raise _inseparable()
        shrinkage = max(sigma[0] / ceiling, 1.0)
        left_axes.append(own.left * np.sqrt(shrinkage))
        right_axes.append(np.vstack(own.right) * np.sqrt(shrinkage))
        ceiling = sigma[-1] / shrinkage / _MARGIN
    return np.hstack(left_axes), np.hstack(right_axes)


def _oblique_svd(signal: Eigentriples, left_axes: Floats, right_axes: Floats) -> Eigentriples:
    """Decompose ``U diag(sigma) V'`` as if the given axes were orthonormal.

    Projected on the signal's spaces, the axes are ``U A`` and ``V B``. In their coordinates the
    signal is the small matrix ``inv(A) diag(sigma) inv(B)'``, which gets an ordinary SVD.
    """
    a = signal.left.T @ left_axes
    b = np.vstack(signal.right).T @ right_axes
    for axes in (a, b):
        if np.linalg.cond(axes / np.abs(axes).max(axis=0)) > 1 / _ROUNDING:
            raise _inseparable()
    core = (np.linalg.inv(a) * signal.singular_values) @ np.linalg.inv(b).T
    core_left, sigma, core_right = np.linalg.svd(core)
    left = signal.left @ (a @ core_left)
    right = tuple(block @ (b @ core_right.T) for block in signal.right)
    return Eigentriples(left, sigma, right)


def _inseparable() -> InputError:
    return InputError(
        "The groups have come to hold the same shapes, and cannot be told apart: keep the two "
        "components of a wave in one group, and leave out those of the noise."
    )
