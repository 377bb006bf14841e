"""Try every series of a large panel as the partner of every other, on a coarse grid."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._base.errors import InputError, notice
from comove._base.parallel import parallel_map
from comove._base.series import Floats, check_many
from comove.ssa.continuation import METHODS
from comove.studies._coarse_search import Trial, best_of_each

__all__ = ["screen"]

_FOUND = ["partner", "lag", "horizon", "window", "rank", "rmse"]
# A task holds this many partners, whatever the size of the panel.
_PARTNERS = 64


class _Pairs(NamedTuple):
    """A target, a block of the panel, and the columns of that block to try."""

    trial: Trial
    periods: slice
    columns: tuple[int, ...]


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
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 2 or frame.columns.has_duplicates:
        raise InputError("Pass a DataFrame of two or more series, each with a name of its own.")
    data, names = check_many(frame), list(frame.columns)
    size = whole_number("test_size", test_size, 1)
    design = (
        whole_numbers("lags", lags, 0),
        whole_numbers("windows", windows, 2),
        size,
        whole_numbers("horizons", horizons, 1, size, "no horizon can exceed test_size"),
        one_of("method", method, METHODS),
    )
    longest_lag, longest_window = design[0][-1], design[1][-1]
    panel, starts, ends = data.to_frame().to_numpy(), np.array(data.starts), np.array(data.ends)
    # Tasks share these blocks, so that there is one copy of the panel and not one for each target.
    blocks = {j: panel[:, j : j + _PARTNERS].copy() for j in range(0, len(names), _PARTNERS)}
    tasks, labels, left_out = [], [], 0
    for i in (chosen := _positions(names, targets)):
        known = np.minimum(ends, ends[i] - size - longest_lag) - np.maximum(starts, starts[i])
        usable = (known > longest_window) & (ends[i] - starts[i] - size >= 2 * longest_window)
        usable[i] = False
        left_out += len(names) - 1 - usable.sum()
        for first, block in blocks.items():
            if columns := tuple(np.flatnonzero(usable[first : first + _PARTNERS]).tolist()):
                periods = slice(data.starts[i], data.ends[i])
                tasks.append(_Pairs(Trial(data.series[i], block, *design), periods, columns))
                labels.append((i, first))
    need = (
        f"Before the test, a target needs {2 * longest_window} observations and a partner "
        f"{longest_window + longest_lag + 1}: shorten the windows, the lags or test_size"
    )
    if not tasks:
        raise InputError(f"No pair is long enough. {need}.")
    if left_out:
        notice(f"{left_out} of {len(chosen) * (len(names) - 1)} pairs are left out. {need}.")
    found = parallel_map(_best, tasks, n_jobs=n_jobs, description="Screen", cached=True)
    rows = pd.DataFrame(np.vstack(found), columns=[*_FOUND, "ratio"])
    rows = rows.astype(dict.fromkeys(_FOUND[:-1], int))
    target, first = np.repeat(labels, list(map(len, found)), axis=0).T
    rows = rows.assign(target=frame.columns[target], partner=frame.columns[first + rows["partner"]])
    return rows[["target", "partner", "horizon", "lag", "window", "rank", "rmse", "ratio"]]


def _positions(names: list[Hashable], targets: Iterable[Hashable] | None) -> list[int]:
    wanted = names if targets is None else [targets] if isinstance(targets, str) else list(targets)
    if unknown := [name for name in wanted if name not in names]:
        raise InputError(f"The target {unknown[0]!r} is no column: name columns of the frame.")
    if not wanted:
        raise InputError("targets is empty: name a column, or leave it out for all.")
    return [names.index(name) for name in dict.fromkeys(wanted)]


def _best(pairs: _Pairs) -> Floats:
    """Return the columns `_FOUND` and the ratio, for each partner and horizon at its best lag."""
    partners = pairs.trial.partners[pairs.periods, pairs.columns]
    alone = pd.DataFrame(best_of_each(pairs.trial._replace(partners=partners[:, :0])))
    rows = pd.DataFrame(best_of_each(pairs.trial._replace(partners=partners)))[_FOUND]
    rows = rows.loc[rows.groupby(["partner", "horizon"])["rmse"].idxmin()].replace(np.inf, np.nan)
    rows["partner"] = np.array(pairs.columns)[rows["partner"]]
    theirs = alone.set_index("horizon")["rmse"].replace(np.inf, np.nan)
    return np.asarray(rows.assign(ratio=rows["rmse"] / rows["horizon"].map(theirs)), dtype=float)
