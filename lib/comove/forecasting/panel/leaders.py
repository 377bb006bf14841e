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
from comove.forecasting.intervals.distribution import Band
from comove.forecasting.panel.innovations import correlate, standardise
from comove.forecasting.panel.series import Source, View
from comove.forecasting.panel.transfer import Transfer, best_transfer, reach

# The chance that a series with no leader is given one, and the placebos that measure it.
_ALPHA, _PLACEBOS = 0.01, 1999
# The placebos are drawn only if a plain correlation is this strong, and passes at this level by
# Bonferroni's bound. A weaker one takes under 5% off the error.
_WEAKEST, _SCREEN = 0.3, 0.1
# One model is riskier than Auto's mean of many, so its errors must be at most this share of those.
_CLEARLY = 0.95
_MOST_LEADERS = 3
# The limits rest on so many of the latest errors.
_RECENT = 60


class Lead(NamedTuple):
    """A series that leads, with its clearest lag."""

    source: Source
    lag: int
    pvalue: float


class Led(NamedTuple):
    """A series' forecasts from its leaders, with their one-step errors and responses to them.

    `paths` holds the forecasts from the first of the `leads`, from the first two, and so on.
    """

    leads: list[Lead]
    paths: list[Floats]
    band: Band
    errors: Floats
    responses: Floats


class _Version(NamedTuple):
    """The target and the leaders in one form: as they are, in logarithms, or prepared."""

    rows: Floats
    logs: list[bool]
    ahead: Floats  # what the target's forecasts lack
    charge: float  # on the criterion, for the effects that were estimated beforehand


def find_leads(own: Floats, others: dict[Source, Floats], cycle: int) -> list[Lead]:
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
    test = stats.compare_shocks(z[:, 0], list(z[:, 1:].T), names, depth, _ALPHA, _PLACEBOS, rng)
    rows = test.table[test.table["leads"]]
    leads = [
        Lead(usable[number], int(lag), float(pvalue))
        for number, lag, pvalue in zip(rows.index, rows["lag"], rows["pvalue"], strict=True)
    ]
    # A series that stopped too long ago has nothing left to tell.
    return [lead for lead in leads if lead.source.end + lead.lag > len(own)][:_MOST_LEADERS]


def follow(view: View, leads: list[Lead], stop: int) -> Led | None:
    """Add each leader in turn, if it improves the model. Return None if none does."""
    best = None
    for lead in leads:
        best = _with_one_more(view, best, lead, stop) or best
    return best


def _with_one_more(view: View, before: Led | None, lead: Lead, stop: int) -> Led | None:
    leads = [*(before.leads if before else []), lead]
    lags = [each.lag for each in leads]
    views = [each.source.view(each.source.end) for each in leads]
    leaders = [each for each in views if each]
    if len(leaders) < len(leads):
        return None
    period = max(each.outlook.prepared.period for each in [view, *leaders])

    found = []
    versions = list(_versions(view, leads, leaders, stop))
    first = max(np.isnan(version.rows[:, : view.end]).sum(axis=1).max() for version in versions)
    span = range(first + reach(lags), view.end)
    for version in versions:
        if model := best_transfer(version.rows, span, lags, period):
            # The Jacobian makes a likelihood of logarithms one of the values themselves.
            scored = version.rows[0, view.end - len(model.fit.residuals) : view.end]
            jacobian = 2 * scored.sum() if version.logs[0] else 0
            found.append((model.criterion + version.charge + jacobian, model, version))
    if not found:
        return None
    _, model, version = min(found, key=lambda each: each[0])
    without = best_transfer(version.rows, span, lags[:-1], period)
    # The lag was the best of many, and must pay for that search.
    price = 2 * np.log(stats.default_lags(period))
    if without and model.criterion + price > without.criterion:
        return None
    if not _beats_auto(view, model.fit.residuals, version.logs[0]):
        return None

    band = _band(view, model, version, leaders, stop)
    if not np.isfinite(band.path).all() or explodes(band.y, band.path):
        return None
    band = replace(band, path=keeping_sign(band.path, band.y, band.floor))
    errors = np.r_[np.full(view.end - len(model.fit.residuals), np.nan), model.fit.residuals]
    errors[np.isnan(view.errors)] = np.nan
    paths = [*(before.paths if before else []), band.path]
    return Led(leads, paths, band, errors, model.responses(stop - view.end))


