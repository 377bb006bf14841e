"""Try every series of a large panel as the partner of every other, on a coarse grid."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.notices import Notice, carries_notices, notify
from comove.ssa import METHODS
from comove.studies._steps import indicator_search
from comove.studies._steps.indicator_search import Aligned, Grid, Pair

__all__ = ["screen"]

# A task holds this many partners, whatever the size of the panel.
_PARTNERS = 64


@carries_notices
def screen(
    frame: pd.DataFrame,
    targets: Iterable[Hashable] | None = None,
    windows: Iterable[int] = (14, 26, 38, 50),
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    method: str = "recurrent",
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Find the best MSSA forecast of each target with each other series as its partner.

    This is the protocol of Silva, Hassani and Heravi (2018): every choice is made on the errors
    that are reported. Among hundreds of partners some will look good by luck, so use it to make a
    short list, and test that on later data.

    Only each pair's best choices are kept, so memory grows with the table that is returned and
    not with the grid. Results are cached, and an interrupted screen resumes.

    Parameters
    ----------
    frame : DataFrame, shape (N, M)
        Series may start and end at different dates, but have no gaps. Those too short for the
        longest window, as a target or as a partner, are left out with a notice.
    targets : list, optional
        The columns to forecast; by default all.
    windows : list of int
        Each is tried with every rank.
    test_size, horizons, lags
        As in `comove.studies.leading_indicators.search`.
    method : {"recurrent", "vector"}
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        One row per ``target``, ``partner`` and ``horizon``, with the best ``lag``, ``window`` and
        ``rank``, their ``rmse``, and its ``ratio`` to that of the best SSA forecast. Both are NaN
        if no choice had a forecast at every origin.

    Examples
    --------
    >>> import comove as cm
    >>> from comove.studies import screening
    >>> jobs = cm.studies.practice.employment().iloc[:, :3]
    >>> screening.screen(jobs, windows=[14], horizons=[1], n_jobs=1).shape
    (6, 8)
    """
    series = indicator_search.check_panel(frame)
    lags = whole_numbers("lags", lags, 0)
    size = whole_number("test_size", test_size, 1)
    grid = Grid(
        size,
        whole_numbers("horizons", horizons, 1, size, "no horizon can exceed test_size"),
        (one_of("method", method, METHODS),),
        whole_numbers("windows", windows, 2),
    )
    chosen = [series[i] for i in _positions(list(frame.columns), targets)]
    batches = []
    left_out = 0
    for target in chosen:
        others = [other for other in series if other is not target]
        usable = [other for other in others if _are_long_enough(target, other, lags[-1], grid)]
        left_out += len(others) - len(usable)
        if usable:
            batches.append([Pair(target)])
        for first in range(0, len(usable), _PARTNERS):
            batches.append(
                indicator_search.pairs_with(target, usable[first : first + _PARTNERS], lags)
            )
    need = (
        f"Before the test, a target needs {2 * grid.windows[-1]} observations and a partner "
        f"{grid.windows[-1] + lags[-1] + 1}: shorten the windows, the lags or test_size"
    )
    if not batches:
        raise InputError(f"No pair is long enough. {need}.")
    if left_out:
        text = f"{left_out} of {len(chosen) * (len(series) - 1)} pairs are left out. {need}."
        notify(Notice(text, "left out"))
    return _beside_ssa(indicator_search.search(batches, grid, n_jobs, stored=False))


def _are_long_enough(target: Aligned, partner: Aligned, lag: int, grid: Grid) -> bool:
    training = len(target.values) - grid.test_size
    first = max(partner.start, target.start)
    end = min(partner.start + len(partner.values), target.start + training - lag)
    return training >= 2 * grid.windows[-1] and end - first > grid.windows[-1]


def _positions(names: list[Hashable], targets: Iterable[Hashable] | None) -> list[int]:
    wanted = names if targets is None else [targets] if isinstance(targets, str) else list(targets)
    if unknown := [name for name in wanted if name not in names]:
        raise InputError(f"The target {unknown[0]!r} is no column: name columns of the frame.")
    if not wanted:
        raise InputError("targets is empty: name a column, or leave it out for all.")
    return [names.index(name) for name in dict.fromkeys(wanted)]


def _beside_ssa(searched: pd.DataFrame) -> pd.DataFrame:
    """Return the table of `screen`."""
    alone = searched.loc[searched["lag"].isna(), ["target", "horizon", "rmse"]]
    rows = indicator_search.at_best_lag(searched).merge(
        alone, how="left", on=["target", "horizon"], suffixes=("", "_alone")
    )
    rows["pair"] = rows.groupby(["target", "partner"], sort=False).ngroup()
    rows = rows.sort_values(["pair", "horizon"], ignore_index=True)
    rmse = rows[["rmse", "rmse_alone"]].replace(np.inf, np.nan)
    rows = rows.assign(
        partner=rows["partner"].infer_objects(),
        lag=rows["lag"].astype(int),
        rmse=rmse["rmse"],
        ratio=rmse["rmse"] / rmse["rmse_alone"],
    )
    return rows[["target", "partner", "horizon", "lag", "window", "rank", "rmse", "ratio"]]
