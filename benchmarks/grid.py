"""Time the full grid search against its bare eigendecompositions, on one thread.

Run with ``python benchmarks/grid.py``.
"""

from functools import partial

import numpy as np
import work
from threadpoolctl import threadpool_limits

import comove as cm
from comove.ssa import trajectory_matrix

SERIES = work.monthly(work.MONTHS)


def eigendecomposition_seconds() -> float:
    """Time `numpy.linalg.eigh` once per window and origin, and nothing else."""
    total = 0.0
    for window in range(2, (work.MONTHS - work.TEST_SIZE) // 2 + 1):
        for known in range(work.MONTHS - work.TEST_SIZE, work.MONTHS):
            matrix = trajectory_matrix(SERIES[:known], window)
            total += work.seconds(partial(np.linalg.eigh, matrix @ matrix.T), 1)
    return total


def measure() -> dict[str, float]:
    """Return the least of three times for each. They take turns, as a machine's speed drifts."""
    timers = {"eigh alone": eigendecomposition_seconds}
    for method in ("recurrent", "vector"):
        search = partial(cm.grid_search, SERIES, work.TEST_SIZE, work.HORIZONS, method)
        timers[method] = partial(work.seconds, search, 1)
    rounds = [[timer() for timer in timers.values()] for _ in range(3)]
    return dict(zip(timers, np.min(rounds, axis=0), strict=True))


if __name__ == "__main__":
    with threadpool_limits(1):
        times = measure()
    for name, seconds in times.items():
        print(f"{name:<12}{seconds:6.2f} s  {seconds / times['eigh alone']:5.2f} times eigh")
