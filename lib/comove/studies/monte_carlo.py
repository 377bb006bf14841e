"""The simulations of García-Ferrer, González-Prieto and Peña (2011), and others like them."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import groupby, product

import numpy as np
import pandas as pd
from sklearn.base import clone

from comove import simulate
from comove._base.arguments import one_of, whole_number, whole_numbers
from comove._compute.sizes import check_replications
from comove.datasets import published
from comove.ica import FOTBI, JADE, PAIRINGS, PCA, SOBI, InnovationICA, Separator
from comove.results import Unit, look_up
from comove.simulate import AR, Component, DynamicHarmonic, Experiment, Noise, StochasticCycle
from comove.studies._steps.named import check_named, separators_or_default
from comove.studies._steps.replications import (
    STUDY,
    Batch,
    converged_in,
    correlations_in,
    fit_seconds,
    spans,
)

__all__ = ["paper_experiments", "run", "summarise"]

_BATCH = 20
# The separators of the stored results. Others are batched apart, so adding one leaves those valid.
_STORED = (PCA, JADE, FOTBI, SOBI, InnovationICA)
_CELL = ["experiment", "length", "method"]
_ROW = ["experiment", "length", "replication", "method", "source"]


def paper_experiments() -> dict[int, Experiment]:
    """Return the four experiments of the paper's Tables 1 and 3, with the matrices of Table 10.

    Returns
    -------
    dict of int to Experiment
        Sources are in the paper's order, and are standardised before mixing.
    """
    components: dict[int, dict[str, Component]] = {
        1: {
            "Trend": simulate.LocalLinearTrend(7.49e-4, 2.75e-6),
            "Season": simulate.TrigonometricSeason(12, 0.0109),
            "Cycle": StochasticCycle(72, 0.9, 0.0278),
            "AR(1)": AR([0.7], Noise("t", 9)),
            "AR(2)": AR([0.6, -0.2], Noise("uniform")),
            "t noise": Noise("t", 5),
        },
        2: {
            "Trend": simulate.RandomWalk(0.0515),
            "Season": simulate.TrigonometricSeason(4, 0.8),
            "Seasonal walk": simulate.SeasonalRandomWalk(4),
            "Cycle": StochasticCycle(16, 0.75, 0.25),
            "AR(2)": AR([0.5, 0.35], Noise("t", 9)),
            "Uniform noise": Noise("uniform"),
            "Normal noise": Noise(),
        },
        3: {
            "Trend": simulate.SmoothedRandomWalk(0.0015),
            "Period 12": DynamicHarmonic(12, 0.01, 0.0005),
            "Period 60": DynamicHarmonic(60, 3, 12),
            "Uniform noise": Noise("uniform"),
        },
        4: {
            "Trend": simulate.IntegratedRandomWalk(0.00035),
            "Period 7": DynamicHarmonic(7, 0.1, 0.05),
            "Period 30": DynamicHarmonic(30, 3, 12),
            "AR(5)": AR([0.2, 0.5, -0.11, 0.01, 0.005]),
            "Uniform noise": Noise("uniform"),
        },
    }
    matrices = published("garcia-ferrer-table-10").set_index(["experiment", "series"])
    return {
        number: Experiment(parts, matrices.loc[number].dropna(axis=1))
        for number, parts in components.items()
    }


def run(
    experiments: Mapping[Hashable, Experiment] | None = None,
    separators: Mapping[str, Separator] | None = None,
    lengths: Iterable[int] = (150, 300, 500),
    replications: int = 1000,
    random_state: int = 0,
    n_jobs: int | None = None,
    *,
    pairing: str = "optimal",
    scale_series: bool = False,
) -> pd.DataFrame:
    """Simulate each experiment many times, and score each separator on the same samples.

    Replication i of length T draws from ``default_rng([random_state, T, i])``, so no
    result depends on the number of workers, or on what else is run. Results are cached, except for
    a component or separator of a class of your own.

    Parameters
    ----------
    experiments : dict of Experiment, optional
        By default `paper_experiments`.
    separators : dict of Separator, optional
        By default PCA, JADE, FOTBI, SOBI and InnovationICA. Each is asked for as many components
        as the experiment has.
    lengths : list of int
        The sample sizes.
    replications : int
    random_state : int
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.
    pairing : {"optimal", "greedy"}
        How estimates are paired with sources, as in `comove.ica.match_sources`.
    scale_series : bool
        Give each series unit variance before it is separated, so that PCA uses the correlation
        matrix. With greedy pairing, this gives the paper's scores for PCA.

    Returns
    -------
    DataFrame
        One row per ``experiment``, ``length``, ``replication``, ``method`` and ``source``. It
        holds the absolute ``correlation`` with the source's one-to-one match; their ``mse``
        at unit variance, which is ``2 (1 - correlation)``; and whether the fit ``converged``.
        Fits that did not converge are scored as they stand.
    """
    if experiments is None:
        experiments = dict(paper_experiments().items())
    check_named("experiments", experiments, Experiment)
    separators = separators_or_default(separators)
    count = whole_number("replications", replications, 1)
    seed = whole_number("random_state", random_state, 0)
    pairing = one_of("pairing", pairing, tuple(PAIRINGS))
    sizes = whole_numbers("lengths", lengths, 2)
    check_replications(count, len(experiments) * len(separators) * sum(map(fit_seconds, sizes)))
    groups = [
        {label: clone(each) for label, each in group}  # An earlier fit would hide cached results.
        for _, group in groupby(separators.items(), lambda item: type(item[1]) in _STORED)
    ]
    cells = list(product(experiments, sizes, spans(count, _BATCH), groups))
    options = (bool(scale_series), pairing)
    units = [
        Unit(
            f"Experiment {name}, length {length}, replications from {span[0]:03}: "
            + ", ".join(map(str, group)),
            Batch(experiments[name], length, tuple(group.values()), span, seed, *options),
            (name, tuple(group.values()), *options),
        )
        for name, length, span, group in cells
    ]

    frames = []
    records = look_up(STUDY, units, n_jobs)
    for (name, length, span, group), record in zip(cells, records, strict=True):
        correlations = correlations_in(record)
        rows = product([name], [length], span, group, experiments[name].components)
        frame = pd.DataFrame(rows, columns=_ROW)
        frame["correlation"] = correlations.ravel()
        frame["mse"] = 2 * (1 - frame["correlation"])
        frame["converged"] = np.repeat(converged_in(record), correlations.shape[2])
        frames.append(frame)
    return pd.concat(frames, ignore_index=True)


def summarise(results: pd.DataFrame, by_source: bool = False) -> pd.DataFrame:
    """Average over the replications, with Monte Carlo standard errors.

    Parameters
    ----------
    results : DataFrame
        From `run`.
    by_source : bool
        Keep the sources apart. Otherwise each replication is first averaged over its sources,
        whose errors are not independent.

    Returns
    -------
    DataFrame
        Indexed by ``experiment``, ``length``, ``method`` and perhaps ``source``, with the mean
        ``correlation`` and ``mse``, ``correlation_se`` and ``mse_se``, and the share of fits that
        ``converged``.
    """
    keys = [*_CELL, "source"] if by_source else _CELL
    measures = ["correlation", "mse", "converged"]
    each = results.groupby([*keys, "replication"], sort=False)[measures].mean()
    cells = each.groupby(keys, sort=False)
    return cells.mean().join(cells[["correlation", "mse"]].sem().add_suffix("_se"))
