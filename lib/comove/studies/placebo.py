"""Do real partners help MSSA more than meaningless ones, or more than the search explains?

All of this follows the paper's protocol on a coarse grid, unless it says otherwise: choices are
made on the errors that are reported.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from arch.bootstrap import SPA

from comove import stats
from comove._base import cache
from comove._base.arguments import whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.parallel import parallel_map
from comove._base.series import Floats, check_many, check_table
from comove.results import Record, Study, Unit, look_up
from comove.ssa import longest_window
from comove.studies import _partners, holdout
from comove.studies._partners import Grid, Pair

__all__ = ["Design", "open_case", "search_test", "summarise", "trial"]

_KINDS = {"Random phases": stats.random_phases, "Resampled remainder": stats.resampled_remainder}


@dataclass(frozen=True)
class Design:
    """A search on a coarse grid.

    Parameters
    ----------
    windows : list of int
        Each is tried with every rank.
    test_size, horizons, lags
        As in `comove.studies.leading_indicators.search`.
    method : {"recurrent", "vector"}
    """

    windows: Iterable[int] = (14, 26, 38, 50)
    test_size: int = 32
    horizons: Iterable[int] = (1, 3, 6, 12)
    lags: Iterable[int] = (0, 12)
    method: str = "recurrent"

    def __post_init__(self) -> None:
        for name, least in {"windows": 2, "horizons": 1, "lags": 0}.items():
            object.__setattr__(self, name, whole_numbers(name, getattr(self, name), least))


class _Set(NamedTuple):
    """One country's real partners, or one set of placebos for them."""

    frame: pd.DataFrame
    design: Design
    seed: tuple[int, int]
    kind: str
    replication: int


