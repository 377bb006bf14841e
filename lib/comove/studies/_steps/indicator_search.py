"""The one search for a partner: the best window and rank of each pair, then its best lag.

This is the protocol of Silva, Hassani and Heravi (2018). A study lists pairs, and reads a table.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.errors import InputError
from comove._base.series import Checked, Floats, check_many
from comove._compute.parallel import parallel_map
from comove._compute.sizes import Cost, check_size
from comove.preparation import Events, event_mask
from comove.results import Record, Study, Unit, look_up
from comove.ssa import Sweep, longest_window, plan_sweep, root_mean_square

#: The columns that identify one comparison of SSA and MSSA.
CELL = ["target", "horizon", "method"]
_CHOICE = ["pair", "side", "method", "horizon", "window", "rank"]


class Aligned(NamedTuple):
    """A checked series, and the position of its first value on a calendar that its pair shares."""

    name: Hashable
    start: int
    values: Floats
    events: tuple[int, ...] = ()  # The positions that are not scored.

    def since(self, start: int) -> "Aligned":
        """Drop the values before a position."""
        start = max(start, self.start)
        return self._replace(start=start, values=self.values[start - self.start :])


class Grid(NamedTuple):
    """What each pair is tried with. With no `windows`, every `step`-th from 2 that fits."""

    test_size: int
    horizons: tuple[int, ...]
    methods: tuple[str, ...]
    windows: tuple[int, ...] = ()
    step: int = 1

    def windows_for(self, sweep: Sweep) -> Sequence[int]:
        return self.windows or range(2, longest_window(sweep) + 1, self.step)


class Pair(NamedTuple):
    """A target alone, or with its period t beside a partner's period t - `lag`.

    If `is_mutual`, the two cover the same periods at lag 0, and each is the other's target too.
    """

    target: Aligned
    partner: Aligned | None = None
    lag: int = 0
    is_mutual: bool = False

    def members(self) -> list[Aligned]:
        if self.partner is None:
            return [self.target]
        return [self.target, self.partner._replace(start=self.partner.start + self.lag)]

    def sweep(self, grid: Grid) -> Sweep:
        _, starts, series, _ = zip(*self.members(), strict=True)
        targets = 2 if self.is_mutual else 1
        return Sweep(series, starts, targets, grid.test_size, grid.horizons, grid.methods)

    def check(self, grid: Grid, index: pd.Index) -> Sweep:
        """Return the target's sweep, if the grid is sound and both series are long enough."""
        names, starts, series, _ = zip(*self.members(), strict=True)
        data = Checked(series, starts, index, pd.Index(names, object), True, False)
        sweep = plan_sweep(data, 1, grid.test_size, grid.horizons, grid.methods)
        if not self.is_scored(grid)[-1].any():
            raise InputError("The events leave the longest horizon no error: raise test_size.")
        return sweep

    def is_event(self, grid: Grid) -> np.ndarray:
        end = self.target.start + len(self.target.values)
        return np.isin(np.arange(end - grid.test_size, end), self.target.events)

    def is_scored(self, grid: Grid) -> np.ndarray:
        return has_forecast(grid.test_size, grid.horizons) & ~self.is_event(grid)


class _Batch(NamedTuple):
    """The pairs that one process searches, and that the cache keeps together."""

    pairs: tuple[Pair, ...]
    grid: Grid
    keeps_errors: bool


def has_forecast(test_size: int, horizons: Iterable[int]) -> np.ndarray:
    """Mark, by horizon h and test period, all but the first h - 1 periods."""
    return np.array([np.arange(test_size) >= horizon - 1 for horizon in horizons])


def aligned(frame: pd.DataFrame, events: Events = None) -> list[Aligned]:
    """Check each series, and return it with its name and its first position on the index."""
    data = check_many(frame)
    rows = tuple(np.flatnonzero(event_mask(events, data.index)).tolist())
    named = zip(data.columns, data.starts, data.series, strict=True)
    return [Aligned(name, start, values, rows) for name, start, values in named]


