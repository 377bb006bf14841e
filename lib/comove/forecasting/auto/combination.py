"""Combine the members' forecasts: weight them by their recent errors, and clip the extremes."""

from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove.forecasting.auto.members import Member, linear_members, ssa_member
from comove.forecasting.models.ssa_ensemble import Eigenvectors, median_path

# Members are judged this many steps ahead, where a wrong trend shows.
_JUDGED_STEP = 4
# How far a member may stray from the median, in the worst member's mean absolute errors.
_CLIP_WIDTH = 1.5


@dataclass(frozen=True, eq=False)
class Combination:
    """The members of one series z, which they saw as ``(z - centre) / unit``, and their weights."""

    members: dict[str, Member]
    eigenvectors: Eigenvectors | None
    weights: dict[str, float]
    clip_width: float
    centre: float
    unit: float

    def paths(self, horizon: int) -> Floats:
        """Return each member's forecasts, clipped to a band around their median."""
        paths = [member.path(horizon) for member in self.members.values()]
        if self.eigenvectors is not None:
            paths.append(median_path(self.eigenvectors, horizon))
        middle = np.median(paths, axis=0)
        reach = self.clip_width * np.sqrt(np.maximum(np.arange(1, horizon + 1) / _JUDGED_STEP, 1))
        return self.centre + self.unit * np.clip(paths, middle - reach, middle + reach)

    def mean(self, paths: Floats) -> Floats:
        """Return the weighted mean of a row for each member."""
        return np.average(paths, axis=0, weights=list(self.weights.values()))

    def errors(self, steps: int) -> Floats:
        """Return the mean's errors within the sample, by period and step. SSA's are not in them."""
        errors = [member.errors(steps) for member in self.members.values()]
        return self.unit * np.average(errors, axis=0, weights=self._linear_weights())

    def psi_weights(self, horizon: int) -> Floats:
        """Return the mean of the members' MA(infinity) weights, from lag 0."""
        psi_weights = [member.model.psi_weights(horizon) for member in self.members.values()]
        return np.average(psi_weights, axis=0, weights=self._linear_weights())

    def _linear_weights(self) -> list[float]:
        return [self.weights[name] for name in self.members]


def combine(
    z: Floats, period: int, half_life: int, log: bool, is_intermittent: bool
) -> Combination:
    """Fit the members, and give each a weight that falls as the fourth power of its recent error.

    Members that are about as good then get about the same weight, and one that is twice as bad gets
    next to none. An error counts half after `half_life` periods.
    """
    centre = float(z.mean()) if log else 0.0
    unit = 1.0 if log else float(np.abs(z).max()) or 1.0
    scaled = (z - centre) / unit
    members = linear_members(scaled, period, log, is_intermittent)
    sizes = {name: _recent_error(member, half_life) for name, member in members.items()}
    clip_width = _CLIP_WIDTH * max(sizes.values())
    if len(z) < 2 * period:  # A season that was seen once leaves no errors to judge by.
        sizes = dict.fromkeys(sizes, 1.0)
    eigenvectors = ssa_member(scaled, period)
    if eigenvectors is not None:
        sizes["SSA ensemble"] = float(np.median(list(sizes.values())))
    total = sum(size**-4 for size in sizes.values())
    weights = {name: size**-4 / total for name, size in sizes.items()}
    return Combination(members, eigenvectors, weights, clip_width, centre, unit)


def recent_mean(values: Floats, half_life: float) -> float:
    """Return the exponentially weighted mean of the values that are known."""
    known = values[~np.isnan(values)]
    ages = np.arange(len(known))[::-1]
    return float(np.average(known, weights=0.5 ** (ages / half_life)))


def _recent_error(member: Member, half_life: int) -> float:
    step = int(np.clip(len(member.model.residuals) // 2, 1, _JUDGED_STEP))
    return recent_mean(np.abs(member.errors(step)[:, -1]), half_life) + 1e-12