def trial(
    frames: Mapping[str, pd.DataFrame],
    design: Design,
    replications: int = 49,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Run the search with the real partners, and again with each set of placebos in their place.

    The target stays real, and placebos get as many tries as real partners. They are made from the
    whole sample, by `comove.stats.random_phases` and `comove.stats.resampled_remainder`. Results
    are cached.

    Parameters
    ----------
    frames : dict of str to DataFrame
        One frame per country. Partners come from the target's own frame.
    design : Design
    replications : int
        Sets of placebos of each kind.
    random_state : int
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        One row per ``country``, kind of ``partners``, ``replication``, ``target`` and ``horizon``,
        with the ``ratio`` of MSSA's RMSE to SSA's. The real partners are called "Real".
    """
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    checked = _checked(frames, design)
    sets = [("Real", 0), *((kind, i) for kind in _KINDS for i in range(count))]
    blocks = {}
    for position, (country, frame) in enumerate(checked.items()):
        _pairs(frame, [frame], design)  # A design that does not fit is refused first.
        units = [
            Unit(f"{country}, {kind} {i:02}", _Set(frame, design, (seed, position), kind, i))
            for kind, i in sets
        ]
        for key, record in zip(sets, look_up(_TRIAL, units, n_jobs), strict=True):
            blocks[country, *key] = pd.DataFrame(record).set_index(["target", "horizon"])
    return pd.concat(blocks, names=["country", "partners", "replication"]).reset_index()


def _try_sets(sets: Sequence[_Set], n_jobs: int | None) -> list[Record]:
    """Return the ratios with each of one country's sets of partners."""
    frame, design, seed, *_ = sets[0]
    wanted = [(each.kind, each.replication) for each in sets]
    # Each search is cached too, but making thousands of placebos to find them takes a while.
    whole = cache.entry(_try_sets, (list(frame), frame.to_csv(), design, seed, wanted))
    if whole and (found := whole.read()) is not cache.MISSING:
        return found
    count = 1 + max(replication for _, replication in wanted)
    pools = {("Real", 0): frame}
    for k, (kind, make) in enumerate(_KINDS.items()):
        copies = make(frame, count, np.random.default_rng([*seed, k]))
        pools |= {(kind, i): copy for i, copy in enumerate(copies)}
    records = []
    for rows in _search(frame, [pools[key] for key in wanted], design, n_jobs, stored=False):
        ratios = holdout.ratios(holdout.choose(rows, design.method))
        records.append(ratios.reset_index(name="ratio").to_dict("list"))
    if whole:
        whole.write(records)
    return records


_TRIAL = Study("placebo-trial", _try_sets)


def summarise(trials: pd.DataFrame) -> pd.DataFrame:
    """Compare the real partners with each kind of placebo, over all the rows given.

    Parameters
    ----------
    trials : DataFrame
        From `trial`, or one country's rows.

    Returns
    -------
    DataFrame
        By kind of ``partners``: the geometric mean ``ratio`` and the share of ``wins``, averaged
        over the replications. ``pvalue`` is (1 + b) / (1 + R), where b of the R replications had
        a mean ratio at or below the real one.
    """
    scores = trials.assign(log=np.log(trials["ratio"]), wins=trials["ratio"] < 1)
    each = scores.groupby(["partners", "replication"], sort=False)[["log", "wins"]].mean()
    each["as_good"] = each["log"] <= each.loc[("Real", 0), "log"]
    kinds = each.groupby("partners", sort=False)
    pvalues = (1 + kinds["as_good"].sum()) / (1 + kinds.size())
    table = pd.DataFrame({"ratio": np.exp(kinds["log"].mean()), "wins": kinds["wins"].mean()})
    return table.assign(pvalue=pvalues.drop("Real"))


def open_case(
    frames: Mapping[str, pd.DataFrame], design: Design, n_jobs: int | None = None
) -> pd.DataFrame:
    """Search partners in every country and industry, on the test and on the months before it.

    Parameters
    ----------
    frames : dict of str to DataFrame
        One frame per country, all with the same last month. A partner is cut to the target's dates.
    design : Design
    n_jobs : int or None
        As in `trial`.

    Returns
    -------
    DataFrame
        One row per ``chosen_on`` ("test" or "validation"), ``pool`` ("Home" or "Anywhere"),
        ``target`` and ``horizon``, with the ``partner``, whether it is ``foreign``, and the test
        ``ratio`` of MSSA's RMSE to SSA's. Series are named "country: series".
    """
    named = [
        frame.add_prefix(f"{country}: ") for country, frame in _checked(frames, design).items()
    ]
    if len({frame.index[-1] for frame in named}) > 1:
        raise InputError("The countries end in different months: cut them to the same last one.")
    everyone, blocks = pd.concat(named, axis=1).sort_index(), []
    for frame in named:
        pool = everyone.reindex(frame.index)
        for chosen_on, end in {"test": None, "validation": -design.test_size}.items():
            (rows,) = _search(frame.iloc[:end], [pool.iloc[:end]], design, n_jobs)
            home = rows[rows["lag"].isna() | rows["partner"].isin(frame.columns)]
            for name, searched in {"Home": home, "Anywhere": rows}.items():
                chosen = holdout.choose(searched, design.method)
                if end:
                    chosen = holdout.carry(chosen, pool, design.test_size, n_jobs)
                ratio = holdout.ratios(chosen).rename("ratio")
                block = chosen[chosen["model"] == "MSSA"].join(ratio, on=["target", "horizon"])
                foreign = ~block["partner"].isin(frame.columns)
                blocks.append(block.assign(chosen_on=chosen_on, pool=name, foreign=foreign))
    columns = ["chosen_on", "pool", "target", "horizon", "partner", "foreign", "ratio"]
    return pd.concat(blocks, ignore_index=True)[columns]


def search_test(
    frame: pd.DataFrame,
    design: Design,
    replications: int = 1000,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Test if any MSSA model beats the best SSA at the shortest horizon, by ``arch.bootstrap.SPA``.

    Parameters
    ----------
    frame : DataFrame
    design : Design
    replications : int
        Of the stationary bootstrap.
    random_state : int
    n_jobs : int or None
        As in `trial`.

    Returns
    -------
    DataFrame
        By ``target``: the number of MSSA ``models``; the best one's ``ratio`` to SSA's RMSE; the
        p-value of the same test on that ``winner`` alone; and the p-value with ``all`` of them.
    """
    (frame,) = _checked({"frame": frame}, design).values()
    shortest = replace(design, horizons=[min(design.horizons)])
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    (batches,) = _pairs(frame, [frame], shortest)
    units = [
        Unit(str(pairs[0].target.name), (pairs, _grid(shortest), count, seed)) for pairs in batches
    ]
    return pd.DataFrame(look_up(_SEARCH_TEST, units, n_jobs), frame.columns).rename_axis("target")


def _test_each(tasks: Sequence[Any], n_jobs: int | None) -> list[Record]:
    return parallel_map(_superior, tasks, n_jobs=n_jobs, description="SPA tests", cached=True)


_SEARCH_TEST = Study("search-test", _test_each)


def _superior(task: tuple[list[Pair], Grid, int, int]) -> dict[str, Any]:
    pairs, grid, replications, seed = task
    (horizon,) = grid.horizons

    def losses(tried: list[Pair]) -> Floats:
        """Return the squared errors of each model that has them all: (models, periods)."""
        errors = np.concatenate([_partners.every_error((pair, grid)) for pair in tried])
        with np.errstate(over="ignore"):
            squares = errors[:, 0, horizon - 1 :] ** 2
            has_variance = np.isfinite((squares**2).sum(axis=1))
        return squares[has_variance]

    def pvalue(models: Floats) -> float:
        test = SPA(benchmark, models.T, reps=replications, seed=seed)
        test.compute()
        return float(test.pvalues["consistent"])

    alone = losses([Pair(pairs[0].target)])
    models = losses(pairs)
    benchmark = alone[alone.mean(axis=1).argmin()]
    winner = models[models.mean(axis=1).argmin()]
    return {
        "models": len(models),
        "ratio": float(np.sqrt(winner.mean() / benchmark.mean())),
        "winner": pvalue(winner[None]),
        "all": pvalue(models),
    }


def _checked(frames: Mapping[str, pd.DataFrame], design: Design) -> dict[str, pd.DataFrame]:
    if not isinstance(frames, Mapping) or not frames or not isinstance(design, Design):
        raise InputError("Pass a dict from names to DataFrames, and a Design.")
    checked = {name: check_table(frame, in_time=True).to_frame() for name, frame in frames.items()}
    if any(frame.shape[1] < 2 or frame.columns.has_duplicates for frame in checked.values()):
        raise InputError("Each frame needs two or more series, each with a name of its own.")
    return checked


def _grid(design: Design) -> Grid:
    return Grid(design.test_size, tuple(design.horizons), (design.method,), tuple(design.windows))


def _pairs(
    targets: pd.DataFrame, pools: list[pd.DataFrame], design: Design
) -> list[list[list[Pair]]]:
    """Return the pairs to try, by pool of partners and by target, if the design fits them."""
    lags = whole_numbers("lags", design.lags, 0, len(targets) - 1, "less than the sample")
    series = _partners.placed(check_many(targets))
    by_pool = []
    for pool in pools:
        partners = _partners.placed(check_many(pool))
        by_pool.append([_partners.with_each(target, partners, lags) for target in series])
    why = "at most half the target's training length, and less than any partner's"
    for pairs in by_pool[0]:  # Placebos have the periods of the series that they copy.
        latest = max(pairs, key=lambda pair: pair.members()[1].start)
        longest = longest_window(latest.check(_grid(design), targets.index))
        whole_numbers("windows", design.windows, 2, longest, why)
    return by_pool


def _search(
    targets: pd.DataFrame,
    pools: list[pd.DataFrame],
    design: Design,
    n_jobs: int | None,
    stored: bool = True,
) -> list[pd.DataFrame]:
    """Return rows like those of `leading_indicators.search` for each pool of partners."""
    by_pool = _pairs(targets, pools, design)
    alone = [[Pair(pairs[0].target)] for pairs in by_pool[0]]
    batches = [pairs for by_target in [alone, *by_pool] for pairs in by_target]
    rows = _partners.search(batches, _grid(design), n_jobs, stored=stored)
    ssa, *paired = (own for _, own in rows.groupby(rows.index // len(alone)))
    return [pd.concat([ssa, own], ignore_index=True) for own in paired]
