"""Choose the changes in which the factors show best, and standardise them."""

from typing import NamedTuple

import numpy as np

from comove._base.series import Floats
from comove.factor_models._number import Count, autocorrelation, count_factors, redundant_series
from comove.factor_models._panel import AdjustedPanel
from comove.factor_models._robust import period_weights, winsorised

# White noise in the levels gives the changes an autocorrelation of -0.5.
_WHITE_NOISE = -0.2
# The least ratio of half the variance of a series' long changes to that of its levels.
_STATIONARY = 0.7
_LONGEST_SPAN = 12


class Changes(NamedTuple):
    """A panel's changes over `span` periods or, for a span of 0, its levels."""

    span: int
    values: Floats  # winsorised, each row times its weight, and standardised
    weights: Floats
    scales: Floats  # by which each series was divided
    period: int  # of the means that the model estimates
    redundant: list[int]  # the series that the count leaves out
    counted: Count


def clearest_changes(panel: AdjustedPanel) -> Changes:
    """Take the changes over one period, unless there is a reason for another span.

    Series that keep returning to a fixed level need no differences. White noise in the levels
    swamps a slow factor in the changes over one period, but not in those over a year.
    """
    short = changes_over(panel, 1)
    if _is_stationary(panel.levels):
        levels = changes_over(panel, 0)
        return levels if levels.counted.number >= short.counted.number else short
    span = min(_LONGEST_SPAN if panel.period == 1 else panel.period, len(panel.levels) // 8)
    is_white = autocorrelation(short.counted.fit.residuals, 1) < _WHITE_NOISE
    if not (is_white and span > 1 and fewest_changes(panel, span) >= 2 * span):
        return short
    long = changes_over(panel, span)
    return long if long.counted.number > short.counted.number else short


def changes_over(panel: AdjustedPanel, span: int) -> Changes:
    """Standardise the changes over one span, and count their factors."""
    x = differences(panel.levels, span)
    x = x - np.nanmedian(x, axis=0)
    weights = period_weights(x)
    x = winsorised(x)
    squares = np.isfinite(x) * weights[:, None] ** 2
    means = np.nansum(squares * x, axis=0) / squares.sum(axis=0)
    weighted = (x - means) * weights[:, None]
    scales = np.nanstd(weighted, axis=0)
    scales = np.where(scales > 0, scales, 1.0)
    values = weighted / scales
    period = panel.period if panel.is_seasonal and span % panel.period else 1
    redundant = redundant_series(values)
    highest_lag = 2 * max(span, panel.period, _LONGEST_SPAN)
    counted = count_factors(np.delete(values, redundant, axis=1), period, highest_lag)
    return Changes(span, values, weights, scales, period, redundant, counted)


def differences(levels: Floats, span: int) -> Floats:
    """Return the changes over `span` rows, from that row on, or the levels for a span of 0."""
    return levels[span:] - levels[:-span] if span else levels


def fewest_changes(panel: AdjustedPanel, span: int) -> int:
    """Return how many changes are known for the series that has fewest."""
    return int(np.isfinite(differences(panel.levels, span)).sum(axis=0).min())


def _is_stationary(levels: Floats) -> bool:
    """Say if three series in four forget their level within a twentieth of the sample."""
    changes = differences(levels, max(len(levels) // 20, 1))
    if np.isfinite(changes).sum(axis=0).min() < 2:
        return False

    def variances(x: Floats) -> Floats:
        x = x - np.nanmedian(x, axis=0)
        return np.asarray(np.nanvar(winsorised(x) * period_weights(x)[:, None], axis=0))

    return bool(np.mean(variances(changes) / 2 > _STATIONARY * variances(levels)) >= 0.75)
