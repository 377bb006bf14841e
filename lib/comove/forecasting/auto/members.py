"""The models whose forecasts `Auto` averages, each fitted to one prepared series."""

from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from comove._arima import Orders, airline, fit_arima
from comove._base.errors import FitError, InputError
from comove._base.series import Floats
from comove.forecasting.auto import smoothing
from comove.forecasting.intervals.bounds import keeping_sign
from comove.forecasting.models.ssa_ensemble import (
    Eigenvectors,
    decompose,
    default_windows,
    median_path,
)
from comove.preparation import seasonal_length

# The fewest observations for an ARIMA model of a series with no season, and for a slope.
_FEWEST_FOR_ARIMA, _FEWEST_FOR_SLOPE = 15, 5


class Linear(Protocol):
    """A fitted model whose errors at every step follow from its one-step errors."""

    @property
    def residuals(self) -> Floats: ...

    def forecast(self, horizon: int) -> Floats: ...

    def psi_weights(self, horizon: int) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Member:
    """A model of a series z less its `season`."""

    model: Linear
    season: Floats
    period: int
    residual_inflation: float = field(default=1.0, kw_only=True)  # out of sample over in

    def path(self, horizon: int) -> Floats:
        """Return forecasts of z."""
        return self.model.forecast(horizon) + self._next_seasons(horizon)

    def errors(self, steps: int) -> Floats:
        """Return the errors in z by period and step, with the coefficients of the whole sample.

        The error of a forecast h steps ahead is ``sum(psi[k] e[t + h - k])`` over k < h.
        """
        shocks = self.residual_inflation * self.model.residuals
        psi_weights = self.model.psi_weights(steps)
        errors = np.full((len(self.season), steps), np.nan)
        total = np.zeros(len(shocks) + 1)
        for step in range(min(steps, len(shocks))):
            total = total[1:] + psi_weights[step] * shocks[: len(shocks) - step]
            errors[-len(total) :, step] = total
        return errors

    def _next_seasons(self, horizon: int) -> Floats:
        return np.resize(self.season[-self.period :], horizon)


@dataclass(frozen=True, eq=False)
class RatioMember(Member):
    """A model of x, a positive series in its own units over its season.

    The season is in logarithms, and z is if `log`. Unlike a model of logarithms, it continues a
    trend as a line and not as an exponential.
    """

    x: Floats
    log: bool

    def path(self, horizon: int) -> Floats:
        """Return forecasts of z."""
        path = keeping_sign(self.model.forecast(horizon), self.x, 0.5)
        path = path * np.exp(self._next_seasons(horizon))
        return np.log(path) if self.log else path

    def errors(self, steps: int) -> Floats:
        """Return the errors in z by period and step."""
        errors = super().errors(steps)
        if not self.log:
            return errors * np.exp(self.season)[:, None]
        # An error over the mean of the outcome and the forecast is nearly that of the logarithms.
        outcomes = self.x[:, None]
        return errors / np.maximum(outcomes - errors / 2, outcomes / 2)


def linear_members(z: Floats, period: int, log: bool, is_intermittent: bool) -> dict[str, Member]:
    """Fit the models that the sample is long enough for."""
    if is_intermittent:
        level = smoothing.smooth(z, smoothing.LEVEL_ONLY, 0.0)
        return {"smoothed level": Member(level, np.zeros(len(z)), 1)}
    season = smoothing.season_of(z, period)
    is_rough = period > 1 and len(z) < seasonal_length(period)
    members = _smoothing(z, season, period, log, with_drift=period == 1 or is_rough)
    if len(z) >= _FEWEST_FOR_ARIMA:
        members |= _arima(z, season, period, [Orders((1, 1, 1))])
    if period > 1 and not is_rough:
        members |= _arima(z, np.zeros(len(z)), period, _seasonal_orders(period))
    if not is_rough:
        return members
    # A season that is the mean of so few years takes in much of their noise, and then repeats it.
    years = len(z) / period
    residual_inflation = np.sqrt((years + 1) / (years - 1))
    return {
        name: replace(member, residual_inflation=residual_inflation)
        for name, member in members.items()
    }


def _smoothing(
    z: Floats, season: Floats, period: int, log: bool, with_drift: bool
) -> dict[str, Member]:
    """Fit the models that smooth a level, each with its share of the long-run slope as a drift."""
    plain = z - season
    has_ratios = log or (period > 1 and z.min() > 0)
    ratios = season if log or not has_ratios else smoothing.season_of(np.log(z), period)
    x = (np.exp(z) if log else z) / np.exp(ratios) if has_ratios else plain

    def fitted(settings: Floats, share: float) -> Member:
        model = smoothing.smooth(x, settings, share * smoothing.long_run_slope(x))
        if has_ratios:
            return RatioMember(model, ratios, period, x, log)
        return Member(model, season, period)

    members = {"Theta": fitted(smoothing.LEVEL_ONLY, 0.5)}
    if with_drift:
        members["drift"] = fitted(smoothing.LEVEL_ONLY, 1.0)
    if len(z) >= _FEWEST_FOR_SLOPE:
        members["damped trend"] = fitted(smoothing.WITH_SLOPE, 0.5)
    if len(z) >= _FEWEST_FOR_SLOPE and has_ratios:
        model = smoothing.smooth(plain, smoothing.WITH_SLOPE, 0.5 * smoothing.long_run_slope(plain))
        name = "damped growth" if log else "damped trend with an added season"
        members[name] = Member(model, season, period)
    return members


def _arima(z: Floats, season: Floats, period: int, wanted: list[Orders]) -> dict[str, Member]:
    members = {}
    for orders in wanted:
        try:
            members[f"ARIMA{orders}"] = Member(fit_arima(z - season, orders), season, period)
        except (FitError, InputError):
            continue  # The summary lists the members that are left.
    return members


def ssa_member(z: Floats, period: int) -> Eigenvectors | None:
    """Return the SSA ensemble, if there is a season and most of its ranks can hold it."""
    windows = default_windows(len(z), period)
    if period == 1 or not windows or np.mean(windows) <= 2 * period - 1:
        return None
    eigenvectors = decompose(z, windows)
    try:
        median_path(eigenvectors, 1)
    except FitError:
        return None
    return eigenvectors


def _seasonal_orders(period: int) -> list[Orders]:
    season = (0, 1, 1)
    cycle = Orders((3, 0, 0), season, period, constant=True)
    return [airline(period), cycle, Orders((1, 0, 1), season, period)]
