"""What a series' past makes plausible: its sign, and about how far it can go."""

import numpy as np

from comove._base.series import Floats

# A forecast has exploded if it leaves the past's range by more than this many times its width.
_WIDTHS = 3


def explodes(y: Floats, path: Floats) -> bool:
    """Say if a forecast goes further than anything in the series' past could explain."""
    steps = np.arange(1, len(path) + 1)
    low, high = np.nanmin(y), np.nanmax(y)
    # The second factor lets a trend go on for as long as the horizon asks.
    room = _WIDTHS * (high - low) * (1 + steps / len(y)) + 1e-6 * max(abs(low), abs(high))
    return bool(((path < low - room) | (path > high + room)).any())


def keeping_sign(values: Floats, y: Floats, share: float, below: Floats | None = None) -> Floats:
    """Keep values above zero if the series always was, and not below it if the series never was.

    Below `share` of the series' least value, or of `below` where that is less, a fall bends into a
    hyperbola that never reaches zero.
    """
    least = np.nanmin(y)
    if least <= 0:
        return np.maximum(values, 0) if least == 0 else values
    knee = share * (least if below is None else np.minimum(least, below))
    return np.where(values < knee, knee / (2 - np.minimum(values, knee) / knee), values)


def damped_exp(logs: Floats, knee: float | Floats) -> Floats:
    """Return the exponential up to `knee`, and its tangent from there on."""
    return np.asarray(np.exp(np.minimum(logs, knee)) * (1 + np.maximum(logs - knee, 0)))