def check_panel(frame: pd.DataFrame, events: Events = None) -> list[Aligned]:
    """Return `aligned` series that are to be each other's partners."""
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 2 or frame.columns.has_duplicates:
        raise InputError("Pass a DataFrame of two or more series, each with a name of its own.")
    return aligned(frame, events)


def pairs_with(target: Aligned, partners: Iterable[Aligned], lags: Sequence[int]) -> list[Pair]:
    """Pair a target with each other series at each lag. A partner is cut to the target's dates."""
    others = [partner.since(target.start) for partner in partners if partner.name != target.name]
    return [Pair(target, partner, lag) for partner in others for lag in lags]


def search(
    batches: Sequence[Sequence[Pair]],
    grid: Grid,
    n_jobs: int | None,
    keep_errors: bool = False,
    stored: bool = True,
) -> pd.DataFrame:
    """Find each pair's best window and rank. Results are cached, and may be `stored`, by batch.

    There is one row per ``target``, ``partner``, ``lag``, ``method`` and ``horizon``, with the
    ``window``, the ``rank`` and their ``rmse``, which is infinite if no choice had a forecast at
    every origin. A target alone has no partner and no lag. The index is the batch's position.
    """
    tasks = [_Batch(tuple(pairs), grid, keep_errors) for pairs in batches]
    units = [Unit(_name(task.pairs) if stored else None, task, grid.methods) for task in tasks]
    records = look_up(_STUDY, units, n_jobs)
    labels = []
    for pairs, record in zip(batches, records, strict=True):
        sides = zip(record["pair"], record["side"], strict=True)
        labels += [_label(pairs[position], side) for position, side in sides]
    # Object columns keep names that are numbers from turning into floats beside None.
    rows = pd.DataFrame(labels, columns=["target", "partner", "lag"], dtype=object)
    rows = rows.assign(target=rows["target"].infer_objects(), lag=rows["lag"].astype("Int64"))
    for name in ("method", "horizon", "window", "rank", "rmse"):
        rows[name] = np.concatenate([record[name] for record in records])
    rows["method"] = [grid.methods[position] for position in rows["method"]]
    if keep_errors:
        errors = np.concatenate([record["errors"] for record in records])
        ends = np.concatenate([record["counts"] for record in records]).cumsum()
        rows["errors"] = pd.Series(np.split(errors, ends[:-1]), dtype=object)
    sizes = [len(record["rmse"]) for record in records]
    return rows.set_axis(np.repeat(range(len(records)), sizes))


def cost_of(pairs: Sequence[Pair], grid: Grid) -> Cost:
    """Estimate a search's cost from its first pair. Stopping poor ranks early saves about half."""
    sweep = pairs[0].sweep(grid)
    seconds, numbers = sweep.costs(np.array(grid.windows_for(sweep)))
    return Cost(len(pairs) * seconds.sum() / 2, numbers.max(initial=0))


def at_best_lag(searched: pd.DataFrame) -> pd.DataFrame:
    """Keep each partner at its best lag in each cell, and drop the targets alone."""
    paired = searched[searched["lag"].notna()].reset_index(drop=True)
    return lowest_rmse(paired, [*CELL, "partner"])


