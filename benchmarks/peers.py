"""Time one peer in its own environment, and print its seconds and its answer as JSON."""

import json
import sys
from collections.abc import Callable

import numpy as np
import work
from picard import picard
from py_ssa_lib.ssa_collection import SSA
from sklearn.decomposition import FastICA
from ssalib import SingularSpectrumAnalysis
from statsforecast.models import AutoARIMA
from threadpoolctl import threadpool_limits

SERIES, MIXTURES = work.monthly(work.MONTHS), work.mixtures()
GROUP = list(range(work.RANK))


def refitted_grid() -> list[float]:
    """Return the one-step RMSE of each sampled choice, from forecasts for every horizon."""
    scores = []
    for window in work.SAMPLED_WINDOWS:
        for rank in range(1, window):
            paths = [
                SSA().fit(SERIES[:known], window).L_forecast(max(work.HORIZONS), list(range(rank)))
                for known in range(work.MONTHS - work.TEST_SIZE, work.MONTHS)
            ]
            errors = SERIES[-work.TEST_SIZE :] - [path[-max(work.HORIZONS), 0] for path in paths]
            scores.append(float(np.sqrt(np.mean(errors**2))))
    return scores


def with_ssalib() -> np.ndarray:
    model = SingularSpectrumAnalysis(SERIES, work.WINDOW, standardize=False)
    return model.decompose().reconstruct({"signal": GROUP})["signal"]


def with_py_ssa_lib() -> np.ndarray:
    return SSA().fit(SERIES, work.WINDOW).reconstruct_components(GROUP)[:, 0]


def with_autoarima() -> np.ndarray:
    model = AutoARIMA(season_length=12)
    return model.forecast(work.monthly(work.FORECAST_MONTHS), 12, level=list(work.LEVELS))["mean"]


# Each with its number of runs.
PEERS: dict[str, tuple[Callable[[], object], int]] = {
    "py-ssa-lib, refitted": (refitted_grid, 1),
    "ssalib": (with_ssalib, 30),
    "py-ssa-lib": (with_py_ssa_lib, 30),
    "FastICA": (lambda: FastICA(random_state=0).fit_transform(MIXTURES), 100),
    "Picard": (lambda: picard(MIXTURES.T, random_state=0)[2], 100),
    "AutoARIMA": (with_autoarima, 2),
}

if __name__ == "__main__":
    function, repeats = PEERS[sys.argv[1]]
    answers = []
    with threadpool_limits(1):
        seconds = work.seconds(lambda: answers.append(function()), repeats)
    print(json.dumps([seconds, np.asarray(answers[-1]).tolist()]))
