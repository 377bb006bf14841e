"""The cross-industry study of Silva, Hassani and Heravi (2018): their Tables 3 to 5.

This is the paper's protocol. Each forecast uses only its past, but the window, rank, partner and
lag are chosen on the same errors that are reported, so no RMSE here is out of sample.
"""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from comove import stats
from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._base.errors import InputError
from comove.preparation import Events, event_mask
from comove.ssa import METHODS, GridResult
from comove.studies._steps import indicator_search
from comove.studies._steps.indicator_search import CELL, Aligned, Grid, Pair

__all__ = [
    "across_countries",
    "averages",
    "compare",
    "paper_table",
    "partner_ratios",
    "scores",
    "search",
]

MODELS = ["SSA-R", "SSA-V", "HMSSA-R", "HMSSA-V"]
LETTERS = {"recurrent": "R", "vector": "V"}
LEVEL = 0.10


def search(
    frame: pd.DataFrame,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    window_step: int = 1,
    n_jobs: int | None = None,
    *,
    methods: Iterable[str] = METHODS,
    events: Events = None,
) -> pd.DataFrame:
    """Find the best window and rank for each series, alone and with each other one as partner.

    Results are cached pair by pair, so an interrupted search resumes.

    Parameters
    ----------
    frame : DataFrame, shape (N, M)
        At least two series.
    test_size : int
        How many of each target's last observations to forecast.
    horizons : list of int
        The numbers of steps ahead to score.
    lags : list of int
        At lag k, the target's period t is paired with the partner's t - k.
    window_step : int
        Try windows 2, 2 + step, ... up to half the training length. The paper's step is 1.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.
    methods : list of {"recurrent", "vector"}
        The forecasts to search; by default both.
    events : list of str, optional
        Periods that are not scored. Replace their values with `comove.studies.design.cleaned`.

    Returns
    -------
    DataFrame
        One row per ``target``, ``partner``, ``lag``, ``method`` and ``horizon``, with the best
        ``window`` and ``rank``, their ``rmse``, and an array of their ``errors``. Partner and lag
        are missing for univariate SSA.
    """
    pairs, grid = plan(frame, test_size, horizons, lags, window_step, events, methods)
    return _search(pairs, grid, n_jobs).reset_index(drop=True)


def plan(
    frame: pd.DataFrame,
    test_size: int,
    horizons: Iterable[int],
    lags: Iterable[int],
    window_step: int,
    events: Events = None,
    methods: Iterable[str] = METHODS,
) -> tuple[list[Pair], Grid]:
    """Check the arguments of `search`, and return the pairs and the grid that it would try."""
    series = indicator_search.check_panel(frame, events)
    grid = _grid(test_size, horizons, window_step, methods)
    pairs = [Pair(target) for target in series] + _all_pairs(series, _lags(lags, frame))
    for pair in pairs:
        pair.check(grid, frame.index)
    return pairs, grid


def without_events(grid: GridResult, events: Events) -> GridResult:
    """Return a result of `comove.grid_search` whose RMSEs leave out the events."""
    is_event = event_mask(events, grid._periods)
    is_scored = indicator_search.has_forecast(len(is_event), grid.rmse.columns) & ~is_event
    norms = np.hypot.reduce(grid._errors, axis=2, where=is_scored, initial=0.0)
    rmse = pd.DataFrame(norms / np.sqrt(is_scored.sum(axis=1)), *grid.rmse.axes)
    return replace(grid, rmse=rmse)


def across_countries(
    frames: Mapping[str, pd.DataFrame],
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    window_step: int = 1,
    n_jobs: int | None = None,
    events: Events = None,
) -> pd.DataFrame:
    """Search as `search` does, with the same industry in the other countries as partners.

    Parameters
    ----------
    frames : dict of str to DataFrame
        One frame per country, with the same industries in the same order. A partner is cut to
        the target's dates.
    test_size, horizons, lags, window_step, n_jobs, events
        As in `search`.

    Returns
    -------
    DataFrame
        As from `search`, with the target's ``country`` first. Each partner is a country.
    """
    if len(frames) < 2 or len({frame.shape[1] for frame in frames.values()}) != 1:
        raise InputError("frames must hold two or more countries with the same number of columns.")
    grid = _grid(test_size, horizons, window_step, METHODS)
    pairs: list[Pair] = []
    countries: list[str] = []
    for home, (country, frame) in enumerate(frames.items()):
        indicator_search.check_panel(frame)
        lags = _lags(lags, frame)
        for position, industry in enumerate(frame.columns):
            same = {name: other.iloc[:, position] for name, other in frames.items()}
            partners = indicator_search.aligned(pd.DataFrame(same).reindex(frame.index), events)
            target = partners.pop(home)._replace(name=industry)
            own = [Pair(target)]
            own += [Pair(target, other, lag) for other, lag in product(partners, lags)]
            for pair in own:
                pair.check(grid, frame.index)
            pairs += own
            countries += [country] * len(own)
    rows = _search(pairs, grid, n_jobs)
    rows.insert(0, "country", [countries[position] for position in rows.index])
    return rows.reset_index(drop=True)


