"""Choose SSA's and MSSA's settings on some periods, and score them on later ones."""

import warnings
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd
from arch.bootstrap import MCS

from comove._base.arguments import one_of, real_number, whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.notices import carries_notices, collect_notices
from comove._base.series import Floats
from comove._compute.parallel import parallel_map
from comove.forecasting import Adjusted, Airline, Forecaster, SeasonalNaive, backtest, is_univariate
from comove.preparation import Events
from comove.ssa import METHODS
from comove.studies import design, leading_indicators
from comove.studies._steps import backtests, indicator_search
from comove.studies._steps.indicator_search import Grid, Pair

__all__ = ["benchmarks", "carry", "choose", "confidence_sets", "protocols", "ratios", "rivals"]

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
    choices: pd.DataFrame,
    frame: pd.DataFrame,
    test_size: int,
    n_jobs: int | None = None,
    events: Events = None,
) -> pd.DataFrame:
    """Backtest fixed choices on each target's last `test_size` periods. Results are cached.

    The `choices` come from `choose`, on data that end before this test begins. `frame` holds all
    the series that they name, and a partner is cut to its target's dates. They are returned with
    new ``errors`` and ``rmse``, which is NaN if a choice had no forecast at some origin.
    The `events` are not scored.
    """
    rows = choices[_CHOICE].reset_index(drop=True)
    horizons = whole_numbers("horizons", rows["horizon"], 1)
    keys = ["target", "method", "partner", "lag", "window"]
    groups = [group for _, group in rows.groupby(keys, dropna=False, sort=False)]
    tasks = []
    for group in groups:
        choice = group.iloc[0]
        grid = Grid(test_size, horizons, (choice["method"],), (int(choice["window"]),))
        tasks.append((_pair(frame, choice, grid, events), grid))
    found = parallel_map(
        indicator_search.all_errors, tasks, n_jobs=n_jobs, description="Later", cached=True
    )
    errors = {}
    for group, (pair, grid), every in zip(groups, tasks, found, strict=True):
        for row, horizon, rank in group[["horizon", "rank"]].itertuples():
            step = horizons.index(horizon)
            errors[row] = every[rank - 1, step, pair.is_scored(grid)[step]]
    return _scored(rows, [errors[row] for row in rows.index])


@carries_notices
def benchmarks(
    frame: pd.DataFrame,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    n_jobs: int | None = None,
    events: Events = None,
) -> pd.DataFrame:
    """Backtest the seasonal naive forecast, and the airline model in logarithms.

    The series must be positive and have dates. The result has one row per ``model``, ``target`` and
    ``horizon``, with its ``errors`` and ``rmse``. The `events` are not scored.
    """
    models: dict[Hashable, Forecaster] = {
        "Seasonal naive": SeasonalNaive(),
        "Airline": Adjusted(Airline(), log=True, calendar=False, outliers=False),
    }
    return _cells(backtests.backtest_each(frame, models, test_size, horizons, n_jobs), events)


@carries_notices
def rivals(
    forecasters: backtests.Models,
    choices: pd.DataFrame,
    frame: pd.DataFrame,
    test_size: int,
    n_jobs: int | None = None,
    events: Events = None,
) -> pd.DataFrame:
    """Backtest any forecasters, given by name, on the targets and horizons of MSSA's `choices`.

    Those come from `choose` or `leading_indicators.compare`. A forecaster gets the target and its
    partner, with no lag, unless it is known to be univariate or cannot be fitted to two series.
    The rest is as in `carry`. The result is as from `benchmarks`, with any ``partner``.
    """
    partners = choices.groupby("target", sort=False)["partner"].first()
    test = (test_size, choices["horizon"].unique(), n_jobs)
    training = frame[[partners.index[0], partners.iloc[0]]].iloc[:-test_size]
    blocks = []
    for name, model in forecasters.items():
        if not _takes_partner(model, training):
            forecasts = backtests.backtest_each(frame[partners.index], {name: model}, *test)
            blocks.append(_cells(forecasts, events).assign(partner=None))
            continue
        for target, partner in partners.items():
            both = backtests.backtest_panel(frame[[target, partner]], {name: model}, *test)
            forecasts = both.forecasts[both.forecasts["series"] == target]
            blocks.append(_cells(forecasts, events).assign(partner=partner))
    return pd.concat(blocks, ignore_index=True) if blocks else pd.DataFrame()


