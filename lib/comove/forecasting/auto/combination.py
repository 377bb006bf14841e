"""Weigh the members by their recent errors, and keep a wild one from the mean."""

from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove.forecasting.auto.members import Member, linear_members, ssa_member
from comove.forecasting.models.ssa_ensemble import Spectra, median_path

# Members are judged this many steps ahead, where a wrong trend shows.
_JUDGED_STEP = 4
# How far a member may stray from the median, in the worst member's mean absolute errors.
_LEASH = 1.5


@dataclass(frozen=True, eq=False)
class Combination:
    """The members of one series z, which they saw as ``(z - centre) / unit``, and their weights."""

    members: dict[str, Member]
    spectra: Spectra | None
    weights: dict[str, float]
    leash: float
    centre: float
    unit: float

    def paths(self, horizon: int) -> Floats:
        """Return each member's forecasts, pulled back to within the leash of their median."""
        paths = [member.path(horizon) for member in self.members.values()]
        if self.spectra is not None:
            paths.append(median_path(self.spectra, horizon))
        middle = np.median(paths, axis=0)
        reach = self.leash * np.sqrt(np.maximum(np.arange(1, horizon + 1) / _JUDGED_STEP, 1))
        return self.centre + self.unit * np.clip(paths, middle - reach, middle + reach)

    def mean(self, paths: Floats) -> Floats:
        """Return the weighted mean of a row for each member."""
        return np.average(paths, axis=0, weights=list(self.weights.values()))

    def errors(self, steps: int) -> Floats:
        """Return the mean's errors within the sample, by period and step. SSA's are not in them."""
        errors = [member.errors(steps) for member in self.members.values()]
        return self.unit * np.average(errors, axis=0, weights=self._linear_weights())

    def responses(self, horizon: int) -> Floats:
        """Return what a shock of size 1 adds to its own period, and to each of the next."""
        responses = [member.model.responses(horizon) for member in self.members.values()]
        return np.average(responses, axis=0, weights=self._linear_weights())

    def _linear_weights(self) -> list[float]:
        return [self.weights[name] for name in self.members]


def combine(z: Floats, period: int, memory: int, log: bool, is_intermittent: bool) -> Combination:
    """Fit the members, and give each a weight that falls as the fourth power of its recent error.

    Members that are about as good then get about the same weight, and one that is twice as bad gets
    next to none. An error counts half after `memory` periods.
    """
    centre = float(z.mean()) if log else 0.0
    unit = 1.0 if log else float(np.abs(z).max()) or 1.0
    scaled = (z - centre) / unit
    members = linear_members(scaled, period, log, is_intermittent)
    sizes = {name: _recent_error(member, memory) for name, member in members.items()}
    leash = _LEASH * max(sizes.values())
    if len(z) < 2 * period:  # A season that was seen once leaves no errors to judge by.
        sizes = dict.fromkeys(sizes, 1.0)
    spectra = ssa_member(scaled, period)
    if spectra is not None:
        sizes["SSA ensemble"] = float(np.median(list(sizes.values())))
    total = sum(size**-4 for size in sizes.values())
    weights = {name: size**-4 / total for name, size in sizes.items()}
    return Combination(members, spectra, weights, leash, centre, unit)


def recent_mean(values: Floats, memory: float) -> float:
    """Return the mean of the values that are known, each counting half after `memory` periods."""
    known = values[~np.isnan(values)]
    ages = np.arange(len(known))[::-1]
    return float(np.average(known, weights=0.5 ** (ages / memory)))


def _recent_error(member: Member, memory: int) -> float:
    step = int(np.clip(len(member.model.residuals) // 2, 1, _JUDGED_STEP))
    return recent_mean(np.abs(member.errors(step)[:, -1]), memory) + 1e-12
