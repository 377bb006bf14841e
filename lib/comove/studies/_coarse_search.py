"""The slow steps of the placebo studies, apart so that their cached results last."""

from typing import Any, NamedTuple

import numpy as np

from comove._base.series import Floats
from comove.ssa.sweep import Sweep
from comove.studies._partner_search import Search, best_choices


class Trial(NamedTuple):
    """A target, and a column on the same periods for each partner, which may start later."""

    target: Floats
    partners: Floats
    lags: tuple[int, ...]
    windows: tuple[int, ...]
    test_size: int
    horizons: tuple[int, ...]
    method: str

    def sweeps(self) -> list[tuple[int | None, int | None, Sweep]]:
        """Return the partner's position, the lag and the backtest; with no partner, SSA's."""
        design = (1, self.test_size, self.horizons, (self.method,))
        if not self.partners.shape[1]:
            return [(None, None, Sweep((self.target,), (0,), *design))]
        found: list[tuple[int | None, int | None, Sweep]] = []
        for position, partner in enumerate(self.partners.T):
            for lag in self.lags:
                seen = np.flatnonzero(~np.isnan(partner[: len(partner) - lag]))
                starts = (0, int(seen[0]) + lag)
                found.append((position, lag, Sweep((self.target, partner[seen]), starts, *design)))
        return found


def best_of_each(trial: Trial) -> list[dict[str, Any]]:
    """Return the best window and rank for each partner, lag and horizon."""
    keys = ("horizon", "window", "rank", "rmse")
    return [
        {"partner": position, "lag": lag} | {key: choice[key] for key in keys}
        for position, lag, sweep in trial.sweeps()
        for choice in best_choices(Search(sweep, trial.windows))
    ]


def errors_of(search: Search) -> Floats:
    """Return the first target's errors for every window and rank: (choices, horizons, periods)."""
    return np.concatenate([search.sweep.errors(window)[0, 0] for window in search.windows])
