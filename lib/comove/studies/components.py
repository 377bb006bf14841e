"""Every classical decomposition, on one panel and on simulated panels whose parts are known."""

import warnings
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from comove import classical, simulate
from comove._base.arguments import one_of, whole_number
from comove._base.errors import FitError, InputError
from comove._base.randomness import RandomState, generator
from comove._compute.parallel import parallel_map
from comove._compute.sizes import check_replications
from comove.classical import Decomposition
from comove.results import Record, Study, Unit, look_up

__all__ = ["METHODS", "decompose", "run", "simulated"]

#: The names that `decompose` takes.
METHODS = (
    "Hodrick-Prescott", "Baxter-King", "STL", "X-11", "SEATS", "Beveridge-Nelson",
    "Structural model", "Dynamic harmonic", "Common trends", "Dynamic factor",
)  # fmt: skip
_SCORED = {
    "Trend": ["trend"],
    "Cycle": ["cycle"],
    "Trend and cycle": ["trend", "cycle"],
    "Season": ["season"],
}


def decompose(frame: pd.DataFrame, series: Hashable, method: str) -> Decomposition:
    """Split one monthly series of a panel, with the settings that the book uses.

    Hodrick-Prescott and Baxter-King have no season, so they get the series as STL adjusts it. The
    structural model has a smooth trend and a cycle of 1.5 to 10 years. All else is by default.

    Parameters
    ----------
    frame : DataFrame
        Only the last two methods use its other series.
    series : str
        A column.
    method : str
        "Hodrick-Prescott", "Baxter-King", "STL", "X-11", "SEATS", "Beveridge-Nelson",
        "Structural model", "Dynamic harmonic", "Common trends" or "Dynamic factor".

    Returns
    -------
    Decomposition
    """
    if series not in frame:
        raise InputError(f"series is {series!r}: name one of {', '.join(map(repr, frame))}.")
    y = frame[series]
    calls = {
        "Hodrick-Prescott": lambda: classical.hodrick_prescott(classical.stl(y).adjusted),
        "Baxter-King": lambda: classical.baxter_king(classical.stl(y).adjusted),
        "STL": lambda: classical.stl(y),
        "X-11": lambda: classical.x11(y),
        "SEATS": lambda: classical.seats(y),
        "Beveridge-Nelson": lambda: classical.beveridge_nelson(y),
        "Structural model": lambda: classical.structural(y, "smooth", cycle=(18, 120)),
        "Dynamic harmonic": lambda: classical.dynamic_harmonic(y),
        "Common trends": lambda: classical.common_trends(frame),
        "Dynamic factor": lambda: classical.dynamic_factor(frame),
    }
    return calls[one_of("method", method, calls)]()


def simulated(length: int = 180, random_state: RandomState = None) -> Decomposition:
    """Draw three monthly series, A, B and C, together with their true components.

    They share a smooth trend and a cycle of four years. Each has a slowly drifting seasonal
    component and white noise of its own.
    """
    rng, n = generator(random_state), whole_number("length", length, 1)
    trend = 0.15 * np.arange(n) + simulate.IntegratedRandomWalk(2e-4).sample(n, rng)
    cycle = simulate.StochasticCycle(48, 0.97, 0.3).sample(n, rng)
    drift = simulate.TrigonometricSeason(12, 0.002)
    patterns = rng.normal(0, 4, (3, 12))
    seasons = [np.resize(fixed - fixed.mean(), n) + drift.sample(n, rng) for fixed in patterns]
    parts = {
        "trend": 100 + np.outer(trend, [1, 0.6, 1.3]),
        "cycle": np.outer(cycle, [1, 1.2, 0.7]),
        "season": np.column_stack(seasons),
        "irregular": rng.normal(size=(n, 3)),
    }
    months, names = pd.period_range("2000-01", periods=n, freq="M"), ["A", "B", "C"]
    frames = {name: pd.DataFrame(values, months, names) for name, values in parts.items()}
    return Decomposition(
        "Truth",
        sum(frames.values()),
        **frames,
        parts=tuple(parts),
        estimates=pd.DataFrame(index=names),
    )


def run(
    replications: int = 100, length: int = 180, random_state: int = 0, n_jobs: int | None = None
) -> pd.DataFrame:
    """Score every method of `decompose` on series A of many `simulated` panels. Results are cached.

    Parameters
    ----------
    replications, length : int
    random_state : int
        Replication i draws from ``default_rng([random_state, i])``.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        One row per ``replication`` and ``method``, with the root mean squared error of the
        ``Trend``, ``Cycle``, ``Trend and cycle`` and ``Season``, and whether the fit ``warned`` or
        ``failed``. A method without a cycle has only the last two errors.
    """
    seed = whole_number("random_state", random_state, 0)
    count = whole_number("replications", replications, 1)
    size = whole_number("length", length, 73, 720, "for Baxter-King and X-13")
    check_replications(count, size / 100)
    units = [Unit(f"Replication {i:03}", (seed, i, size)) for i in range(count)]
    blocks = [
        pd.DataFrame({"replication": i, "method": METHODS, **record})
        for i, record in enumerate(look_up(_STUDY, units, n_jobs))
    ]
    return pd.concat(blocks, ignore_index=True)


def _compute(replications: Sequence[tuple[int, int, int]], n_jobs: int | None) -> list[Record]:
    tasks = [(*replication, method) for replication in replications for method in METHODS]
    rows = parallel_map(_score, tasks, n_jobs=n_jobs, description="Decompositions", cached=True)
    scores = pd.DataFrame(rows).reindex(columns=[*_SCORED, "warned", "failed"])
    firsts = range(0, len(scores), len(METHODS))
    return [scores.iloc[first : first + len(METHODS)].to_dict("list") for first in firsts]


def _without_warnings(stored: Record, fresh: Record) -> tuple[Record, Record]:
    """Ignore warnings: at the same maximum, an optimiser may warn on only some processors."""
    return stored | {"warned": []}, fresh | {"warned": []}


_STUDY = Study("decompositions", _compute, tolerance=3e-3, comparable=_without_warnings)


def _score(task: tuple[int, int, int, str]) -> dict[str, object]:
    seed, replication, length, method = task
    truth = simulated(length, np.random.default_rng([seed, replication]))
    row: dict[str, object] = {"warned": False, "failed": False}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", classical.FitWarning)
        try:
            found = decompose(truth.observed, "A", method).to_frame("A")
        except FitError:
            return row | {"failed": True}
    known = truth.to_frame("A")
    for name, parts in _SCORED.items():
        have = [part for part in parts if part in found]
        # Without a cycle of its own, a method's trend stands for both, and for neither alone.
        if have and (name != "Trend" or "cycle" in found):
            error = found[have].sum(axis=1) - known[parts].sum(axis=1)
            row[name] = float(np.sqrt((error**2).mean()))
    return row | {"warned": any(w.category is classical.FitWarning for w in caught)}
