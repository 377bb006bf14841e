"""How often do the tests of equal accuracy reject, when the truth is known?"""

import warnings

import numpy as np
import pandas as pd

from comove import stats
from comove._base.arguments import real_number, whole_number
from comove._compute.sizes import check_replications
from comove.results import Record, Study, Unit, in_parallel, look_up

__all__ = ["rates"]

_BATCH = 500
_LEVEL = 0.1
_OUTCOMES = ["DM rejects", "KSPA rejects", "Negative variance"]

_Task = tuple[int, int, float, float, int, range]


def rates(
    test_size: int,
    horizon: int,
    correlation: float = 0.0,
    ratio: float = 1.0,
    replications: int = 10_000,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> pd.Series:
    """Simulate two forecasts' errors, and test them at the 10% level. Results are cached.

    Each error is the sum of `horizon` successive normal innovations, as for a random walk. The two
    forecasts' innovations have this `correlation`, and the first's errors are `ratio` times the
    size of the second's. At a ratio of 1, every rejection is a type I error. A test has
    ``test_size - horizon + 1`` errors, which must be more than `horizon`.

    Returns the per cent of replications in which "DM rejects", in which "KSPA rejects", and in
    which the Diebold-Mariano test met a "Negative variance".
    """
    size = whole_number("test_size", test_size, 2)
    count = whole_number("replications", replications, 1)
    check_replications(count, 2e-4 + 2e-8 * size**2)
    design = (
        size,
        whole_number("horizon", horizon, 1, size // 2, "half of test_size"),
        real_number("correlation", correlation, -1, 1),
        real_number("ratio", ratio, 0),
        whole_number("random_state", random_state, 0),
    )
    label = f"Horizon {horizon}, correlation {correlation:g}, ratio {ratio:g}, replications from"
    units = [
        Unit(f"{label} {first:04}", (*design, range(first, min(first + _BATCH, count))), horizon)
        for first in range(0, count, _BATCH)
    ]
    counts = pd.DataFrame(look_up(_STUDY, units, n_jobs))
    return 100 * (counts.sum() / count)


def _count_outcomes(task: _Task) -> Record:
    size, horizon, correlation, ratio, seed, replications = task
    rows = []
    for replication in replications:
        first, other = np.random.default_rng([seed, replication]).normal(size=(2, size))
        second = correlation * first + np.sqrt(1 - correlation**2) * other
        e1, e2 = (np.convolve(x, np.ones(horizon), "valid") for x in (ratio * first, second))
        with warnings.catch_warnings():  # The last outcome counts these cases instead.
            warnings.simplefilter("ignore", stats.NegativeVarianceWarning)
            test = stats.diebold_mariano(e1, e2, horizon)
        rejects = test.pvalue < _LEVEL, stats.kspa(e1, e2).pvalue < _LEVEL
        rows.append((*rejects, test.variance == "bartlett"))
    return dict(zip(_OUTCOMES, np.sum(rows, axis=0), strict=True))


_STUDY = Study("false-alarms", in_parallel(_count_outcomes, "Tests"))