def compare(
    searched: pd.DataFrame, partner: str = "per target", *, variance: str = "acf"
) -> pd.DataFrame:
    """Set the best MSSA forecast against the best SSA forecast, cell by cell.

    Parameters
    ----------
    searched : DataFrame
        From `search`, or one country's rows from `across_countries`.
    partner : {"per target", "per cell"}
        The paper names one partner per target: here the one with the least total RMSE over
        horizons and methods. Or let each horizon and method choose its own. Either way each
        cell takes its best lag.
    variance : {"acf", "bartlett", "floor"}
        As in `comove.stats.diebold_mariano`.

    Returns
    -------
    DataFrame
        One row per ``target``, ``horizon`` and ``method``, with the ``partner`` and ``lag``;
        ``window``, ``rank`` and ``rmse``, each with the suffixes ``_ssa`` and ``_mssa``; the
        ``ratio`` of MSSA's RMSE to SSA's; the p-values ``dm_p`` and ``kspa_p``; the Diebold-Mariano
        test's ``dm_variance``; and ``significant``, true if both p-values are below 0.10.
    """
    alone, paired = _split(searched)
    if one_of("partner", partner, ("per target", "per cell")) == "per target":
        paired = indicator_search.one_partner_each(paired)
    best = indicator_search.lowest_rmse(paired, CELL)
    cells = alone.merge(best, on=CELL, suffixes=("_ssa", "_mssa"))
    contests = zip(cells["errors_mssa"], cells["errors_ssa"], cells["horizon"], strict=True)
    tests = pd.DataFrame([_tests(*contest, variance) for contest in contests])
    details = [f"{key}_{model}" for model in ("ssa", "mssa") for key in ("window", "rank", "rmse")]
    cells = cells.assign(ratio=cells["rmse_mssa"] / cells["rmse_ssa"])
    return cells[[*CELL, "partner", "lag", *details, "ratio"]].join(tests)


def paper_table(compared: pd.DataFrame) -> pd.DataFrame:
    """Lay a comparison out as the paper does, with the columns of the published tables.

    Parameters
    ----------
    compared : DataFrame
        From `compare`, with one partner per target.

    Returns
    -------
    DataFrame
        One row per ``target`` and ``horizon``: the ``partner``, the four models' RMSEs, and
        ``ratio``, ``significant`` and ``lag``, each with the suffixes ``-R`` and ``-V``.
    """
    if (compared.groupby("target")["partner"].nunique() > 1).any():
        raise InputError('A target has several partners: use compare(..., partner="per target").')
    names = {"rmse_ssa": "SSA", "rmse_mssa": "HMSSA"}
    wanted = ["SSA", "HMSSA", "ratio", "significant", "lag"]
    cells = compared.rename(columns=names).set_index(["target", "horizon", "partner"])
    halves = [
        cells.loc[cells["method"] == method, wanted].add_suffix(f"-{letter}")
        for method, letter in LETTERS.items()
    ]
    order = [f"{name}-{letter}" for name in wanted for letter in LETTERS.values()]
    return pd.concat(halves, axis=1)[order].reset_index()


def averages(table: pd.DataFrame) -> pd.DataFrame:
    """Return the averages and totals under a `paper_table`, or under a published table.

    They are the four models' mean RMSE by horizon, in total and overall, and the means' ratios.
    """
    rows = table.groupby("horizon")[MODELS].mean().rename(index="Average, h = {}".format)
    rows.loc["Total"] = table[MODELS].sum()
    rows.loc["Overall average"] = table[MODELS].mean()
    for letter in LETTERS.values():
        rows[f"ratio-{letter}"] = (rows[f"HMSSA-{letter}"] / rows[f"SSA-{letter}"]).drop("Total")
    return rows.rename_axis("row")


