"""Test if other series lead one and, if they do, forecast it from them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove import stats
from comove._base import dates
from comove._base.series import Floats
from comove.forecasting.intervals.bounds import explodes, keeping_sign
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.forecasting.panel.innovations import correlate, standardise
from comove.forecasting.panel.series import FitAtOrigin, PanelSeries
from comove.forecasting.panel.transfer import Transfer, best_transfer, reach

# The chance that a series with no leader is given one, and the bootstrap draws that measure it.
_ALPHA, _REPLICATIONS = 0.01, 1999
# The bootstrap is run only if a plain correlation is this strong, and passes at this level by
# Bonferroni's bound. A weaker one takes under 5% off the error.
_WEAKEST, _SCREEN = 0.3, 0.1
# One model is riskier than Auto's mean of many, so its errors must be at most this share of those.
_CLEARLY = 0.95
_MOST_LEADERS = 3
# The limits rest on so many of the latest errors.
_RECENT = 60


class Lead(NamedTuple):
    """A series that leads, with its clearest lag."""

    source: PanelSeries
    lag: int
    pvalue: float


class LeadModel(NamedTuple):
    """A series' forecasts from its leaders, with their one-step errors and psi weights.

    `paths` holds the forecasts from the first of the `leads`, from the first two, and so on.
    """

    leads: list[Lead]
    paths: list[Floats]
    distribution: PredictiveDistribution
    errors: Floats
    psi_weights: Floats


class _Form(NamedTuple):
    """The target and the leaders in one form: as they are, in logarithms, or prepared."""

    rows: Floats
    logs: list[bool]
    ahead: Floats  # what the target's forecasts lack
    penalty: float  # on the criterion, for the effects that were estimated beforehand


def find_leads(own: Floats, others: dict[PanelSeries, Floats], cycle: int) -> list[Lead]:
    """Apply the test of `comove.lead_test` to past one-step errors, and return the clearest."""
    depth = stats.default_lags(cycle)
    usable = [
        each for each in others if stats.overlap_enough(own[depth:], others[each][:-depth], depth)
    ]
    if not usable:
        return []
    z, _ = standardise(np.column_stack([own, *(others[each] for each in usable)]))
    links, pvalues = np.swapaxes(
        [correlate(z[:-lag, 1:], z[lag:, :1]) for lag in range(1, depth + 1)], 0, 1
    )
    is_promising = (np.abs(links) >= _WEAKEST) & (pvalues * pvalues.size <= _SCREEN)
    if not is_promising.any():
        return []
    # A gap would cost the test every period that has it among its lags. An error of 0 says nothing.
    z = np.where(np.isfinite(z).cumsum(axis=0) > 0, np.nan_to_num(z), np.nan)
    rng = np.random.default_rng(0)
    names = pd.RangeIndex(len(usable))
    test = stats.compare_shocks(z[:, 0], list(z[:, 1:].T), names, depth, _ALPHA, _REPLICATIONS, rng)
    rows = test.table[test.table["leads"]]
    leads = [
        Lead(usable[number], int(lag), float(pvalue))
        for number, lag, pvalue in zip(rows.index, rows["lag"], rows["pvalue"], strict=True)
    ]
    # A series that stopped too long ago has nothing left to tell.
    return [lead for lead in leads if lead.source.end + lead.lag > len(own)][:_MOST_LEADERS]


def follow(fit: FitAtOrigin, leads: list[Lead], stop: int) -> LeadModel | None:
    """Add each leader in turn, if it improves the model. Return None if none does."""
    best = None
    for lead in leads:
        best = _with_one_more(fit, best, lead, stop) or best
    return best


def _with_one_more(
    fit: FitAtOrigin, before: LeadModel | None, lead: Lead, stop: int
) -> LeadModel | None:
    leads = [*(before.leads if before else []), lead]
    lags = [each.lag for each in leads]
    fits = [each.source.fit_at(each.source.end) for each in leads]
    leaders = [each for each in fits if each]
    if len(leaders) < len(leads):
        return None
    period = max(each.auto.prepared.period for each in [fit, *leaders])

    found = []
    forms = list(_forms(fit, leads, leaders, stop))
    first = max(np.isnan(form.rows[:, : fit.end]).sum(axis=1).max() for form in forms)
    span = range(first + reach(lags), fit.end)
    for form in forms:
        if model := best_transfer(form.rows, span, lags, period):
            # The Jacobian makes a likelihood of logarithms one of the values themselves.
            scored = form.rows[0, fit.end - len(model.fit.residuals) : fit.end]
            jacobian = 2 * scored.sum() if form.logs[0] else 0
            found.append((model.criterion + form.penalty + jacobian, model, form))
    if not found:
        return None
    _, model, form = min(found, key=lambda each: each[0])
    without = best_transfer(form.rows, span, lags[:-1], period)
    # The lag was the best of many, so it is penalised for that search.
    search_penalty = 2 * np.log(stats.default_lags(period))
    if without and model.criterion + search_penalty > without.criterion:
        return None
    if not _beats_auto(fit, model.fit.residuals, form.logs[0]):
        return None

    distribution = _distribution(fit, model, form, leaders, stop)
    if not np.isfinite(distribution.path).all() or explodes(distribution.y, distribution.path):
        return None
    distribution = replace(
        distribution, path=keeping_sign(distribution.path, distribution.y, distribution.floor)
    )
    errors = np.r_[np.full(fit.end - len(model.fit.residuals), np.nan), model.fit.residuals]
    errors[np.isnan(fit.errors)] = np.nan
    paths = [*(before.paths if before else []), distribution.path]
    return LeadModel(leads, paths, distribution, errors, model.psi_weights(stop - fit.end))


def _beats_auto(fit: FitAtOrigin, residuals: Floats, log: bool) -> bool:
    """Compare mean absolute errors in the same periods, and in the data's units."""
    values = _values(fit)[-len(residuals) :]
    own = fit.placed(fit.auto.combination.errors(1)[:, 0])[-len(residuals) :]
    sizes = np.abs([residuals * values**log, own * values**fit.log])
    led, alone = sizes[:, np.isfinite(own)].mean(axis=1)
    return bool(led <= _CLEARLY * alone)