def lowest_rmse(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Keep the row of least RMSE among those with the same keys. The shorter lag wins a tie."""
    return rows.sort_values(["rmse", "lag"], kind="stable").drop_duplicates(keys).sort_index()


def one_partner_each(paired: pd.DataFrame, worst: bool = False) -> pd.DataFrame:
    """Of the rows of `at_best_lag`, keep each target's partner of least total RMSE, or greatest."""
    totals = paired.groupby(["target", "partner"], sort=False)["rmse"].sum()
    by_target = totals.groupby("target", sort=False)
    return with_partners(paired, by_target.idxmax() if worst else by_target.idxmin())


def with_partners(
    paired: pd.DataFrame, chosen: Iterable[tuple[Hashable, Hashable]]
) -> pd.DataFrame:
    """Keep the rows of these targets and partners."""
    return paired[pd.MultiIndex.from_frame(paired[["target", "partner"]]).isin(list(chosen))]


def all_errors(task: tuple[Pair, Grid]) -> Floats:
    """Return the target's errors for every window and rank: (choices, horizons, test periods)."""
    pair, grid = task
    sweep = pair.sweep(grid)
    return np.concatenate([sweep.errors(window)[0, 0] for window in grid.windows_for(sweep)])


def _name(pairs: Sequence[Pair]) -> str:
    target, partner, lag, _ = pairs[0]
    if partner is None:
        return f"{target.name} alone"
    if len(pairs) > 1:
        return f"{target.name} with each partner"
    return f"{target.name} with {partner.name} at lag {lag}"


def _compute(batches: Sequence[_Batch], n_jobs: int | None) -> list[Record]:
    costs = [cost_of(batch.pairs, batch.grid) for batch in batches]
    seconds = [cost.seconds for cost in costs]
    check_size(
        f"A search of {sum(len(batch.pairs) for batch in batches):,} pairs of series",
        "use fewer series or a shorter sample, or try fewer windows",
        seconds=sum(seconds),
        numbers=max((cost.numbers for cost in costs), default=0),
    )
    return parallel_map(
        _search_batch, batches, n_jobs=n_jobs, description="Partners", cached=True, costs=seconds
    )


_STUDY = Study("partner-search", _compute)


def _label(pair: Pair, side: int) -> tuple[Hashable, Hashable, int | None]:
    """Return the target, partner and lag. On side 1 of a mutual pair, the two swap roles."""
    if pair.partner is None:
        return pair.target.name, None, None
    if side:
        return pair.partner.name, pair.target.name, 0
    return pair.target.name, pair.partner.name, pair.lag


def _search_batch(batch: _Batch) -> Record:
    """Return a row for each pair, side, method and horizon, with the rows' errors end to end."""
    pairs, grid, keeps_errors = batch
    choices, scores, errors = [], [], []
    for position, pair in enumerate(pairs):
        sweep = pair.sweep(grid)
        best = best_choices(sweep, grid.windows_for(sweep), pair.is_event(grid))
        windows, ranks, rmse, best_errors = best
        is_scored = pair.is_scored(grid)
        for cell in np.ndindex(rmse.shape):
            method, side, step = cell
            horizon = sweep.horizons[step]
            choices.append((position, side, method, horizon, windows[cell], ranks[cell]))
            scored = best_errors[cell][is_scored[step]]
            scores.append(rmse[cell] * np.sqrt((grid.test_size - horizon + 1) / len(scored)))
            if keeps_errors:
                errors.append(scored)
    return {
        **dict(zip(_CHOICE, np.array(choices).T, strict=True)),
        "rmse": np.array(scores),
        "counts": [len(each) for each in errors],
        "errors": np.concatenate([np.empty(0), *errors]),
    }


def best_choices(
    sweep: Sweep, windows: Sequence[int], is_event: np.ndarray | bool = False
) -> tuple[np.ndarray, np.ndarray, Floats, Floats]:
    """Return the window and the rank of least RMSE, that RMSE, and their errors.

    Each has the shape (methods, targets, horizons); the errors have the test periods after that.
    An event counts as an error of zero, which scales the RMSEs of a horizon alike.
    """
    shape = (len(sweep.methods), sweep.targets, len(sweep.horizons))
    best_windows = np.zeros(shape, dtype=int)
    best_ranks = np.zeros(shape, dtype=int)
    least_rmse = np.full(shape, np.inf)
    best_errors = np.empty((*shape, sweep.test_size))
    for window in windows:
        if np.any(is_event):  # Pruning would count the errors at the events.
            errors = np.where(is_event, 0.0, sweep.errors(window))
        else:
            errors = sweep.errors(window, to_beat=least_rmse)
        rmse = root_mean_square(errors, sweep.horizons)
        rmse[np.isnan(rmse)] = np.inf
        for cell, row in np.ndenumerate(rmse.argmin(axis=2)):
            method, target, step = cell
            score = rmse[method, target, row, step]
            if window == windows[0] or score < least_rmse[cell]:
                best_windows[cell] = window
                best_ranks[cell] = row + 1
                least_rmse[cell] = score
                best_errors[cell] = errors[method, target, row, step]
    return best_windows, best_ranks, least_rmse, best_errors