def scores(table: pd.DataFrame) -> pd.DataFrame:
    """Count the cells of a `paper_table`, or a published one, in which one model beats another.

    Each comparison gets a ``score`` and a ``share``, and a tie counts for neither model.
    "MSSA > SSA" sets the better MSSA forecast against the better SSA forecast.
    """
    rmse = table[MODELS].assign(SSA=table[MODELS[:2]].min(axis=1))
    rmse["MSSA"] = table[MODELS[2:]].min(axis=1)
    pairs = [("MSSA", "SSA"), ("HMSSA-R", "SSA-R"), ("HMSSA-V", "SSA-V")]
    pairs += [("HMSSA-R", "HMSSA-V"), ("SSA-R", "SSA-V")]
    wins = {
        f"{winner} > {loser}": int((rmse[winner] < rmse[loser]).sum())
        for pair in pairs
        for winner, loser in (pair, pair[::-1])
    }
    counted = pd.Series(wins, name="score").rename_axis("comparison").to_frame()
    return counted.assign(share=counted["score"] / len(table))


def partner_ratios(searched: pd.DataFrame) -> pd.DataFrame:
    """Return who helps whom: total MSSA RMSE over total SSA RMSE, each cell at its best lag.

    Parameters
    ----------
    searched : DataFrame
        From `search`.

    Returns
    -------
    DataFrame, shape (M, M)
        Rows are targets and columns are partners, with NaN on the diagonal.
    """
    alone, paired = _split(searched)
    totals = paired.pivot_table("rmse", "target", "partner", "sum")
    ratios = totals.div(alone.groupby("target")["rmse"].sum(), axis=0)
    return ratios.loc[alone["target"].unique(), alone["target"].unique()].rename_axis(
        index="target", columns="partner"
    )


def _grid(test_size: int, horizons: Iterable[int], step: int, methods: Iterable[str]) -> Grid:
    methods = tuple(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not methods:
        raise InputError('methods is empty: give "recurrent", "vector" or both.')
    steps = whole_numbers("horizons", horizons, 1)
    return Grid(test_size, steps, methods, step=whole_number("window_step", step, 1))


def _lags(lags: Iterable[int], frame: pd.DataFrame) -> tuple[int, ...]:
    return whole_numbers("lags", lags, 0, len(frame) - 1, "less than the number of periods")


def _all_pairs(series: list[Aligned], lags: tuple[int, ...]) -> list[Pair]:
    pairs = []
    for (i, target), (j, partner), lag in product(enumerate(series), enumerate(series), lags):
        # Two series over the same periods have one decomposition, whichever is the target.
        same_periods = target.start == partner.start and len(target.values) == len(partner.values)
        is_mutual = lag == 0 and same_periods
        if i < j or (i > j and not is_mutual):
            pairs.append(Pair(target, partner, lag, is_mutual))
    return pairs


def _search(pairs: list[Pair], grid: Grid, n_jobs: int | None) -> pd.DataFrame:
    """Return the rows of `search`, indexed by the position of their pair."""
    batches = [[pair] for pair in pairs]
    rows = indicator_search.search(batches, grid, n_jobs, keep_errors=True)
    for target in rows.loc[np.isinf(rows["rmse"]), "target"]:
        raise InputError(
            f"Column {target!r} has no forecast at some origin for any window and rank: "
            "lower window_step, and check the series for outliers."
        )
    return rows


def _split(searched: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the univariate rows, and each partner's rows at the best lag of each cell."""
    alone = searched[searched["lag"].isna()].drop(columns=["partner", "lag"])
    if alone.duplicated(CELL).any():
        raise InputError("The rows come from several searches: pass one country at a time.")
    return alone, indicator_search.at_best_lag(searched)


def _tests(mssa: np.ndarray, ssa: np.ndarray, horizon: int, variance: str) -> dict[str, Any]:
    kspa_p, dm_p, used = stats.kspa(mssa, ssa).pvalue, np.nan, None
    if horizon < len(ssa):
        with warnings.catch_warnings():
            # The column dm_variance reports each such case instead.
            warnings.simplefilter("ignore", stats.NegativeVarianceWarning)
            result = stats.diebold_mariano(mssa, ssa, horizon, variance=variance)
        dm_p, used = result.pvalue, result.variance
    significant = bool(dm_p < LEVEL and kspa_p < LEVEL)
    return {"dm_p": dm_p, "kspa_p": kspa_p, "dm_variance": used, "significant": significant}
