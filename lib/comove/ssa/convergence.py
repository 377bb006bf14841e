"""The stopping rule of the iterative methods, and the notice that one did not converge."""

from collections.abc import Sequence

import numpy as np

from comove._base.messages import count
from comove._base.notices import Notice
from comove._base.series import Floats

_ROUNDING = 1e-13


def has_converged(
    before: Sequence[Floats], after: Sequence[Floats], data: Sequence[Floats], tol: float
) -> bool:
    """Say whether no value has moved by more than `tol` times the range of its series in `data`."""
    # A constant series has no range, and must not wait for changes below the rounding error.
    rounding = _ROUNDING * max(np.abs(y).max() for y in data)
    return all(
        np.abs(new - old).max() <= max(tol * np.ptp(y), rounding)
        for old, new, y in zip(before, after, data, strict=True)
    )


def not_converged(subject: str, rounds: int, remedy: str) -> Notice:
    """Return the notice that an iteration stopped at its limit."""
    text = f"{subject} had not settled after {count(rounds, 'round')}: {remedy}."
    return Notice(text, "not settled")
