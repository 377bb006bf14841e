"""Ask whether any of several series leads another, allowing for the search."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import orth

from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.notices import Notice, carries_notices
from comove._base.randomness import RandomState, generator
from comove._base.series import Checked, Data, Floats, check_gappy
from comove._compute.progress import counted
from comove._compute.sizes import check_size
from comove.preparation import (
    Countries,
    Events,
    SeriesSpec,
    check_fillable,
    check_specs,
    period_or_one,
    prepare,
    working_model,
)

# A shock this small beside its series is rounding error.
_ROUNDING = 1e-9
# How many more periods than coefficients a regression must have.
_SPARE = 20
_BATCH = 1000


@dataclass(frozen=True, eq=False)
class LeadTest:
    """What `lead_test` returns.

    Attributes
    ----------
    pvalue : float
        For the hypothesis that no series leads the target.
    leaders : list
        The series whose own p-value is at most ``alpha``, the clearest first.
    table : DataFrame
        One row per candidate, the clearest first: its best ``lag``, the partial ``correlation`` and
        t-ratio (``statistic``) there, a ``pvalue`` that allows for all candidates and lags, and the
        verdict ``leads``. ``reverse_pvalue`` tests in the same way if the target leads it.
    notices : tuple of Notice
    """

    pvalue: float
    leaders: list[Hashable]
    table: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)


class _Links(NamedTuple):
    """By lag: the partial correlation, its t-ratio, and each period's part in that."""

    correlations: Floats
    ratios: Floats
    parts: Floats


@carries_notices
def lead_test(
    frame: Data,
    target: Hashable,
    lags: int | None = None,
    alpha: float = 0.05,
    *,
    country: Countries = None,
    period: int | None = None,
    events: Events = None,
    regressors: Data = None,
    adjusted: bool | None = None,
    replications: int = 1999,
    random_state: RandomState = 0,
) -> LeadTest:
    """Test if any other series' past shocks predict the target's, beyond what its own past does.

    This is Granger's question. Each series is prepared as in `comove.forecast`, and an ARIMA model
    reduces it to its shocks, or innovations. Each candidate and lag gets a t-ratio. That is
    compared with the largest t-ratio in each draw of a wild bootstrap, which gives the target's
    shocks random signs and so imposes the null of no lead. The chance of naming any false leader
    is therefore about `alpha`, however many series are tried.

    Parameters
    ----------
    frame : DataFrame or array, shape (N, M)
        Series may start late, end early and have gaps. Each pair is tested on the periods that it
        shares. A gap or an event counts as a shock of zero.
    target : str or int
        A column's name or, for an array, its position.
    lags : int, optional
        Try leads of 1 to this many periods. By default one season, but from 4 to 12.
    alpha : float
        The significance level.
    country : str or dict, optional
        Whose holidays to remove, as in `comove.forecast`. Holidays that the series share can
        otherwise pass for a lead.
    period : int, optional
        The length of the season; by default from the dates. Data without dates have none.
    events, regressors, adjusted : optional
        As in `comove.forecast`.
    replications : int
        How many bootstrap draws.
    random_state : int, Generator or None

    Returns
    -------
    LeadTest

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> import comove as cm
    >>> orders, other, noise = np.random.default_rng(1).normal(size=(3, 120))
    >>> frame = pd.DataFrame({"Orders": orders, "Other": other}).cumsum()
    >>> frame["Output"] = frame["Orders"].shift(2) + noise
    >>> found = cm.lead_test(frame, "Output", period=1)
    >>> found.leaders, int(found.table.loc["Orders", "lag"])
    (['Orders'], 2)
    """
    checked = check_gappy(frame)
    names = list(checked.columns)
    if len(names) < 2 or checked.columns.has_duplicates:
        raise InputError("Pass two or more series, each with a name of its own.")
    if not isinstance(target, Hashable) or target not in names:
        raise InputError(f"target is {target!r}: name one of {', '.join(map(repr, names))}.")
    count = whole_number("replications", replications, 1)
    if not 1 / (count + 1) <= real_number("alpha", alpha, 0, 0.5):
        raise InputError(f"No p-value from {count} replications reaches {alpha}: raise either.")
    season = period_or_one(checked.index, period)
    specs = check_specs(names, checked.index, season, country, events, regressors, adjusted)
    depth = default_lags(season) if lags is None else whole_number("lags", lags, 1)
    cells = len(checked.index) * len(names)
    check_size(
        f"A test of {len(names):,} series with {depth:,} lags and {count:,} replications",
        "lower lags or replications, or use fewer series",
        seconds=cells * (5e-5 + 1e-9 * depth**2 + 1e-10 * depth * count)
        + count * (2e-8 * len(checked.index) + 5e-9 * len(names) * depth),
        numbers=4 * cells * depth
        + 2 * min(count, _BATCH) * (len(checked.index) + len(names) * depth),
    )
    shocks = [shocks_of(checked, i, specs[i]) for i in counted("Series", len(names))]
    position = names.index(target)
    own = shocks.pop(position)
    rng = generator(random_state)
    if not np.nan_to_num(own).any():
        raise InputError(f"{checked.describe(position)} has no shocks: its own past predicts it.")
    return compare_shocks(own, shocks, checked.columns.delete(position), depth, alpha, count, rng)


