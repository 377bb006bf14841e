"""Revise `Auto`'s forecast of a series by what the other series of its panel have shown."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from comove._base.series import Floats
from comove.forecasting.auto.model import Auto
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.forecasting.panel.innovations import FEWEST_ERRORS, correct, had_common_shock
from comove.forecasting.panel.leaders import Lead, find_leads, follow
from comove.forecasting.panel.series import FitAtOrigin, PanelSeries, fit_at_origins

# Older errors than these have next to no weight.
_LONGEST = 600


@dataclass(eq=False)
class Panel(Auto):
    """`Auto`, helped by any other series that leads. With no such series, it is `Auto`.

    Every fit puts each series to the test of `comove.lead_test`, at 1%. One that has leaders is
    regressed on its own past and on up to three of them, with ARIMA errors. Schwarz's criterion
    chooses the lags and the errors' model. A leader is used only if that takes 5% or more off the
    errors of `Auto`, which continues the leader beyond its last value.

    In `comove.forecast`, where series may end at different dates, it also uses the values that
    some have and others lack, as `comove.nowcast` does.

    Parameters
    ----------
    country, period : optional
        As in `Auto`.
    events, regressors, adjusted : optional
        As in `comove.forecast`.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> import comove as cm
    >>> orders, noise = np.random.default_rng(1).normal(size=(2, 120))
    >>> frame = pd.DataFrame({"Orders": orders.cumsum()})
    >>> frame["Output"] = frame["Orders"].shift(2) + 0.1 * noise
    >>> ahead = cm.forecasting.Panel(period=1).fit(frame[2:]).forecast(2)
    >>> np.allclose(ahead["Output"], frame["Orders"][-2:], atol=0.1)
    True
    """

    def _paths(self, horizon: int) -> Sequence[Floats]:
        paths = list(super()._paths(horizon))
        if len(paths) == 1:
            return paths
        data = self._data
        sources = []
        for name, y, fit in zip(data.columns, data.series, self._fits, strict=True):
            source = PanelSeries(name, y, data.index, fit.prepared.spec, start=0)
            source.keep(source.end, fit)
            sources.append(source)
        revised = revise(sources, dict.fromkeys(sources, horizon), n_jobs=1)
        for column, source in enumerate(sources):
            if source in revised and revised[source].leads:
                paths[column] = revised[source].distribution().path[-horizon:]
        return paths


@dataclass(eq=False)
class Revision:
    """One series' forecasts from position `origin` on, and all that has moved them.

    `moves` is keyed by a series and the kind of its news. It and the two variances are on the
    scale of `start`, the distribution from the series' own past and its leaders.
    """

    origin: int
    start: PredictiveDistribution
    errors: Floats
    psi_weights: Floats
    leads: list[Lead] = field(default_factory=list)
    led_paths: list[Floats] = field(default_factory=list)
    moves: dict[tuple[PanelSeries, str], Floats] = field(default_factory=dict)
    explained: Floats | float = 0.0  # in variances of a one-step error
    excess_variance: Floats | float = 0.0
    has_earlier_series: bool = False

    @property
    def stop(self) -> int:
        """The position after the last forecast."""
        return self.origin + len(self.psi_weights)

    def distribution(self) -> PredictiveDistribution:
        """Return the predictive distribution after all the moves."""
        if not self.moves:
            return self.start
        left = 1 - self.explained / np.cumsum(self.psi_weights**2)
        scale = np.sqrt(left * self.start.scale**2 + self.excess_variance)
        path = self.start.moved(np.sum(list(self.moves.values()), axis=0))
        return replace(self.start, path=path, scale=scale)

    def effects(self, alone: Floats) -> dict[tuple[PanelSeries, str], Floats]:
        """Split the last forecasts' distance from `alone` among its causes, in the data's units."""
        last = slice(-len(alone), None)
        stages = np.diff([alone, *(path[last] for path in self.led_paths)], axis=0)
        effects = {(lead.source, "lead"): x for lead, x in zip(self.leads, stages, strict=True)}
        if self.moves:
            total = np.sum(list(self.moves.values()), axis=0)
            change = self.distribution().path - self.start.path
            per_unit = np.divide(change, total, out=np.zeros(len(total)), where=total != 0)
            effects |= {key: (per_unit * move)[last] for key, move in self.moves.items()}
        return effects


def revise(
    sources: list[PanelSeries], horizons: Mapping[PanelSeries, int], n_jobs: int | None
) -> dict[PanelSeries, Revision]:
    """Revise the forecasts of some series, each to so many periods after its last value.

    A series with too few past errors is not in the result.
    """
    origins = {source: source.cut(source.end) for source in horizons}
    fit_at_origins(sources, set(origins.values()), n_jobs)
    revised: dict[PanelSeries, Revision] = {}
    for origin in sorted(set(origins.values())):
        fits = {each: fit for each in sources if (fit := each.fit_at(origin))}
        errors = {each: _padded(fit.errors, origin) for each, fit in fits.items()}
        errors = {each: own for each, own in errors.items() if _are_enough(own)}
        group = {
            each: _from_leaders_or_past(each, fits[each], errors, each.end + horizon)
            for each, horizon in horizons.items()
            if origins[each] == origin and each in errors
        }
        early = {each: each.innovations(fits[each]) for each in errors if each.end > origin}
        for position in range(origin, max(map(len, early.values()), default=0)):
            late = {each: r for each, r in group.items() if each.end <= position < r.stop}
            known = {each: x[position] for each, x in early.items() if position < len(x)}
            known = {each: surprise for each, surprise in known.items() if np.isfinite(surprise)}
            if late and known:
                _apply_innovations(position, known, fits, late)
        revised |= group
    return revised


def _padded(errors: Floats, origin: int) -> Floats:
    return np.r_[errors, np.full(origin - len(errors), np.nan)]


def _are_enough(errors: Floats) -> bool:
    latest = errors[-_LONGEST:]
    return bool(np.count_nonzero(np.nan_to_num(latest)) >= FEWEST_ERRORS)


def _from_leaders_or_past(
    source: PanelSeries, fit: FitAtOrigin, errors: dict[PanelSeries, Floats], stop: int
) -> Revision:
    """Forecast a series from its leaders if it has any, and otherwise from its own past."""
    others = {each: own for each, own in errors.items() if each is not source}
    leads = find_leads(errors[source], others, fit.auto.prepared.spec.period)
    if led := follow(fit, leads, stop):
        return Revision(
            fit.end, led.distribution, led.errors, led.psi_weights, led.leads, led.paths
        )
    steps = stop - fit.end
    psi_weights = fit.auto.combination.psi_weights(steps)
    return Revision(fit.end, fit.auto.distribution(steps), errors[source], psi_weights)


def _apply_innovations(
    position: int,
    surprises: dict[PanelSeries, float],
    fits: dict[PanelSeries, FitAtOrigin],
    late: dict[PanelSeries, Revision],
) -> None:
    """Move the late series' forecasts from `position` on, by the early ones' surprises there."""
    first = next(iter(surprises))
    origin = next(iter(late.values())).origin
    step = position - origin
    early = np.column_stack([_padded(fits[each].errors, origin) for each in surprises])[-_LONGEST:]
    own = np.column_stack([each.errors for each in late.values()])[-_LONGEST:]
    # After a common shock, each series' model has classified its outlier in its own way. Their
    # innovations are comparable only with the outliers' responses put back.
    follows_common_shock = had_common_shock(np.hstack([early, own]))
    responses = {
        each: fits[each].outlier_response(position) * follows_common_shock
        for each in [*surprises, *late]
    }
    news = np.array([surprise + responses[each] for each, surprise in surprises.items()])
    found = correct(early, own, news, fits[first].auto.prepared.spec.period, step + 1)

    # An event moves its own period, and nothing is learnt from it for later ones.
    is_event = first.is_event[position - first.start]
    for column, (source, revision) in enumerate(late.items()):
        revision.has_earlier_series = True
        if not found.is_related[column]:
            continue
        steps = len(revision.psi_weights)
        lasting = np.arange(steps) == 0 if is_event else revision.psi_weights
        impulse = np.r_[np.zeros(step), lasting][:steps]
        sizes = dict(zip(surprises, found.effects[:, column], strict=True))
        moves = {(each, "same period"): size for each, size in sizes.items()}
        carried = found.carried[column] - (0 if revision.leads else responses[source])
        if carried and not is_event:
            moves[source, "last period"] = carried
        for key, size in moves.items():
            revision.moves[key] = revision.moves.get(key, 0.0) + size * impulse
        revision.explained += (1 - found.unexplained[column]) * impulse**2
        revision.excess_variance += found.excess_variance[column] * impulse**2
