"""Do real partners help MSSA more than meaningless ones, or more than the search explains?

All of this follows the paper's protocol on a coarse grid, unless it says otherwise: choices are
made on the errors that are reported.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from arch.bootstrap import SPA

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.series import Floats
from comove._compute import cache
from comove.results import Record, Study, Unit, in_parallel, look_up
from comove.studies import holdout
from comove.studies._steps import coarse_search, indicator_search
from comove.studies._steps.coarse_search import Design
from comove.studies._steps.indicator_search import Grid, Pair

__all__ = ["Design", "best_partners", "open_case", "search_test", "summarise", "trial"]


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
    by_country = coarse_search.sets_by_country(frames, design, replications, random_state)
    blocks = {}
    for country, sets in by_country.items():
        units = [Unit(each.label(country), each, (each.kind, design.method)) for each in sets]
        for each, record in zip(sets, look_up(_TRIAL, units, n_jobs), strict=True):
            key = (country, each.kind, each.replication)
            blocks[key] = pd.DataFrame(record).set_index(["target", "horizon"])
    return pd.concat(blocks, names=["country", "partners", "replication"]).reset_index()


def _ratios_by_set(sets: Sequence[coarse_search.PartnerSet], n_jobs: int | None) -> list[Record]:
    """Return the ratios with each of one country's sets of partners."""
    frame, design, seed, *_ = sets[0]
    wanted = [(each.kind, each.replication) for each in sets]
    # Each search is cached too, but making thousands of placebos to find them takes a while.
    whole = cache.entry(_ratios_by_set, (list(frame), frame.to_csv(), design, seed, wanted))
    if whole and (found := whole.read()) is not cache.MISSING:
        return found
    records = []
    for rows in coarse_search.search_sets(sets, n_jobs):
        ratios = holdout.ratios(holdout.choose(rows, design.method))
        records.append(ratios.reset_index(name="ratio").to_dict("list"))
    if whole:
        whole.write(records)
    return records


_TRIAL = Study("placebo-trial", _ratios_by_set)


def best_partners(
    frames: Mapping[str, pd.DataFrame], design: Design, n_jobs: int | None = None
) -> pd.Series:
    """Name the real partner that `trial` gives each target: that of least RMSE over the horizons.

    The result is indexed by ``country`` and ``target``.
    """
    found = {}
    for country, frame in coarse_search.check_frames(frames, design).items():
        (rows,) = coarse_search.search(frame, [frame], design, n_jobs)
        chosen = holdout.choose(rows, design.method).query("model == 'MSSA'")
        found[country] = chosen.groupby("target", sort=False)["partner"].first()
    return pd.concat(found, names=["country"])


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

    All countries must have the same last month, and a partner is cut to the target's dates.

    The result has one row per ``chosen_on`` ("test" or "validation"), ``pool`` ("Home" or
    "Anywhere"), ``target`` and ``horizon``, with the ``partner``, whether it is ``foreign``, and
    the test ``ratio`` of MSSA's RMSE to SSA's. Series are named "country: series".
    """
    named = [
        frame.add_prefix(f"{country}: ")
        for country, frame in coarse_search.check_frames(frames, design).items()
    ]
    if len({frame.index[-1] for frame in named}) > 1:
        raise InputError("The countries end in different months: cut them to the same last one.")
    everyone, blocks = pd.concat(named, axis=1).sort_index(), []
    for frame in named:
        pool = everyone.reindex(frame.index)
        for chosen_on, end in {"test": None, "validation": -design.test_size}.items():
            (rows,) = coarse_search.search(frame.iloc[:end], [pool.iloc[:end]], design, n_jobs)
            home = rows[rows["lag"].isna() | rows["partner"].isin(frame.columns)]
            for name, searched in {"Home": home, "Anywhere": rows}.items():
                chosen = holdout.choose(searched, design.method)
                if end:
                    chosen = holdout.carry(chosen, pool, design.test_size, n_jobs, design.events)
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
    design, random_state, n_jobs
        As in `trial`.
    replications : int
        Of the stationary bootstrap.

    Returns
    -------
    DataFrame
        By ``target``: the number of MSSA ``models``; the best one's ``ratio`` to SSA's RMSE; the
        p-value of the same test on that ``winner`` alone; and the p-value with ``all`` of them.
    """
    (frame,) = coarse_search.check_frames({"frame": frame}, design).values()
    shortest = replace(design, horizons=[min(design.horizons)])
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    (batches,) = coarse_search.pairs_of(frame, [frame], shortest)
    units = [
        Unit(str(pairs[0].target.name), (pairs, coarse_search.grid_of(shortest), count, seed))
        for pairs in batches
    ]
    return pd.DataFrame(look_up(_SEARCH_TEST, units, n_jobs), frame.columns).rename_axis("target")


def _spa_test(task: tuple[list[Pair], Grid, int, int]) -> Record:
    """Apply Hansen's (2005) test of superior predictive ability to one target's models."""
    pairs, grid, replications, seed = task
    (is_scored,) = pairs[0].is_scored(grid)

    def losses(tried: list[Pair]) -> Floats:
        """Return the squared errors of each model that has them all: (models, periods)."""
        errors = np.concatenate([indicator_search.all_errors((pair, grid)) for pair in tried])
        with np.errstate(over="ignore"):
            squares = errors[:, 0, is_scored] ** 2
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


_SEARCH_TEST = Study("search-test", in_parallel(_spa_test, "SPA tests"))
