"""Choose the calendar's terms, and keep none unless the calendar clearly matters."""

from collections.abc import Mapping

import numpy as np
from scipy.special import fdtrc

from comove._arima import ArimaFit, Orders
from comove._base.series import Floats

# The chance of finding a calendar effect in a series that has none.
_SIGNIFICANCE = 0.01
# Once one term is beyond doubt, these need only lower Akaike's criterion, which this level mimics.
_USUAL = ("weekdays", "holidays", "leap day", "easter", "year end")
_AKAIKE_LEVEL = 0.157
# Annual harmonics can be told from a trend only in this many days or more.
_TWO_YEARS = 730
# A regression needs this many errors, and this many beyond its terms.
_FEWEST, _SPARE = 24, 8


def centred(calendar: Mapping[str, Floats], length: int, period: int) -> dict[str, Floats]:
    """Subtract each season's mean in the first `length` rows: that is part of the seasonality."""
    columns = {}
    for name, values in calendar.items():
        season = np.arange(len(values)) % period
        known = np.flatnonzero(np.isfinite(values[:length]))
        totals = np.bincount(season[known], weights=values[known], minlength=period)
        counts = np.bincount(season[known], minlength=period)
        means = totals / np.maximum(counts, 1)
        columns[name] = np.nan_to_num(values - means[season])
    return columns


def measurable(calendar: Mapping[str, Floats], orders: Orders) -> dict[str, Floats]:
    """Return the terms whose effect this sample could show."""
    kept = {}
    for term, values in calendar.items():
        differenced = np.convolve(values, orders.differences, "valid")
        is_too_slow = _group_of(term) == "year" and len(values) < _TWO_YEARS
        if len(differenced) >= _FEWEST and np.abs(differenced).max() > 1e-8 and not is_too_slow:
            kept[term] = values
    return kept


def useful_terms(
    fit: ArimaFit, z: Floats, calendar: Mapping[str, Floats], known: Floats
) -> list[str]:
    """Add the most significant group of terms to the `known` rows, for as long as one passes.

    Many terms are tried, so the first must pass a test that allows for their number, and so must
    every window of a feast.
    """
    errors, *whitened_regressors = fit.whiten(np.vstack([z, *calendar.values(), known]))
    by_term = dict(zip(calendar, whitened_regressors, strict=False))
    rows = np.reshape(whitened_regressors[len(calendar) :], (-1, len(errors)))
    groups: dict[str, list[Floats]] = {}
    for term, whitened_regressor in by_term.items():
        groups.setdefault(_group_of(term), []).append(whitened_regressor)

    strict_level = _SIGNIFICANCE / max(len(groups), 1)
    chosen: list[str] = []
    while True:
        pvalues = {
            group: f_test(errors, rows, np.array(added), _SPARE)
            for group, added in groups.items()
            if group not in chosen
        }
        levels = {g: _AKAIKE_LEVEL if chosen and g in _USUAL else strict_level for g in pvalues}
        passed = [group for group, pvalue in pvalues.items() if pvalue < levels[group]]
        if not passed:
            return [term for term in calendar if _group_of(term) in chosen]
        chosen.append(min(passed, key=pvalues.__getitem__))
        rows = np.vstack([rows, *groups[chosen[-1]]])


def f_test(y: Floats, rows: Floats, added: Floats, spare: int) -> float:
    """Return the p-value of the F test that the `added` regressors explain no more than `rows`.

    It is 1 if `rows` fit exactly, or if fewer than `spare` degrees of freedom are left.
    """
    df = len(y) - len(rows) - len(added)
    before = _residual_squares(y, rows)
    if df < spare or before <= 1e-18 * (y @ y):
        return 1.0
    after = max(_residual_squares(y, np.vstack([rows, added])), 1e-20 * before)
    ratio = (max(before - after, 0) / len(added)) / (after / df)
    return float(fdtrc(len(added), df, ratio))


def _residual_squares(y: Floats, rows: Floats) -> float:
    residuals = y - np.linalg.lstsq(rows.T, y)[0] @ rows
    return float(residuals @ residuals)


def _group_of(term: str) -> str:
    """Return "year" for "year, sine 1": such terms stay or go together."""
    return term.partition(",")[0]
