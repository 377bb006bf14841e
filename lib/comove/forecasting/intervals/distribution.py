"""A forecast's predictive distribution, and its intervals for single periods or their sum."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from comove._base.series import Floats
from comove.forecasting.intervals.bounds import damped_exp, keeping_sign

# An upper limit grows exponentially with the error up to twice the forecast, and linearly beyond.
_KNEE = np.log(2)


class _Side(NamedTuple):
    """One limit, and the path from which the errors are counted on that side."""

    start: Floats
    limit: Floats


@dataclass(frozen=True, eq=False)
class PredictiveDistribution:
    """The limits are ``path ± t scale``, with Student's quantile t; in logarithms if `log`.

    Attributes
    ----------
    path : array
        The forecasts, in the data's units.
    scale, df : array
        For each step, the size of an error and t's degrees of freedom.
    y : array
        The past, whose sign the limits keep. Their fall bends below `floor` times its least value.
    outlier_allowance : (float, float)
        How much lower and higher the path would be if a recent outlier had been misjudged.
    """

    path: Floats
    scale: Floats
    df: Floats
    log: bool
    y: Floats
    floor: float
    outlier_allowance: tuple[float, float] = (0.0, 0.0)

    def from_step(self, skipped: int) -> "PredictiveDistribution":
        """Leave out the first steps."""
        later = slice(skipped, None)
        return replace(self, path=self.path[later], scale=self.scale[later], df=self.df[later])

    def limits(self, level: float) -> tuple[Floats, Floats]:
        """Return the lower and upper limits that should cover `level` per cent of the outcomes."""
        return self._side(level, -1).limit, self._side(level, 1).limit

    def limits_of_sum(self, level: float, steps: np.ndarray) -> tuple[float, float]:
        """Return the limits of the sum over some steps.

        The errors of a run of steps partly cancel and partly add up. How far they add up shows in
        how `scale` grows: the rise in variance at step k is the square of the k-th psi weight.
        """
        scale = self.scale[: steps[-1] + 1]
        psi_weights = np.sqrt(np.maximum(np.diff(scale**2, prepend=0), 0))
        totals = []
        for sign in (-1, 1):
            start, limit = self._side(level, sign)
            per_unit = np.zeros(len(scale))
            per_unit[steps] = np.abs(limit - start)[steps] / np.maximum(scale[steps], 1e-300)
            by_shock = np.convolve(per_unit[::-1], psi_weights)[: len(scale)]
            totals.append(float(start[steps].sum() + sign * np.linalg.norm(by_shock)))
        return totals[0], totals[1]

    def _side(self, level: float, sign: int) -> _Side:
        quantile = stdtrit(self.df, 0.5 + level / 200)
        # The allowance counts in full from about the 95% limit on.
        allowance = self.outlier_allowance[sign > 0] * np.minimum(quantile / 2, 1) ** 2
        return _Side(
            self.moved(sign * allowance), self.moved(sign * (allowance + quantile * self.scale))
        )

    def moved(self, distance: Floats) -> Floats:
        """Return the path moved by so much, on the scale of the errors, with its sign kept."""
        if self.log:
            return self.path * np.maximum(damped_exp(distance, _KNEE), 1e-100)
        return keeping_sign(self.path + distance, self.y, self.floor, self.path)
