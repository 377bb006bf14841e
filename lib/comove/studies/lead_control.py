"""A positive control: which methods find a lead that we have planted?"""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from comove import simulate, stats
from comove._base.arguments import real_number, whole_number, whole_numbers
from comove._base.randomness import RandomState, generator
from comove._compute.sizes import check_replications
from comove.results import Record, Study, Unit, in_parallel, look_up
from comove.ssa import METHODS, Sweep, one_step_errors
from comove.studies._steps import indicator_search
from comove.studies._steps.indicator_search import Grid

__all__ = ["line_up", "pair", "run"]

_LENGTH, _TEST_SIZE = 240, 32
_AR_COEFFICIENT, _CYCLE_SD, _SEASONAL_SD = 0.6, 3.0, 5.0
_METHODS = ["Column MSSA", "Row MSSA", "Granger test"]
_DECOYS, _LAGS, _HORIZONS = 6, (0, 12), (1, 3, 6, 12)


def pair(link: float = 0.8, lead: int = 2, random_state: RandomState = None) -> pd.DataFrame:
    """Simulate 240 months of a target and a partner, each 100 plus a fixed season and a cycle.

    Both cycles are AR(1) with coefficient 0.6. The target's is `link` times the partner's of
    `lead` months before, plus an independent one. With no lead, or no link, the partner's past adds
    nothing to the target's own.

    Parameters
    ----------
    link : float
        The correlation of the two cycles at that lead.
    lead : int
    random_state : int, Generator or None

    Returns
    -------
    DataFrame
        With the columns ``Target`` and ``Partner``.
    """
    rng, link = generator(random_state), real_number("link", link, -1, 1)
    lead = whole_number("lead", lead, 0, 12)
    shared, own = (simulate.AR([_AR_COEFFICIENT]).sample(_LENGTH + 12, rng) for _ in range(2))
    target = link * shared[12 - lead :][:_LENGTH] + np.sqrt(1 - link**2) * own[12:]
    cycles = _CYCLE_SD * np.sqrt(1 - _AR_COEFFICIENT**2) * np.column_stack([target, shared[12:]])
    seasons = np.tile(rng.normal(0, _SEASONAL_SD, (12, 2)), (_LENGTH // 12, 1))
    months = pd.period_range("2000-01", periods=_LENGTH, freq="M")
    return pd.DataFrame(100 + seasons + cycles, months, ["Target", "Partner"])


def run(
    replications: int = 400,
    link: float = 0.8,
    lead: int = 2,
    windows: Iterable[int] = (14, 26),
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Apply column MSSA, row MSSA and `comove.lead_test` to pairs with and without a lead.

    Each MSSA forecast is recurrent and one month ahead, with the window and rank that do best on
    the last 32 months, as in the paper's protocol. So is SSA's. Results are cached.

    Parameters
    ----------
    replications : int
    link, lead
        As in `pair`. The designs are "Leads", "Same month" (no lead) and "Unrelated" (no link).
    windows : list of int
        The row forecast gets their mirror images, which have the same memory.
    random_state : int
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        One row per ``design``, ``replication`` and ``method``, with a ``pvalue``. MSSA has the
        ``ratio`` of its RMSE to SSA's, and its p-value is the two-sided Diebold-Mariano test's.
    """
    link, lead = real_number("link", link, -0.99, 0.99), whole_number("lead", lead, 1, 12)
    designs = {"Leads": (link, lead), "Same month": (link, 0), "Unrelated": (0.0, 0)}
    grid = whole_numbers("windows", windows, 2, 60, "the row forecast needs a long sample")
    seed = whole_number("random_state", random_state, 0)
    count = whole_number("replications", replications, 1)
    check_replications(count, len(designs) * len(grid) * 0.03)
    keys = list(product(designs, range(count)))
    units = [
        Unit(
            f"{name}, replication {replication:03}",
            (*designs[name], grid, [seed, replication]),
            name,
        )
        for name, replication in keys
    ]
    rows = []
    for key, record in zip(keys, look_up(_STUDY, units, n_jobs), strict=True):
        scores = zip(_METHODS, record["ratio"], record["pvalue"], strict=True)
        rows += [(*key, *score) for score in scores]
    return pd.DataFrame(rows, columns=["design", "replication", "method", "ratio", "pvalue"])


def _detect(task: tuple[float, int, tuple[int, ...], list[int]]) -> Record:
    """Return the RMSE ratio and the p-value of each of `_METHODS`, on one simulated pair."""
    link, lead, windows, seed = task
    rng = np.random.default_rng(seed)
    frame = pair(link, lead, rng)
    series = frame.to_numpy().T.copy()

    def best(grids: list[np.ndarray]) -> np.ndarray:
        errors = np.concatenate(grids)
        return np.asarray(errors[np.nanargmin((errors**2).sum(axis=1))])

    def column(count: int) -> np.ndarray:
        sweep = Sweep(tuple(series[:count]), (0,) * count, 1, _TEST_SIZE, (1,), ("recurrent",))
        return best([sweep.errors(window)[0, 0, :, 0] for window in windows])

    alone = column(1)
    row = best([one_step_errors(series, span, _TEST_SIZE) for span in windows])
    rivals = [column(2), row]
    ratios = [np.sqrt(e @ e / (alone @ alone)) for e in rivals]
    pvalues = [stats.diebold_mariano(e, alone).pvalue for e in rivals]
    granger = stats.lead_test(frame, "Target", replications=399, random_state=rng)
    return {"ratio": [*ratios, np.nan], "pvalue": [*pvalues, granger.pvalue]}


_STUDY = Study("positive-control", in_parallel(_detect, "Controls"), draws=5)


def line_up(
    replications: int = 100,
    link: float = 0.8,
    leads: Iterable[int] = (2, 12),
    windows: Iterable[int] = (14, 26),
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Hide a leader among six unrelated series like it, and see if the paper's search names it.

    The search tries lags 0 and 12, and names the partner of least total RMSE at 1, 3, 6 and 12
    months, on the last 32. Results are cached.

    `link` is as in `pair`, and each of the `leads` is planted in panels of its own. Each window is
    tried with every rank. The result has one row per ``lead``, ``replication`` and forecast
    ``method``, with the leader's ``place`` among the seven. The search names it if that is 1.
    """
    link = real_number("link", link, -1, 1)
    grid = whole_numbers("windows", windows, 2, 60, "the simulated series are short")
    seed = whole_number("random_state", random_state, 0)
    count = whole_number("replications", replications, 1)
    planted = whole_numbers("leads", leads, 0, 12)
    check_replications(count, len(planted) * len(grid) * 0.02)
    keys = list(product(planted, range(count)))
    units = [
        Unit(f"Lead {lead}, replication {replication:03}", (link, lead, grid, [seed, replication]))
        for lead, replication in keys
    ]
    rows = []
    for key, record in zip(keys, look_up(_LINE_UPS, units, n_jobs), strict=True):
        rows += [(*key, method, record[method]) for method in METHODS]
    return pd.DataFrame(rows, columns=["lead", "replication", "method", "place"])


def _leader_rank(task: tuple[float, int, tuple[int, ...], list[int]]) -> Record:
    """Return the leader's rank among the candidates of one simulated panel, by each method."""
    link, lead, windows, seed = task
    rng = np.random.default_rng(seed)
    frame = pair(link, lead, rng)
    for number in range(_DECOYS):
        frame[f"Decoy {number}"] = pair(random_state=rng)["Partner"]
    target, *candidates = indicator_search.aligned(frame)
    grid = Grid(_TEST_SIZE, _HORIZONS, tuple(METHODS), windows)
    totals = []
    for candidate in candidates:
        sweeps = [
            each.sweep(grid) for each in indicator_search.pairs_with(target, [candidate], _LAGS)
        ]
        by_lag = [indicator_search.best_choices(sweep, windows)[2] for sweep in sweeps]
        totals.append(np.min(by_lag, axis=0).sum(axis=(1, 2)))
    places = np.sum(np.array(totals) <= totals[0], axis=0)
    return dict(zip(METHODS, places.tolist(), strict=True))


_LINE_UPS = Study("line-ups", in_parallel(_leader_rank, "Line-ups"))
