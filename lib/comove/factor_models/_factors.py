"""Common factors in one call."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from sklearn.base import clone

from comove._base import dates
from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.messages import some
from comove._base.notices import Notice, about, carries_notices, notify
from comove._base.series import Data, Floats
from comove.factor_models._changes import (
    Changes,
    changes_over,
    clearest_changes,
    differences,
    fewest_changes,
)
from comove.factor_models._likelihood import fit_factors
from comove.factor_models._number import most_factors, principal_axes
from comove.factor_models._panel import AdjustedPanel, adjusted_panel
from comove.factor_models._robust import winsorised
from comove.ica import Separator
from comove.preparation import Countries, Events

_FEWEST_CHANGES = 8
# A period with less weight than this is named in a notice.
_LOW_WEIGHT = 0.25


@dataclass(frozen=True, eq=False)
class Factors:
    """What `factors` returns. ``factors @ loadings.T`` is the common part of `prepared`.

    Variances and correlations are those of the periods times their `weights`.

    Attributes
    ----------
    n_factors : int
        It may be 0. The tables of factors then have no columns, and `coincident` is NaN.
    span : int
        The factors are those of the changes over this many periods or, for 0, of the levels.
    factors : DataFrame
        By period, with columns F1, F2, ... in the order of their shares, and variances of 1.
    loadings : DataFrame
        By series: its correlation with each factor. Each factor's loadings have a positive sum, so
        it rises when the series do on the whole.
    shares : Series
        By factor: the share of the panel's variance that it explains, from 0 to 1.
    explained : Series
        By series: the share of its variance that the factors explain.
    coincident : Series
        The first principal component as a level, with a mean of 100 and a standard deviation of
        10. It shows the panel against its average trend. A separator does not change it.
    evidence : DataFrame
        For each ``factor`` that was tried: its ``eigenvalue`` and ``share``; its ``gain`` in twice
        the log-likelihood and the ``least gain`` that pays for it; the ``gap`` to the next
        eigenvalue and the ``least gap`` that noise would not leave; and whether it was ``kept``.
        It shows the rule's own choice, also if `n_factors` was given.
    eigenvalues : Series
        All those of the series' correlation matrix, by rank.
    prepared : DataFrame
        The adjusted and standardised changes, with NaN where they are unknown.
    weights : Series
        By period: 1, or less for a turbulent one.
    notices : tuple of Notice
    """

    n_factors: int
    span: int
    factors: pd.DataFrame = field(repr=False)
    loadings: pd.DataFrame = field(repr=False)
    shares: pd.Series = field(repr=False)
    explained: pd.Series = field(repr=False)
    coincident: pd.Series = field(repr=False)
    evidence: pd.DataFrame = field(repr=False)
    eigenvalues: pd.Series = field(repr=False)
    prepared: pd.DataFrame = field(repr=False)
    weights: pd.Series = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)


@carries_notices
def factors(
    frame: Data,
    n_factors: int | None = None,
    country: Countries = None,
    *,
    separator: Separator | None = None,
    span: int | None = None,
    period: int | None = None,
    events: Events = None,
    regressors: Data = None,
    adjusted: bool | None = None,
) -> Factors:
    """Find the movements that series share: how many, what they are, and who takes part in each.

    Each series is prepared as in `comove.forecast`, and loses its calendar effects and its season.
    The factors are the principal components of the standardised changes, with missing cells
    estimated from the others. A turbulent period, such as April 2020, shows in the factors at its
    full size, but is scaled down while the loadings are estimated. An extreme value in one series
    is winsorised.

    A factor counts if it lowers Hannan and Quinn's information criterion, and explains 1% of the
    variance. With 15 series or more, the last one must also stand clear of the noise's eigenvalues,
    by Onatski's rule. That allows for noise that some of the series share. A total beside its
    parts has no say in the count.

    Parameters
    ----------
    frame : DataFrame or array, shape (N, M)
        Three or more series in levels, adjusted or not. They may start late, end early and have
        gaps. One that is constant, mostly missing, or shorter than two seasons and twelve periods
        (and 20) is left out, with a notice. The factors start when three series have.
    n_factors : int, optional
        How many to return; by default as many as count, up to 8 (12 for a large panel).
    country : str or dict, optional
        Whose public holidays to remove: an ISO code such as ``"DE"``, or one for each series by
        its name. Holidays that the series share can otherwise pass for a factor.
    separator : Separator, optional
        Such as ``comove.SOBI()``. A copy of it rotates the factors, towards independent ones.
    span : int, optional
        Use the changes over this many periods; 0 takes the series as they are. By default it is 1.
        It is 0 if three series in four keep returning to a fixed level, as growth rates do. It is
        one season if the series' own noise passes at once, and those changes show more factors.
    period : int, optional
        The length of the season; by default from the dates. Without dates, 12, 7 and 4 are tried.
    events : str or list of str, optional
        As in `comove.forecast`. Their values are filled in, so the factors do not show them.
    regressors, adjusted : optional
        As in `comove.forecast`. The regressors' effects are removed, like the calendar's.

    Returns
    -------
    Factors

    References
    ----------
    Onatski (2010), "Determining the number of factors from empirical distribution of eigenvalues",
    Review of Economics and Statistics 92.

    *Common Movements*, "How many common movements?".

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> rng = np.random.default_rng(0)
    >>> growth = rng.normal(size=(120, 1)) + rng.normal(size=(120, 10))
    >>> common = cm.factors(growth.cumsum(axis=0), period=1)
    >>> common.n_factors, bool((common.loadings["F1"] > 0.5).all())
    (1, True)
    """
    if not (separator is None or isinstance(separator, Separator)):
        raise InputError(f"separator is {separator!r}: give one such as comove.SOBI().")
    panel = adjusted_panel(frame, period, country, events, regressors, adjusted)
    changes = clearest_changes(panel) if span is None else _given_changes(panel, span)
    number = _number(changes, n_factors)
    for name in panel.columns[changes.redundant]:
        what = "repeats other series, as a total or a copy does, so the count leaves it out."
        notify(about(name, "assumed", what, subject=f"Column {name!r}"))
    periods = panel.index[changes.span :]
    _tell_of_turbulence(changes.weights, periods)

    fit = fit_factors(changes.values, number, changes.period)
    eigenvalues, vectors = principal_axes(fit)
    components = fit.completed @ vectors[:, :number]
    scores = components / components.std(axis=0)
    loadings = vectors[:, :number] * np.sqrt(eigenvalues[:number])
    scores, loadings = _in_order(scores, loadings)
    coincident = _coincident(panel, changes, loadings[:, 0]) if number else np.nan
    explained = (loadings**2).sum(axis=1)
    if separator is not None and number > 1:
        rotation = clone(separator).set_params(n_components=None).fit(scores)
        scores, loadings = _in_order(scores @ rotation.unmixing_.T, loadings @ rotation.mixing_)

    names = pd.Index([f"F{j + 1}" for j in range(number)], name="factor")
    ranks = pd.RangeIndex(1, len(eigenvalues) + 1, name="rank")
    weights = changes.weights[:, None]
    return Factors(
        n_factors=number,
        span=changes.span,
        factors=pd.DataFrame(scores / weights, periods, names),
        loadings=pd.DataFrame(loadings, panel.columns, names),
        shares=pd.Series((loadings**2).mean(axis=0), names, name="share"),
        explained=pd.Series(explained, panel.columns, name="explained"),
        coincident=pd.Series(coincident, panel.index, name="Coincident index"),
        evidence=changes.counted.evidence,
        eigenvalues=pd.Series(eigenvalues, ranks, name="eigenvalue"),
        prepared=pd.DataFrame((fit.common + fit.residuals) / weights, periods, panel.columns),
        weights=pd.Series(changes.weights, periods, name="weight"),
    )


def _given_changes(panel: AdjustedPanel, span: int) -> Changes:
    span = whole_number("span", span, 0, len(panel.index) // 2, "half of the sample")
    if fewest_changes(panel, span) < _FEWEST_CHANGES:
        raise InputError(
            f"span is {span}, which leaves the shortest series {fewest_changes(panel, span)} "
            "changes: lower it, or leave that series out."
        )
    return changes_over(panel, span)


def _number(changes: Changes, given: int | None) -> int:
    """Return the number that was given, or else the one that was counted."""
    length, width = changes.values.shape
    if given is not None:
        most = min(width - 1, length // 2)
        why = "fewer than the usable series, and at most half of the periods"
        return whole_number("n_factors", given, 0, most, why)
    number = changes.counted.number
    if number == most_factors(length, width - len(changes.redundant)):
        text = f"With {width} series and {length} periods the count stops at {number}"
        notify(Notice(f"{text}, so there may be more factors: give n_factors for more.", "assumed"))
    return number


def _tell_of_turbulence(weights: Floats, periods: pd.Index) -> None:
    turbulent = dates.labels(periods[weights < _LOW_WEIGHT])
    if turbulent:
        text = f"Turbulent periods count for less in the loadings: {some(turbulent, most=4)}."
        notify(Notice(text, "assumed"))


def _in_order(scores: Floats, loadings: Floats) -> tuple[Floats, Floats]:
    """Put the factors in the order of their shares, each with a positive sum of loadings."""
    order = np.argsort(-(loadings**2).sum(axis=0), kind="stable")
    signs = np.where(loadings.sum(axis=0) < 0, -1.0, 1.0)
    return (scores * signs)[:, order], (loadings * signs)[:, order]


def _coincident(panel: AdjustedPanel, changes: Changes, loadings: Floats) -> Floats:
    """Regress each period's changes on the loadings, and add up the slopes.

    Chaining changes keeps the index from jumping when a series starts or ends.
    """
    steps = differences(panel.levels, min(changes.span, 1)) / changes.scales
    steps = winsorised(steps - np.nanmedian(steps, axis=0))
    steps -= np.nanmean(steps, axis=0)
    # The 1 draws the slope towards 0 in a period for which little is known.
    slopes = np.nan_to_num(steps) @ loadings / (1 + np.isfinite(steps) @ loadings**2)
    level = np.r_[0, slopes.cumsum()] if changes.span else slopes
    return np.asarray(100 + 10 * (level - level.mean()) / level.std())
