"""The slow step of the Monte Carlo study."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sklearn.base import clone

from comove._base.parallel import parallel_map
from comove._base.series import Floats
from comove.ica import ConvergenceWarning, Separator, best_pairs
from comove.results import Record, Study, where_converged
from comove.simulate import Experiment

# A correlation is stored to one part in so many.
_STEPS = 10_000


@dataclass(frozen=True)
class Batch:
    """Some replications of one experiment at one length."""

    experiment: Experiment
    length: int
    separators: tuple[Separator, ...]
    replications: range
    seed: int


def scores(batch: Batch) -> tuple[Floats, np.ndarray]:
    """Return correlations, shape (replications, separators, sources), and which fits converged."""
    shape = (len(batch.replications), len(batch.separators))
    count = len(batch.experiment.components)
    correlations, converged = np.empty((*shape, count)), np.empty(shape, dtype=bool)
    for row, replication in enumerate(batch.replications):
        rng = np.random.default_rng([batch.seed, batch.length, replication])
        sources, series = (x.to_numpy() for x in batch.experiment.sample(batch.length, rng))
        for column, separator in enumerate(batch.separators):
            fitted = clone(separator).set_params(n_components=count)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ConvergenceWarning)  # Counted instead.
                fitted.fit(series)
            correlations[row, column] = np.abs(best_pairs(series @ fitted.unmixing_.T, sources)[1])
            converged[row, column] = fitted.converged_
    return correlations, converged


def correlations_in(record: Record) -> Floats:
    """Return a record's correlations. To save room, a stored one has how far each is below 1."""
    return np.asarray(record.get("_correlation", 1 - np.asarray(record["shortfall"]) / _STEPS))


def record_of(correlations: Floats, converged: np.ndarray) -> Record:
    shortfall = np.rint(_STEPS * (1 - correlations)).astype(int)
    return {
        "shortfall": shortfall,
        "converged": converged.astype(int),
        "_correlation": correlations,
    }


def _compute(batches: Sequence[Batch], n_jobs: int | None) -> list[Record]:
    found = parallel_map(scores, batches, n_jobs=n_jobs, description="Simulations", cached=True)
    return [record_of(*each) for each in found]


def _comparable(stored: Record, fresh: Record) -> tuple[Record, Record]:
    def unpacked(record: Record) -> Record:
        return {"correlation": correlations_in(record), "converged": record["converged"]}

    return where_converged("correlation")(unpacked(stored), unpacked(fresh))


STUDY = Study("separations", _compute, tolerance=3e-4, comparable=_comparable)
