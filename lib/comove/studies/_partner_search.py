"""The slow step of the leading-indicator study, apart so that its cached results last."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from comove.ssa.sweep import Sweep, root_mean_square


@dataclass(frozen=True)
class Search:
    """One set of series, and the windows to try on it."""

    sweep: Sweep
    windows: tuple[int, ...]


def best_choices(search: Search) -> list[dict[str, Any]]:
    """Return the window and rank of least RMSE for each method, target and horizon."""
    sweep = search.sweep
    best: dict[tuple[int, ...], dict[str, Any]] = {}
    least = np.full((len(sweep.methods), sweep.targets, len(sweep.horizons)), np.inf)
    for window in search.windows:
        errors = sweep.errors(window, to_beat=least)
        rmse = root_mean_square(errors, sweep.horizons)
        rmse[np.isnan(rmse)] = np.inf
        for (m, target, k), row in np.ndenumerate(rmse.argmin(axis=2)):
            score, horizon = rmse[m, target, row, k], sweep.horizons[k]
            if (m, target, k) not in best or score < least[m, target, k]:
                least[m, target, k] = score
                best[m, target, k] = {
                    "target": target,
                    "method": sweep.methods[m],
                    "horizon": horizon,
                    "window": window,
                    "rank": int(row) + 1,
                    "rmse": float(score),
                    "errors": errors[m, target, row, k, horizon - 1 :].copy(),
                }
    return list(best.values())
