"""The slow step of the Monte Carlo study."""

import warnings
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from sklearn.base import clone

from comove._base.series import Floats
from comove.ica import PAIRINGS, ConvergenceWarning, Separator
from comove.results import Record, Study, in_parallel, where_converged
from comove.simulate import Experiment

# A correlation is stored as its distance from 1, in whole units of 1 / _STEPS.
_STEPS = 10_000


@dataclass(frozen=True)
class Batch:
    """Some replications of one experiment at one length."""

    experiment: Experiment
    length: int
    separators: tuple[Separator, ...]
    replications: range
    seed: int
    scale_series: bool = False
    pairing: str = "optimal"


def _scores_by_pairing(
    batch: Batch, pairings: Iterable[str] = PAIRINGS
) -> tuple[dict[str, Floats], np.ndarray]:
    """Return correlations, shape (replications, separators, sources), and which fits converged."""
    shape = (len(batch.replications), len(batch.separators))
    count = len(batch.experiment.components)
    correlations = {name: np.empty((*shape, count)) for name in pairings}
    unfitted = [clone(each).set_params(n_components=count) for each in batch.separators]
    converged = np.empty(shape, dtype=bool)
    for row, replication in enumerate(batch.replications):
        rng = np.random.default_rng([batch.seed, batch.length, replication])
        sources, series = (x.to_numpy() for x in batch.experiment.sample(batch.length, rng))
        if batch.scale_series:
            series = series / series.std(axis=0)
        for column, separator in enumerate(unfitted):
            fitted = deepcopy(separator)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # Counted instead.
                fitted.fit(series)
            estimates = series @ fitted.unmixing_.T
            for name, found in correlations.items():
                found[row, column] = np.abs(PAIRINGS[name](estimates, sources)[1])
            converged[row, column] = fitted.converged_
    return correlations, converged


def scores(batch: Batch) -> Record:
    """Return the record of a batch's own pairing, for `correlations_in` and `converged_in`."""
    by_pairing, converged = _scores_by_pairing(batch, [batch.pairing])
    correlations = by_pairing[batch.pairing]
    return {
        "shortfall": np.rint(_STEPS * (1 - correlations)).astype(int),
        "stalled": np.flatnonzero(~converged),
        "_correlation": correlations,
    }


def mean_scores(batch: Batch) -> Record:
    """Return each pairing's mean correlations, shape (separators, sources)."""
    return {name: each.mean(axis=0) for name, each in _scores_by_pairing(batch)[0].items()}


def fit_seconds(length: int) -> float:
    """Estimate how long it takes to draw, separate and score one sample."""
    return 1e-3 + 2e-6 * length


def spans(count: int, size: int) -> list[range]:
    """Cut so many replications into batches."""
    return [range(start, min(start + size, count)) for start in range(0, count, size)]


def correlations_in(record: Record) -> Floats:
    """Return a record's correlations. To save room, a stored one has how far each is below 1."""
    return np.asarray(record.get("_correlation", 1 - np.asarray(record["shortfall"]) / _STEPS))


def converged_in(record: Record) -> np.ndarray:
    """Return which fits converged, shape (replications, separators). A record lists the others."""
    converged = np.ones(np.shape(record["shortfall"])[:2], dtype=bool)
    converged.flat[list(record["stalled"])] = False
    return converged


def _comparable(stored: Record, fresh: Record) -> tuple[Record, Record]:
    def unpacked(record: Record) -> Record:
        return {"correlation": correlations_in(record), "converged": converged_in(record)}

    return where_converged("correlation")(unpacked(stored), unpacked(fresh))


STUDY = Study(
    "separations", in_parallel(scores, "Simulations"), tolerance=3e-4, comparable=_comparable
)
# A mean includes the rare fit that did not converge, whose result depends on rounding.
MEANS = Study("separation-means", in_parallel(mean_scores, "Readings"), digits=5, tolerance=2e-3)
