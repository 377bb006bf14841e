"""Choose SSA's and MSSA's settings on some months, and score them on later ones."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd
from arch.bootstrap import MCS

from comove._base.arguments import one_of, real_number, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.notices import carries_notices
from comove._base.series import Floats
from comove._compute.parallel import parallel_map
from comove.forecasting import Adjusted, Airline, Forecaster, SeasonalNaive
from comove.ssa import METHODS
from comove.studies import leading_indicators
from comove.studies._steps import backtests, indicator_search
from comove.studies._steps.indicator_search import Grid, Pair

__all__ = ["benchmarks", "carry", "choose", "confidence_sets", "protocols", "ratios"]

_CHOICE = ["model", "target", "horizon", "method", "partner", "lag", "window", "rank"]


def choose(
    searched: pd.DataFrame,
    method: str = "recurrent",
    partners: str | Mapping[Hashable, Hashable] = "best",
) -> pd.DataFrame:
    """Return what a search chose for SSA and for MSSA, with one partner for each target.

    `searched` comes from `leading_indicators.search`. The "best" or "worst" partner is that with
    the least or the greatest total RMSE over the horizons, each at its better lag. A dict names
    each target's partner instead. The chosen rows gain a ``model``: "SSA" or "MSSA".
    """
    rows = searched[searched["method"] == one_of("method", method, METHODS)]
    if rows.empty:
        raise InputError(f"The search has no {method} forecasts: search with that method.")
    paired = indicator_search.at_best_lag(rows)
    if isinstance(partners, Mapping):
        paired = indicator_search.with_partners(paired, partners.items())
        for target in rows.loc[~rows["target"].isin(paired["target"]), "target"]:
            raise InputError(f"partners gives {target!r} no partner that was searched: add one.")
    else:
        is_worst = one_of("partners", partners, ("best", "worst")) == "worst"
        paired = indicator_search.one_partner_each(paired, is_worst)
    alone = rows[rows["lag"].isna()]
    return pd.concat([alone.assign(model="SSA"), paired.assign(model="MSSA")], ignore_index=True)


def carry(
    choices: pd.DataFrame, frame: pd.DataFrame, test_size: int, n_jobs: int | None = None
) -> pd.DataFrame:
    """Backtest fixed choices on each target's last `test_size` periods. Results are cached.

    The `choices` come from `choose`, on data that end before this test begins. `frame` holds all
    the series that they name, and a partner is cut to its target's dates. They are returned with
    new ``errors`` and ``rmse``, which is NaN if a choice had no forecast at some origin.
    """
    rows = choices[_CHOICE].reset_index(drop=True)
    horizons = whole_numbers("horizons", rows["horizon"], 1)
    keys = ["target", "method", "partner", "lag", "window"]
    groups = [group for _, group in rows.groupby(keys, dropna=False, sort=False)]
    tasks = []
    for group in groups:
        choice = group.iloc[0]
        grid = Grid(test_size, horizons, (choice["method"],), (int(choice["window"]),))
        tasks.append((_pair(frame, choice, grid), grid))
    found = parallel_map(
        indicator_search.all_errors, tasks, n_jobs=n_jobs, description="Later", cached=True
    )
    errors = {}
    for group, every in zip(groups, found, strict=True):
        for row, horizon, rank in group[["horizon", "rank"]].itertuples():
            errors[row] = every[rank - 1, horizons.index(horizon), horizon - 1 :]
    return _scored(rows, [errors[row] for row in rows.index])


@carries_notices
def benchmarks(
    frame: pd.DataFrame,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Backtest the seasonal naive forecast, and the airline model in logarithms.

    The series must be positive and have dates. The result has one row per ``model``, ``target`` and
    ``horizon``, with its ``errors`` and ``rmse``.
    """
    models: dict[Hashable, Forecaster] = {
        "Seasonal naive": SeasonalNaive(),
        "Airline": Adjusted(Airline(), log=True, calendar=False, outliers=False),
    }
    rows = backtests.backtest_each(frame, models, test_size, horizons, n_jobs)
    cells = rows.groupby(["model", "series", "horizon"], sort=False)["error"]
    keys = pd.DataFrame([key for key, _ in cells], columns=_CHOICE[:3])
    return _scored(keys, [errors.to_numpy() for _, errors in cells])


