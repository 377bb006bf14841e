"""Every state of the book's three explorers, computed in advance. `comove.plots` draws them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from comove import stats
from comove._base.arguments import whole_numbers
from comove._base.errors import InputError
from comove._base.series import check_table
from comove.ica import PCA
from comove.ssa import SSA

__all__ = ["placebo_cells", "rotations", "ssa_choices"]

_METHODS = {"SSA-R": "recurrent", "SSA-V": "vector"}
_MOST_RANKS = 24


def rotations(pairs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Whiten pairs of series, rotate them through 90 degrees, and measure their dependence.

    Each of the `pairs` has two columns. The result is indexed by ``pair`` and ``degrees``. It holds
    the rotated ``points``, and the size of three correlations between the two series: of their
    ``values``, of their ``squares``, and ``lagged`` by one period, averaged over both directions.
    """
    rows = {}
    for name, frame in pairs.items():
        if len(check_table(frame, in_time=True).series) != 2:
            raise InputError(f"The pair {name!r} must have two columns: pass two series.")
        white = np.asarray(PCA().fit_transform(frame))
        for degrees in range(0, 91, 3):
            cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
            points = white @ [[cos, -sin], [sin, cos]]
            a, b = points.T
            rows[name, degrees] = {
                "points": points,
                "values": abs(np.mean(a * b)),
                "squares": abs(np.corrcoef(a**2, b**2)[0, 1]),
                "lagged": abs(np.mean(a[1:] * b[:-1] + b[1:] * a[:-1])) / 2,
            }
    return _table(rows, ["pair", "degrees"])


def ssa_choices(
    past: pd.Series, future: pd.Series, windows: Iterable[int], rank: int
) -> pd.DataFrame:
    """Reconstruct `past` and forecast `future` with several windows, at ranks 1 to 24 and `rank`.

    The result is indexed by ``window`` and ``rank``. It holds the series ``Reconstruction``,
    ``SSA-R`` and ``SSA-V``, and the ``RMSE`` of each, as in "SSA-R RMSE". A forecast that does not
    exist is NaN.
    """
    ranks, rows = whole_numbers("rank", [*range(1, _MOST_RANKS + 1), rank], 1), {}
    for window in whole_numbers("windows", windows, 2):
        model = SSA(window).fit(past)
        for r in (r for r in ranks if r < window and r <= len(model.singular_values_)):
            fit = model.reconstruct(r)
            row = {"Reconstruction": fit, "Reconstruction RMSE": stats.rmse(past, fit)}
            for name, method in _METHODS.items():
                try:
                    path = model.forecast(len(future), r, method)
                    row |= {name: path, f"{name} RMSE": stats.rmse(future, path)}
                except InputError:
                    row |= {name: future * np.nan, f"{name} RMSE": np.nan}
            rows[window, r] = row
    return _table(rows, ["window", "rank"])


def placebo_cells(trials: pd.DataFrame, best: pd.Series | None = None) -> pd.DataFrame:
    """Set the real partners beside the placebos for each target and horizon, and for all together.

    `trials` and `best` come from `placebo.trial` and `placebo.best_partners`.

    The result is indexed by ``country``, ``target``, ``horizon`` and the kind of placebo
    ``partners``, where "All" stands for the geometric mean over targets or horizons. It holds the
    ``real`` ratio of MSSA's RMSE to SSA's, an array of the placebos' ``ratios``, and the
    ``pvalue``. With `best`, that column names the real partner or, for all targets, those most
    often chosen.
    """
    logs, rows = trials.assign(log=np.log(trials["ratio"])), {}
    for country, part in logs.groupby("country", sort=False):
        table = part.pivot(index=["partners", "replication"], columns=["target", "horizon"])["log"]
        for target in [None, *part["target"].unique()]:
            some = table if target is None else table[[target]]
            for horizon in [None, *part["horizon"].unique().tolist()]:
                cell = some if horizon is None else some.xs(horizon, axis=1, level="horizon")
                means = np.exp(cell.mean(axis=1))
                labels = ["All" if key is None else key for key in (target, horizon)]
                for kind in part["partners"].drop_duplicates().iloc[1:]:
                    real, ratios = means["Real", 0], means[kind].to_numpy()
                    p = (1 + np.sum(ratios <= real)) / (1 + len(ratios))
                    rows[country, *labels, kind] = {"real": real, "ratios": ratios, "pvalue": p}
    cells = _table(rows, ["country", "target", "horizon", "partners"])
    if best is not None:
        names = best.to_dict()
        for country, own in best.groupby("country"):
            names[country, "All"] = ", or ".join(map(str, own.mode()))
        cells["best"] = [names.get(key[:2]) for key in cells.index]
    return cells


def _table(rows: Mapping[Any, object], names: list[str]) -> pd.DataFrame:
    if not rows:
        raise InputError("There is nothing to explore: pass at least one case.")
    return pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows, names=names))
