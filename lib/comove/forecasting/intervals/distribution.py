"""A forecast with the size of its errors, and the limits that follow, for periods or their sum."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from comove._base.series import Floats
from comove.forecasting.intervals.bounds import keeping_sign, tame_exp

# An upper limit grows exponentially with the error up to twice the forecast, and linearly beyond.
_KNEE = np.log(2)


class _Side(NamedTuple):
    """One limit, and the path from which the errors are counted on that side."""

    start: Floats
    limit: Floats


@dataclass(frozen=True, eq=False)
class Band:
    """The limits are ``path ± t scale``, with Student's quantile t; in logarithms if `log`.

    Attributes
    ----------
    path : array
        The forecasts, in the data's units.
    scale, freedom : array
        For each step, the size of an error and t's degrees of freedom.
    y : array
        The past, whose sign the limits keep. Their fall bends below `floor` times its least value.
    doubts : (float, float)
        How much lower and higher the path would be if a recent outlier had been misjudged.
    """

    path: Floats
    scale: Floats
    freedom: Floats
    log: bool
    y: Floats
    floor: float
    doubts: tuple[float, float] = (0.0, 0.0)

    def from_step(self, skipped: int) -> "Band":
        """Leave out the first steps."""
        later = slice(skipped, None)
        return replace(
            self, path=self.path[later], scale=self.scale[later], freedom=self.freedom[later]
        )

    def limits(self, level: float) -> tuple[Floats, Floats]:
        """Return the lower and upper limits that should cover `level` per cent of the outcomes."""
        return self._side(level, -1).limit, self._side(level, 1).limit

    def limits_of_sum(self, level: float, steps: np.ndarray) -> tuple[float, float]:
        """Return the limits of the sum over some steps.

        The errors of a run of steps partly cancel and partly add up. How far they add up shows in
        how `scale` grows: the rise in variance at step k is the square of what a shock has left
        after k periods.
        """
        scale = self.scale[: steps[-1] + 1]
        responses = np.sqrt(np.maximum(np.diff(scale**2, prepend=0), 0))
        totals = []
        for sign in (-1, 1):
            start, limit = self._side(level, sign)
            per_unit = np.zeros(len(scale))
            per_unit[steps] = np.abs(limit - start)[steps] / np.maximum(scale[steps], 1e-300)
            by_shock = np.convolve(per_unit[::-1], responses)[: len(scale)]
            totals.append(float(start[steps].sum() + sign * np.linalg.norm(by_shock)))
        return totals[0], totals[1]

    def _side(self, level: float, sign: int) -> _Side:
        quantile = stdtrit(self.freedom, 0.5 + level / 200)
        # The doubt counts in full from about the 95% limit on.
        doubt = self.doubts[sign > 0] * np.minimum(quantile / 2, 1) ** 2
        return _Side(self.moved(sign * doubt), self.moved(sign * (doubt + quantile * self.scale)))

    def moved(self, distance: Floats) -> Floats:
        """Return the path moved by so much, on the scale of the errors, with its sign kept."""
        if self.log:
            return self.path * np.maximum(tame_exp(distance, _KNEE), 1e-100)
        return keeping_sign(self.path + distance, self.y, self.floor, self.path)