@carries_notices
def protocols(
    frame: pd.DataFrame,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    window_step: int = 1,
    method: str = "recurrent",
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Score choices made on the test itself, and on as many months before it, beside benchmarks.

    Parameters
    ----------
    frame, test_size, horizons, lags, window_step, n_jobs
        As in `comove.studies.leading_indicators.search`.
    method : {"recurrent", "vector"}

    Returns
    -------
    DataFrame
        As from `choose` and `benchmarks`, with ``chosen_on``: "test" for the paper's protocol,
        "validation", or "nothing" for a benchmark.
    """
    steps = whole_numbers("horizons", horizons, 1)
    lags = whole_numbers("lags", lags, 0)
    held = whole_number("test_size", test_size, 1, (len(frame) - 4) // 2, "it is held out twice")
    design = (held, steps, lags, window_step, n_jobs)
    earlier = leading_indicators.search(frame.iloc[:-held], *design, methods=[method])
    parts = {
        # With both methods this is the search of the paper's tables, which the cache may hold.
        "test": choose(leading_indicators.search(frame, *design), method),
        "validation": carry(choose(earlier, method), frame, held, n_jobs),
        "nothing": benchmarks(frame, held, steps, n_jobs),
    }
    return pd.concat(
        [rows.assign(chosen_on=name) for name, rows in parts.items()], ignore_index=True
    )


def ratios(rows: pd.DataFrame, model: str = "MSSA", benchmark: str = "SSA") -> pd.Series:
    """Return one model's RMSE over another's, by target and horizon.

    Parameters
    ----------
    rows : DataFrame
        With one row per ``model``, ``target`` and ``horizon``.
    model, benchmark : str

    Returns
    -------
    Series
    """
    if rows.duplicated(_CHOICE[:3]).any():
        raise InputError("A model has two rows in one cell: pass one protocol and one country.")
    rmse = rows.set_index(["target", "horizon", "model"])["rmse"].unstack()
    names = list(rmse.columns)
    return rmse[one_of("model", model, names)] / rmse[one_of("benchmark", benchmark, names)]


def confidence_sets(
    rows: pd.DataFrame, horizon: int = 1, alpha: float = 0.1, random_state: int = 0
) -> pd.DataFrame:
    """Find the models that could be the best for each target, by ``arch.bootstrap.MCS``.

    Parameters
    ----------
    rows : DataFrame
        With the ``errors`` of each ``model`` and ``target``. They are judged by their squares.
    horizon : int
    alpha : float
        The chance of dropping the best model.
    random_state : int

    Returns
    -------
    DataFrame
        Targets by models: true if the model stays in the set. One that lacks a forecast does not.
    """
    size = real_number("alpha", alpha, 0.001, 0.5)
    seed = whole_number("random_state", random_state, 0)
    cells = rows[rows["horizon"] == horizon]
    sets = {}
    if cells.empty or cells.duplicated(_CHOICE[:2]).any():
        raise InputError(f"Pass one row for each model and target at horizon {horizon!r}.")
    for target, group in cells.groupby("target", sort=False):
        losses = pd.DataFrame(dict(zip(group["model"], group["errors"], strict=True))) ** 2
        test = MCS(losses.dropna(axis=1), size, seed=seed)
        test.compute()
        sets[target] = pd.Series(losses.columns.isin(test.included), losses.columns)
    return pd.DataFrame(sets).T.rename_axis("target")


def _pair(frame: pd.DataFrame, choice: pd.Series, grid: Grid) -> Pair:
    periods = frame[choice["target"]].dropna().index
    if pd.isna(choice["lag"]):
        (target,) = indicator_search.aligned(frame.loc[periods, [choice["target"]]])
        pair = Pair(target)
    else:
        both = frame.loc[periods, [choice["target"], choice["partner"]]]
        target, partner = indicator_search.aligned(both)
        pair = Pair(target, partner, int(choice["lag"]))
    pair.check(grid, periods)
    return pair


def _scored(rows: pd.DataFrame, errors: list[Floats]) -> pd.DataFrame:
    rmse = [np.hypot.reduce(e, initial=0.0) / np.sqrt(len(e)) for e in errors]
    return rows.assign(rmse=rmse, errors=pd.Series(errors, rows.index, object))