def default_lags(period: int) -> int:
    """Return one season, but from 4 to 12 periods."""
    return min(max(period, 4), 12)


def overlap_enough(first: Floats, second: Floats, depth: int) -> bool:
    """Say if two series of shocks share enough periods for `compare_shocks`."""
    return bool(np.isfinite(first + second).sum() >= 2 * depth + _SPARE)


def compare_shocks(
    own: Floats,
    shocks: list[Floats],
    names: pd.Index,
    depth: int,
    alpha: float,
    count: int,
    rng: np.random.Generator,
) -> LeadTest:
    """Test the candidates' shocks as leaders of the target's `own`, by `count` bootstrap draws."""
    pairs = list(zip(names, shocks, strict=True))
    forward = [_regress(own, other, depth, name) for name, other in pairs]
    reverse = [_regress(other, own, depth, name) for name, other in pairs]
    best = [int(np.abs(links.ratios).argmax()) for links in forward]
    pvalues = _pvalues(forward, count, rng)
    columns = {
        "lag": np.add(best, 1),
        "correlation": [links.correlations[k] for links, k in zip(forward, best, strict=True)],
        "statistic": [links.ratios[k] for links, k in zip(forward, best, strict=True)],
        "pvalue": pvalues,
        "leads": pvalues <= alpha,
        "reverse_pvalue": _pvalues(reverse, count, rng),
    }
    table = pd.DataFrame(columns, names)
    table = table.sort_values("statistic", key=np.abs, ascending=False, kind="stable")
    return LeadTest(float(pvalues.min()), list(table.index[table["leads"]]), table)


def shocks_of(checked: Checked, column: int, spec: SeriesSpec) -> Floats:
    """Return a series' residuals on the shared index, with NaN where it has none."""
    y = checked.series[column]
    start, end = checked.starts[column], checked.ends[column]
    if working_model(len(y), 1 if spec.adjusted else spec.period) is None:
        raise InputError(
            f"{checked.describe(column)} has {len(y)} observations, too few for a model of its own "
            "past: use a longer sample, or leave it out."
        )
    with checked.naming(column):
        check_fillable(y)
        # The test ignores the scale, and on this one no square overflows.
        unit = np.nanmax(np.abs(y)) or 1.0
        prepared = prepare(y / unit, checked.index[start:end], spec)
    residuals = prepared.effects.residuals
    # NaN would cost the test every period that has a gap among its lags.
    residuals = np.where(np.isnan(prepared.observed[-len(residuals) :]), 0.0, residuals)
    is_rounding = np.abs(residuals).max() <= _ROUNDING * np.abs(prepared.series).max()
    shocks = np.full(len(checked.index), np.nan)
    shocks[end - len(residuals) : end] = 0.0 if is_rounding else residuals
    return shocks


def _regress(later: Floats, earlier: Floats, depth: int, name: Hashable) -> _Links:
    """Link one series' shocks to each lag of another's, holding its own lags fixed."""
    periods = np.arange(depth, len(later))
    past = periods[:, None] - np.arange(1, depth + 1)
    values = np.column_stack([later[periods], earlier[past]])
    controls = np.column_stack([np.ones(len(periods)), later[past]])
    shared = np.isfinite(np.hstack([values, controls])).all(axis=1)
    if shared.sum() < depth + _SPARE:
        raise InputError(
            f"Column {name!r} and the target have {shared.sum()} usable periods in common, and "
            f"{depth} lags need {depth + _SPARE}: lower lags, or use a longer sample."
        )
    values, controls = values[shared], controls[shared]
    basis = orth(controls)
    rest = values - basis @ (basis.T @ values)
    # A copy of the target is among the controls, and nothing of it is left.
    is_left = np.abs(rest).max(axis=0) > 1e-6 * np.abs(values).max(axis=0)
    rest = np.where(is_left, rest, 0) / _lengths(rest)
    products = rest[:, :1] * rest[:, 1:]
    correlations = products.sum(axis=0)
    # Fitting the controls shrinks each residual, the more so the greater its leverage.
    leverages = (basis**2).sum(axis=1)
    restored = products / np.sqrt(np.maximum(1 - leverages, _ROUNDING))[:, None]
    standard_errors = _lengths(restored)
    parts = np.zeros((depth, len(later)))
    parts[:, periods[shared]] = (restored / standard_errors).T
    return _Links(correlations, correlations / standard_errors, parts)


def _lengths(columns: Floats) -> Floats:
    lengths = np.linalg.norm(columns, axis=0)
    return np.where(lengths > 0, lengths, 1.0)


def _pvalues(candidates: list[_Links], count: int, rng: np.random.Generator) -> Floats:
    """Compare each candidate's largest t-ratio with the largest of all under random signs."""
    observed = np.array([np.abs(links.ratios).max() for links in candidates])
    parts = np.vstack([links.parts for links in candidates])
    reached = np.zeros(len(candidates))
    for batch in counted("Placebos", 1 + (count - 1) // _BATCH):
        first = batch * _BATCH
        signs = rng.choice([-1.0, 1.0], (min(_BATCH, count - first), parts.shape[1]))
        largest = np.abs(signs @ parts.T).max(axis=1)
        reached += (largest[:, None] >= observed).sum(axis=0)
    return (1 + reached) / (count + 1)