def _forms(
    fit: FitAtOrigin, leads: list[Lead], leaders: list[FitAtOrigin], stop: int
) -> Iterator[_Form]:
    """Yield the series as they are, their logarithms, and the series less calendar and outliers.

    A leader may pass all its movements on, or have holidays and accidents of its own. The
    criterion decides.
    """
    unknown = np.full(stop - fit.end, np.nan)
    raw = np.array(
        [np.r_[_values(fit), unknown], *(np.r_[_values(x), x.path(stop)][:stop] for x in leaders)]
    )
    nothing = np.zeros(len(unknown))
    yield _Form(raw, [False] * len(raw), nothing, 0.0)
    if np.nanmin(raw) > 0:
        yield _Form(np.log(raw), [True] * len(raw), nothing, 0.0)

    # A leader's latest outliers have yet to reach the target. They are the news, and must stay.
    earlier = [lead.source.fit_at(fit.end - lead.lag) for lead in leads]
    fits = [fit, *(each for each in earlier if each)]
    if len(fits) < len(raw):
        return
    rows = []
    for each, values in zip(fits, raw, strict=True):
        later = each.scaled(values[each.end :]) - _effects_ahead(each, stop)
        rows.append(np.r_[each.placed(each.auto.prepared.series), later])
    if np.isfinite(np.array(rows)[1:, fit.end - 1 :]).all():
        effects = fit.auto.prepared.effects
        # An outlier's date was estimated as well as its size.
        count = len(effects.sizes) + len(effects.outliers) - 2 * effects.kinds.count("event")
        penalty = count * np.log(len(fit.auto.prepared.rows))
        yield _Form(np.array(rows), [x.log for x in fits], _effects_ahead(fit, stop), penalty)


def _values(fit: FitAtOrigin) -> Floats:
    """Return a series in its own units, with its gaps and events filled in."""
    prepared = fit.auto.prepared
    return fit.placed(
        prepared.in_units(prepared.series + prepared.effects.total - prepared.effect_of("event"))
    )


def _effects_ahead(fit: FitAtOrigin, stop: int) -> Floats:
    index = fit.auto.index
    return fit.auto.prepared.ahead(dates.extend(index, stop - fit.end)[len(index) :])


def _distribution(
    fit: FitAtOrigin, model: Transfer, form: _Form, leaders: list[FitAtOrigin], stop: int
) -> PredictiveDistribution:
    """Add up the target's own shocks, and those of its leaders that are not yet known."""
    steps = stop - fit.end
    residuals = model.fit.residuals
    unknowns = len(model.terms) + sum(model.fit.orders.counts) + 1
    # Akaike's final prediction error: the residuals are too small, and the estimates are off.
    inflation = (len(residuals) + unknowns) / (len(residuals) - unknowns)
    latest = residuals[-_RECENT:]
    variance = inflation * np.mean(latest**2) * np.cumsum(model.psi_weights(steps) ** 2)
    for row, leader in enumerate(leaders, 1):
        if leader.end < stop:
            last = _values(leader)[-1]
            size = leader.auto.distribution(1).scale[0] * last ** (leader.log - form.logs[row])
            changes = size * leader.auto.combination.psi_weights(stop - leader.end)
            passed = np.cumsum(model.passed_on(row, changes) ** 2)
            variance += np.r_[np.zeros(leader.end), passed][fit.end :]

    z = model.forecast(form.rows, fit.end) + form.ahead
    log = form.logs[0]
    with np.errstate(over="ignore"):
        path = np.exp(z) if log else z
    df = np.full(steps, len(latest))
    own = fit.auto.distribution(1)
    return PredictiveDistribution(path, np.sqrt(variance), df, log, own.y, own.floor)
