"""The library's one test for seasonality."""

import numpy as np
from scipy.stats import rankdata

from comove._arima import Orders, fit_arima
from comove._base.series import Floats
from comove.preparation._calendar_terms import f_test

# Seasonality that is missed costs a forecast more than seasonality that is imagined. The test is
# made twice at this level, and so rejects for 1% to 5% of simulated series that have none.
_LEVEL = 0.02
# The test is oversized on a series of which this share or more is zero.
_LEVEL_WITH_ZEROS, _OFTEN = 0.001, 0.25
# The error degrees of freedom that the test needs.
_SPARE = 2
_MOVING_AVERAGE = Orders((0, 0, 1), constant=True)


def has_seasonality(y: Floats, period: int, regressors: Floats | None = None) -> bool:
    """Say if the mean change of a series differs between its seasons, by an F test.

    The test is made on the changes themselves, where it finds a single sharp peak, and on their
    ranks, where no outlier can hide a pattern. `y` may have NaN, and what the `regressors` explain
    is no seasonality.
    """
    if not is_testable(y, period):
        return False
    changes = np.diff(np.log(y) if np.nanmin(y) > 0 else y / (np.nanmax(np.abs(y)) or 1.0))
    known = np.flatnonzero(np.isfinite(changes))
    changes = changes[known]
    if regressors is not None:
        design = np.column_stack([np.ones(len(known)), np.diff(regressors, axis=0)[known]])
        changes = changes - design @ np.linalg.lstsq(design, changes)[0]
    changes = changes.round(12)  # Rounding errors have ranks too.
    seasons = known % period
    dummies = np.equal.outer(np.unique(seasons), seasons).astype(float)
    level = _LEVEL_WITH_ZEROS if is_often_zero(y) else _LEVEL
    return any(_means_differ(values, dummies, level) for values in (changes, rankdata(changes)))


def is_testable(y: Floats, period: int) -> bool:
    """Say if a series has a seasonal cycle, and enough changes to test it."""
    return period > 1 and int(np.isfinite(np.diff(y)).sum()) >= period + _SPARE


def seasonal_length(period: int) -> int:
    """Return the fewest observations from which seasonality is estimated well."""
    return max(3 * period, 20)


def is_often_zero(y: Floats) -> bool:
    """Say if a series is as much a matter of whether anything happens as of how much."""
    return bool(np.mean(y == 0) >= _OFTEN)


def _means_differ(changes: Floats, dummies: Floats, level: float) -> bool:
    """Test the seasonal dummies with uncorrelated errors, and again with MA(1) errors.

    The first test alone is oversized on a noisy series, whose changes have negative
    autocorrelation. The second alone is oversized on a short one.
    """
    rows = np.vstack([changes, np.ones(len(changes)), dummies[1:]])

    def rejects(rows: Floats) -> bool:
        return f_test(rows[0], rows[1:2], rows[2:], _SPARE) < level

    if len(dummies) == 1 or not rejects(rows):
        return False
    means = dummies @ changes / dummies.sum(axis=1)
    return rejects(fit_arima(changes - means @ dummies, _MOVING_AVERAGE).whiten(rows))
