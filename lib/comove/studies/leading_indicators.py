"""The cross-industry study of Silva, Hassani and Heravi (2018): their Tables 3 to 5.

This is the paper's protocol. Each forecast uses only its past, but the window, rank, partner and
lag are chosen on the same errors that are reported, so no RMSE here is out of sample.
"""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from comove import stats
from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.parallel import parallel_map
from comove._base.series import check_many
from comove.ssa.continuation import METHODS
from comove.ssa.grid import longest_window, plan_sweep
from comove.studies._partner_search import Search, best_choices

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
_CELL = ["target", "horizon", "method"]
_LETTERS = {"recurrent": "R", "vector": "V"}
_LEVEL = 0.10

# A search, and for each series that it forecasts: the target, the partner and the lag.
_Plan = list[tuple[Search, list[dict[str, Any]]]]


def search(
    frame: pd.DataFrame,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    window_step: int = 1,
    n_jobs: int | None = None,
    *,
    methods: Iterable[str] = METHODS,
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

    Returns
    -------
    DataFrame
        One row per ``target``, ``partner``, ``lag``, ``method`` and ``horizon``, with the best
        ``window`` and ``rank``, their ``rmse``, and an array of their ``errors``. Partner and lag
        are missing for univariate SSA.
    """
    _check_frame(frame)
    plan = _plan(frame, list(frame.columns), test_size, horizons, lags, window_step, methods)
    return _run(plan, n_jobs, "Pairs of series")


def across_countries(
    frames: Mapping[str, pd.DataFrame],
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    window_step: int = 1,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Search as `search` does, with the same industry in the other countries as partners.

    Parameters
    ----------
    frames : dict of str to DataFrame
        One frame per country, with the same industries in the same order. A partner is cut to
        the target's dates.
    test_size, horizons, lags, window_step, n_jobs
        As in `search`.

    Returns
    -------
    DataFrame
        As from `search`, with the target's ``country`` first. Each partner is a country.
    """
    if len(frames) < 2 or len({frame.shape[1] for frame in frames.values()}) != 1:
        raise InputError("frames must hold two or more countries with the same number of columns.")
    horizons, lags = whole_numbers("horizons", horizons, 1), whole_numbers("lags", lags, 0)
    plan: _Plan = []
    for country, frame in frames.items():
        _check_frame(frame)
        for position, industry in enumerate(frame.columns):
            same = {name: other.iloc[:, position] for name, other in frames.items()}
            panel = pd.DataFrame(same).reindex(frame.index)
            for job, (row,) in _plan(panel, [country], test_size, horizons, lags, window_step):
                plan.append((job, [{"country": country} | row | {"target": industry}]))
    return _run(plan, n_jobs, "Pairs of countries")


def compare(searched: pd.DataFrame, partner: str = "per target") -> pd.DataFrame:
    """Set the best MSSA forecast against the best SSA forecast, cell by cell.

    Parameters
    ----------
    searched : DataFrame
        From `search`, or one country's rows from `across_countries`.
    partner : {"per target", "per cell"}
        The paper names one partner per target: here the one with the least total RMSE over
        horizons and methods. Or let each horizon and method choose its own. Either way each
        cell takes its best lag.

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
        totals = paired.groupby(["target", "partner"], sort=False)["rmse"].sum()
        chosen = totals.groupby("target", sort=False).idxmin()
        paired = paired[pd.MultiIndex.from_frame(paired[["target", "partner"]]).isin(chosen)]
    cells = alone.merge(_least(paired, _CELL), on=_CELL, suffixes=("_ssa", "_mssa"))
    tests = pd.DataFrame(map(_tests, cells["errors_mssa"], cells["errors_ssa"], cells["horizon"]))
    details = [f"{key}_{model}" for model in ("ssa", "mssa") for key in ("window", "rank", "rmse")]
    cells = cells.assign(ratio=cells["rmse_mssa"] / cells["rmse_ssa"])
    return cells[[*_CELL, "partner", "lag", *details, "ratio"]].join(tests)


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
        for method, letter in _LETTERS.items()
    ]
    order = [f"{name}-{letter}" for name in wanted for letter in _LETTERS.values()]
    return pd.concat(halves, axis=1)[order].reset_index()


def averages(table: pd.DataFrame) -> pd.DataFrame:
    """Return the averages and totals under the paper's tables.

    Parameters
    ----------
    table : DataFrame
        From `paper_table`, or a published table.

    Returns
    -------
    DataFrame
        The four models' mean RMSE by horizon, in total and overall, and the ratios of those means.
    """
    rows = table.groupby("horizon")[MODELS].mean().rename(index="Average, h = {}".format)
    rows.loc["Total"] = table[MODELS].sum()
    rows.loc["Overall average"] = table[MODELS].mean()
    for letter in _LETTERS.values():
        rows[f"ratio-{letter}"] = (rows[f"HMSSA-{letter}"] / rows[f"SSA-{letter}"]).drop("Total")
    return rows.rename_axis("row")


def scores(table: pd.DataFrame) -> pd.DataFrame:
    """Count the cells in which one model beats another; a tie counts for neither.

    Parameters
    ----------
    table : DataFrame
        From `paper_table`, or a published table.

    Returns
    -------
    DataFrame
        The ``score`` and ``share`` of each comparison. "MSSA > SSA" sets the better of the two
        MSSA forecasts against the better of the two SSA forecasts.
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


def _check_frame(frame: pd.DataFrame) -> None:
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 2 or frame.columns.has_duplicates:
        raise InputError("Pass a DataFrame of two or more series, each with a name of its own.")
    check_many(frame)


def _plan(
    frame: pd.DataFrame,
    targets: list[Hashable],
    test_size: int,
    horizons: Iterable[int],
    lags: Iterable[int],
    window_step: int,
    methods: Iterable[str] = METHODS,
) -> _Plan:
    methods = tuple(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    if not methods:
        raise InputError('methods is empty: give "recurrent", "vector" or both.')
    horizons = whole_numbers("horizons", horizons, 1)
    lags = whole_numbers("lags", lags, 0, len(frame) - 1, "less than the number of periods")
    step = whole_number("window_step", window_step, 1)

    def job(data: pd.DataFrame, *rows: tuple[Hashable, Hashable, int | None]) -> _Plan:
        sweep = plan_sweep(check_many(data), len(rows), test_size, horizons, methods)
        windows = tuple(range(2, longest_window(sweep) + 1, step))
        labels = [dict(zip(("target", "partner", "lag"), row, strict=True)) for row in rows]
        return [(Search(sweep, windows), labels)]

    plan = [item for target in targets for item in job(frame[[target]], (target, None, None))]
    for target, partner, lag in product(targets, frame.columns, lags):
        if partner == target:
            continue
        pair = pd.concat([frame[target], frame[partner].shift(lag)], axis=1)
        # Two series over the same periods have one decomposition, whichever is the target.
        if lag == 0 and partner in targets and np.array_equal(*pair.isna().to_numpy().T):
            if targets.index(target) < targets.index(partner):
                plan += job(pair, (target, partner, 0), (partner, target, 0))
        else:
            plan += job(pair, (target, partner, lag))
    return plan


def _run(plan: _Plan, n_jobs: int | None, description: str) -> pd.DataFrame:
    jobs = [job for job, _ in plan]
    results = parallel_map(best_choices, jobs, n_jobs=n_jobs, description=description, cached=True)
    rows = [
        labels[choice["target"]] | {key: value for key, value in choice.items() if key != "target"}
        for (_, labels), choices in zip(plan, results, strict=True)
        for choice in choices
    ]
    for row in rows:
        if not np.isfinite(row["rmse"]):
            raise InputError(
                f"Column {row['target']!r} has no forecast at some origin for any window and rank: "
                "lower window_step, and check the series for outliers."
            )
    found = pd.DataFrame(rows).astype({"lag": "Int64"})
    # An object column keeps names that are numbers from turning into floats beside None.
    return found.assign(partner=pd.Series([row["partner"] for row in rows], dtype=object))


def _split(searched: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the univariate rows, and each partner's rows at the best lag of each cell."""
    is_alone = searched["lag"].isna()
    alone = searched[is_alone].drop(columns=["partner", "lag"])
    if alone.duplicated(_CELL).any():
        raise InputError("The rows come from several searches: pass one country at a time.")
    return alone, _least(searched[~is_alone], [*_CELL, "partner"])


def _least(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return rows.sort_values(["rmse", "lag"], kind="stable").drop_duplicates(keys)


def _tests(mssa: np.ndarray, ssa: np.ndarray, horizon: int) -> dict[str, Any]:
    kspa_p, dm_p, variance = stats.kspa(mssa, ssa).pvalue, np.nan, None
    if horizon < len(ssa):
        with warnings.catch_warnings():
            # The column dm_variance reports each such case instead.
            warnings.simplefilter("ignore", stats.NegativeVarianceWarning)
            result = stats.diebold_mariano(mssa, ssa, horizon)
        dm_p, variance = result.pvalue, result.variance
    significant = bool(dm_p < _LEVEL and kspa_p < _LEVEL)
    return {"dm_p": dm_p, "kspa_p": kspa_p, "dm_variance": variance, "significant": significant}