def _beats_auto(view: View, residuals: Floats, log: bool) -> bool:
    """Compare mean absolute errors in the same periods, and in the data's units."""
    values = _values(view)[-len(residuals) :]
    own = view.placed(view.outlook.combination.errors(1)[:, 0])[-len(residuals) :]
    sizes = np.abs([residuals * values**log, own * values**view.log])
    led, alone = sizes[:, np.isfinite(own)].mean(axis=1)
    return bool(led <= _CLEARLY * alone)


def _versions(view: View, leads: list[Lead], leaders: list[View], stop: int) -> Iterator[_Version]:
    """Yield the series as they are, their logarithms, and the series less calendar and outliers.

    A leader may pass all its movements on, or have holidays and accidents of its own. The
    criterion decides.
    """
    unknown = np.full(stop - view.end, np.nan)
    raw = np.array(
        [np.r_[_values(view), unknown], *(np.r_[_values(x), x.path(stop)][:stop] for x in leaders)]
    )
    nothing = np.zeros(len(unknown))
    yield _Version(raw, [False] * len(raw), nothing, 0.0)
    if np.nanmin(raw) > 0:
        yield _Version(np.log(raw), [True] * len(raw), nothing, 0.0)

    # A leader's latest outliers have yet to reach the target. They are the news, and must stay.
    earlier = [lead.source.view(view.end - lead.lag) for lead in leads]
    views = [view, *(each for each in earlier if each)]
    if len(views) < len(raw):
        return
    rows = []
    for each, values in zip(views, raw, strict=True):
        later = each.scaled(values[each.end :]) - _effects_ahead(each, stop)
        rows.append(np.r_[each.placed(each.outlook.prepared.series), later])
    if np.isfinite(np.array(rows)[1:, view.end - 1 :]).all():
        effects = view.outlook.prepared.effects
        # An outlier's date was estimated as well as its size.
        count = len(effects.sizes) + len(effects.outliers) - 2 * effects.kinds.count("event")
        charge = count * np.log(len(view.outlook.rows))
        yield _Version(np.array(rows), [x.log for x in views], _effects_ahead(view, stop), charge)


def _values(view: View) -> Floats:
    """Return a series in its own units, with guesses in the place of its events."""
    prepared = view.outlook.prepared
    return view.placed(prepared.in_units(prepared.series + prepared.effects.total))


def _effects_ahead(view: View, stop: int) -> Floats:
    index = view.outlook.index
    return view.outlook.prepared.ahead(dates.extend(index, stop - view.end)[len(index) :])


def _band(view: View, model: Transfer, version: _Version, leaders: list[View], stop: int) -> Band:
    """Add up the target's own shocks, and those of its leaders that are not yet known."""
    steps = stop - view.end
    residuals = model.fit.residuals
    unknowns = len(model.terms) + sum(model.fit.orders.counts) + 1
    # Akaike's final prediction error: the residuals are too small, and the estimates are off.
    inflation = (len(residuals) + unknowns) / (len(residuals) - unknowns)
    latest = residuals[-_RECENT:]
    variance = inflation * np.mean(latest**2) * np.cumsum(model.responses(steps) ** 2)
    for row, leader in enumerate(leaders, 1):
        if leader.end < stop:
            last = _values(leader)[-1]
            size = leader.outlook.band(1).scale[0] * last ** (leader.log - version.logs[row])
            changes = size * leader.outlook.combination.responses(stop - leader.end)
            passed = np.cumsum(model.passed_on(row, changes) ** 2)
            variance += np.r_[np.zeros(leader.end), passed][view.end :]

    z = model.forecast(version.rows, view.end) + version.ahead
    log = version.logs[0]
    with np.errstate(over="ignore"):
        path = np.exp(z) if log else z
    freedom = np.full(steps, len(latest))
    own = view.outlook.band(1)
    return Band(path, np.sqrt(variance), freedom, log, own.y, own.floor)
