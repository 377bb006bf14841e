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


def _compute(batches: Sequence[Batch], n_jobs: int | None) -> list[Record]:
    found = parallel_map(scores, batches, n_jobs=n_jobs, description="Simulations", cached=True)
    return [{"correlation": r, "converged": converged.astype(int)} for r, converged in found]


STUDY = Study(
    "separations", _compute, digits=4, tolerance=2e-4, comparable=where_converged("correlation")
)