@carries_notices
def protocols(
    frame: pd.DataFrame,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    lags: Iterable[int] = (0, 12),
    window_step: int = 1,
    method: str = "recurrent",
    n_jobs: int | None = None,
    events: Events = None,
    forecasters: backtests.Models | None = None,
) -> pd.DataFrame:
    """Score choices made on the test itself, and on as many periods before it, beside benchmarks.

    Parameters
    ----------
    frame, test_size, horizons, lags, window_step, n_jobs, events
        As in `comove.studies.leading_indicators.search`.
    method : {"recurrent", "vector"}
    forecasters : dict, optional
        Further benchmarks, for `rivals`. Their partners are those that the validation chose.

    Returns
    -------
    DataFrame
        As from `choose` and `benchmarks`, with ``chosen_on``: "test" for the paper's protocol,
        "validation", or "nothing" for a benchmark.
    """
    steps = whole_numbers("horizons", horizons, 1)
    lags = whole_numbers("lags", lags, 0)
    held = whole_number("test_size", test_size, 1, (len(frame) - 4) // 2, "it is held out twice")
    search = (held, steps, lags, window_step, n_jobs)
    earlier = leading_indicators.search(
        frame.iloc[:-held], *search, methods=[method], events=events
    )
    chosen = choose(earlier, method)
    others = rivals(forecasters or {}, chosen, frame, held, n_jobs, events)
    parts = {
        # With both methods this is the search of the paper's tables, which the cache may hold.
        "test": choose(leading_indicators.search(frame, *search, events=events), method),
        "validation": carry(chosen, frame, held, n_jobs, events),
        "nothing": pd.concat([benchmarks(frame, held, steps, n_jobs, events), others]),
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
        # The test cannot rank two models with the same losses, so they stay or go together.
        test = MCS(losses.dropna(axis=1).T.drop_duplicates().T, size, seed=seed)
        test.compute()
        sets[target] = losses.sum(skipna=False).isin(losses.sum()[test.included])
    return pd.DataFrame(sets).T.rename_axis("target")


def _pair(frame: pd.DataFrame, choice: pd.Series, grid: Grid, events: Events) -> Pair:
    periods = frame[choice["target"]].dropna().index
    names = choice[["target", "partner"]].dropna().tolist()
    target, *partner = indicator_search.aligned(frame.loc[periods, names], events)
    pair = Pair(target, partner[0], int(choice["lag"])) if partner else Pair(target)
    pair.check(grid, periods)
    return pair


def _takes_partner(model: Forecaster, training: pd.DataFrame) -> bool:
    """Say if a model may use a second series, by trying it on two."""
    if is_univariate(model):
        return False
    try:
        with collect_notices(), warnings.catch_warnings(action="ignore"):
            trial = backtest(training, {"Trial": model}, 1, 1)
    except Exception:  # A model that is written for a Series can fail in any way.
        return False
    return bool(trial.forecasts["forecast"].notna().all())


def _cells(forecasts: pd.DataFrame, events: Events) -> pd.DataFrame:
    scored = design.scored(forecasts, events) if events else forecasts
    cells = scored.groupby(["model", "series", "horizon"], sort=False)["error"]
    keys = pd.DataFrame([key for key, _ in cells], columns=_CHOICE[:3])
    return _scored(keys, [errors.to_numpy() for _, errors in cells])


def _scored(rows: pd.DataFrame, errors: list[Floats]) -> pd.DataFrame:
    rmse = [np.hypot.reduce(e, initial=0.0) / np.sqrt(len(e)) for e in errors]
    return rows.assign(rmse=rmse, errors=pd.Series(errors, rows.index, object))
