"""Score every window and rank by its out-of-sample forecasts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.series import Checked, Data, Floats, check_many
from comove._compute.parallel import parallel_map
from comove._compute.progress import announce
from comove._compute.sizes import check_size
from comove.ssa.continuation import DIRECTIONS, METHODS
from comove.ssa.row_sweep import row_costs, row_errors, row_ranks
from comove.ssa.sweep import Sweep, root_mean_square


class GridChoice(NamedTuple):
    """A window and rank, with their root mean squared error at one horizon."""

    window: int
    rank: int
    rmse: float


@dataclass(frozen=True, eq=False)
class GridResult:
    """What `grid_search` returns.

    Attributes
    ----------
    rmse : DataFrame
        Index (window, rank), one column per horizon. NaN marks a choice that had no forecast at
        some origin, because its verticality was 1 or its forecast overflowed.
    """

    rmse: pd.DataFrame
    _errors: Floats = field(repr=False)
    _periods: pd.Index = field(repr=False)

    def best(self, horizon: int) -> GridChoice:
        """Return the choice with the least RMSE; the smaller window, then rank, wins a tie.

        Its RMSE is optimistic, because the same errors chose it.

        Parameters
        ----------
        horizon : int
            One of the horizons that were searched.

        Returns
        -------
        GridChoice
            With fields ``window``, ``rank`` and ``rmse``.
        """
        if horizon not in self.rmse.columns:
            searched = ", ".join(map(str, self.rmse.columns))
            raise InputError(f"Horizon {horizon!r} was not searched: choose from {searched}.")
        scores = self.rmse[horizon]
        if scores.isna().all():
            raise InputError("No window and rank had a forecast at every origin: try more windows.")
        window, rank = scores.idxmin()
        return GridChoice(int(window), int(rank), float(scores.min()))

    def errors(self, window: int, rank: int) -> pd.DataFrame:
        """Return the forecast errors, actual minus forecast, of one choice.

        Parameters
        ----------
        window, rank : int
            A row of `rmse`.

        Returns
        -------
        DataFrame
            One row per test period and one column per horizon h, NaN in its first h - 1 rows.
        """
        if (window, rank) not in self.rmse.index:
            raise InputError(
                f"Window {window!r} with rank {rank!r} was not searched: choose a row of .rmse."
            )
        errors = self._errors[self.rmse.index.get_loc((window, rank))]
        return pd.DataFrame(errors.T, index=self._periods, columns=self.rmse.columns, copy=True)


def grid_search(
    data: Data,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    method: str = "recurrent",
    windows: Iterable[int] | None = None,
    n_jobs: int | None = 1,
    *,
    direction: str = "column",
) -> GridResult:
    """Backtest SSA or MSSA for every window and rank.

    The model is refitted at each origin of an expanding sample, on what was known then.
    Horizon h is scored on ``test_size - h + 1`` errors.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
        The first column is the target and any others are its partners. A column may have NaN
        before it starts or after it ends; ``partner.shift(12)`` lags one by 12 periods.
    test_size : int
        How many of the target's last observations to forecast.
    horizons : list of int
        The numbers of steps ahead to score.
    method : {"recurrent", "vector"}
        The forecasting method.
    windows : list of int, optional
        By default all from 2 to half the target's training length, and shorter than every
        partner's. Each window L is tried with every rank from 1 to L - 1.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.
    direction : {"column", "row"}
        As in `comove.MSSA.forecast`. Only ``"row"`` lets a partner's latest values enter the
        target's forecast. Its recurrence has N - L lags, so its windows go up to one less than
        the shortest training length, and the longest have the fewest lags. Its ranks also stop
        at the number of lags of all series together, at the first origin.

    Returns
    -------
    GridResult

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, section 2.2.1, steps 3, 6 and 12.

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> wave = np.sin(np.arange(60) / 2)
    >>> grid = cm.grid_search(wave, test_size=10, horizons=[1, 3], windows=[3])
    >>> grid.best(horizon=3).rank
    2
    """
    checked = check_many(data)
    sweep = plan_sweep(checked, 1, test_size, horizons, [method])
    by_row = one_of("direction", direction, DIRECTIONS) == "row"
    chosen = _windows(sweep, windows, by_row)
    tops = row_ranks(sweep, chosen) if by_row else chosen - 1
    seconds, numbers = row_costs(sweep, chosen) if by_row else sweep.costs(chosen)
    job = f"A search of {len(checked.series[0]):,} observations with windows up to {chosen[-1]:,}"
    check_size(
        job,
        "pass a short list of windows, or lower test_size",
        seconds=seconds.sum(),
        numbers=numbers.max() + 2.0 * tops.sum() * len(sweep.horizons) * sweep.test_size,
    )
    if seconds[0] > 1:  # The bar needs a few steps to find its pace.
        announce(job, seconds.sum())
    score = partial(row_errors if by_row else _column_errors, sweep)
    errors = np.concatenate(
        parallel_map(
            score, chosen.tolist(), n_jobs=n_jobs, description="Windows", costs=seconds.tolist()
        )
    )
    ranks = np.concatenate([np.arange(1, top + 1) for top in tops])
    rmse = pd.DataFrame(
        root_mean_square(errors, sweep.horizons),
        index=pd.MultiIndex.from_arrays([chosen.repeat(tops), ranks], names=["window", "rank"]),
        columns=pd.Index(sweep.horizons, name="horizon"),
    )
    end = checked.ends[0]
    return GridResult(rmse, errors, checked.index[end - sweep.test_size : end])


def _windows(sweep: Sweep, windows: Iterable[int] | None, by_row: bool) -> np.ndarray:
    if by_row:
        longest = min(map(len, sweep.known(0))) - 1
        why = "less than every series' training length"
    else:
        longest = longest_window(sweep)
        why = "at most half the target's training length, and less than any partner's"
    if windows is None:
        return np.arange(2, longest + 1)
    return np.array(whole_numbers("windows", windows, 2, longest, why))


def _column_errors(sweep: Sweep, window: int) -> Floats:
    return np.asarray(sweep.errors(window)[0, 0])


def plan_sweep(
    data: Checked, targets: int, test_size: int, horizons: Iterable[int], methods: Iterable[str]
) -> Sweep:
    """Check the design of a backtest of the first `targets` series."""
    length = len(data.series[0])
    if length < 5:
        raise InputError(f"{data.describe(0)} has {length} observations: a search needs 5 or more.")
    why = f"the target has {length} observations, and at least 4 must remain for training"
    test_size = whole_number("test_size", test_size, 1, length - 4, why)
    sweep = Sweep(
        data.series,
        data.starts,
        targets,
        test_size,
        whole_numbers("horizons", horizons, 1, test_size, "no horizon can exceed test_size"),
        tuple(one_of("method", method, METHODS) for method in methods),
    )
    for column, known in enumerate(sweep.known(0)):
        if len(known) < 3:
            start = dates.label(data.index, data.ends[0] - test_size)
            raise InputError(
                f"{data.describe(column)} has {len(known)} observations before the test starts "
                f"at {start}: it needs at least 3, so leave it out or lower test_size."
            )
    return sweep


def longest_window(sweep: Sweep) -> int:
    """Return the longest window of a full search."""
    lengths = [len(y) for y in sweep.known(0)]
    return min(min(lengths[: sweep.targets]) // 2, min(lengths) - 1)
