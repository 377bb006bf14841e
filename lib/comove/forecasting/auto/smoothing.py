"""Exponential smoothing of a level and a slope, averaged over its settings, and a plain season."""

from itertools import product
from typing import NamedTuple

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled

_LEVEL_GAINS = (0.02, 0.06, 0.12, 0.2, 0.3, 0.42, 0.56, 0.7, 0.85, 1.0)
_SLOPE_GAINS = (0.03, 0.1, 0.25, 0.5, 0.9)
_DAMPINGS = (0.6, 0.8, 0.9, 0.97)
#: Each row is a setting of Holt's damped method: the smoothing parameters alpha and beta, and the
#: damping parameter phi.
LEVEL_ONLY = np.array(list(product(_LEVEL_GAINS, [0.0], [0.0])))
WITH_SLOPE = np.array(list(product(_LEVEL_GAINS, _SLOPE_GAINS, _DAMPINGS)))

# The weight of a year in the seasonal component of the next.
_SEASONAL_DISCOUNT = 0.8


class Smoothed(NamedTuple):
    """The last level and slope under each setting, and the settings' weights."""

    settings: Floats
    weights: Floats
    levels: Floats
    slopes: Floats
    drift: float
    residuals: Floats

    def forecast(self, horizon: int) -> Floats:
        """Return the next values: the level, the drift, and what is left of the slope."""
        of_slope = (self.weights * self.slopes) @ self._damped_steps(horizon)
        return self.weights @ self.levels + self.drift * np.arange(1, horizon + 1) + of_slope

    def psi_weights(self, horizon: int) -> Floats:
        """Return the MA(infinity) weights, from lag 0."""
        level_gains, slope_gains, _ = self.settings.T
        later = level_gains[:, None] * (1 + slope_gains[:, None] * self._damped_steps(horizon - 1))
        return np.r_[1, self.weights @ later]

    def _damped_steps(self, horizon: int) -> Floats:
        """Return ``phi + phi ** 2 + ... + phi ** h``, by setting and step h."""
        dampings = self.settings[:, 2:]
        return np.cumsum(dampings ** np.arange(1, horizon + 1), axis=1)


def smooth(x: Floats, settings: Floats, drift: float) -> Smoothed:
    """Run every setting, and weigh each by its likelihood instead of choosing one."""
    errors, levels, slopes = _filter(x, settings, drift)
    squares = (errors**2).sum(axis=1) + 1e-30
    weights = (squares.min() / squares) ** (errors.shape[1] / 2)
    weights /= weights.sum()
    return Smoothed(settings, weights, levels, slopes, drift, weights @ errors)


def long_run_slope(x: Floats) -> float:
    """Return the slope of a line through the series, but at most twice that of its later half."""
    most = 2 * _slope(x[-max(len(x) // 2, 3) :])
    return float(np.clip(_slope(x), min(most, 0), max(most, 0)))


def season_of(z: Floats, period: int) -> Floats:
    """Return the mean distance from the trend in each season, with near years counting most."""
    if period == 1:
        return np.zeros(len(z))
    years = -(-len(z) // period)
    padding = years * period - len(z)
    distances = np.r_[np.zeros(padding), z - _trend_of(z, period)].reshape(years, period)
    is_seen = np.r_[np.zeros(padding), np.ones(len(z))].reshape(years, period)
    weights = _SEASONAL_DISCOUNT ** np.abs(np.subtract.outer(range(years), range(years)))
    season = (weights @ distances) / (weights @ is_seen)
    season -= season.mean(axis=1, keepdims=True)
    return season.ravel()[padding:]


def _trend_of(z: Floats, period: int) -> Floats:
    """Return the mean of the year around each period, continued to both ends by a line."""
    weights = np.ones(period) if period % 2 else np.r_[0.5, np.ones(period - 1), 0.5]
    middle = np.convolve(z, weights / period, "valid")
    span = max(min(period, len(middle) - 1), 1)
    first_slope = _slope(middle[: span + 1])
    last_slope = _slope(middle[-span - 1 :])
    steps = np.arange(1, len(weights) // 2 + 1)
    return np.r_[middle[0] - first_slope * steps[::-1], middle, middle[-1] + last_slope * steps]


def _slope(x: Floats) -> float:
    time = np.arange(len(x)) - (len(x) - 1) / 2
    return float(time @ x / (time @ time))


@compiled
def _filter(x: Floats, settings: Floats, drift: float) -> tuple[Floats, Floats, Floats]:
    """Return each setting's one-step errors, and its last level and slope."""
    errors = np.empty((len(settings), len(x) - 1))
    levels = np.empty(len(settings))
    slopes = np.empty(len(settings))
    for row in range(len(settings)):
        level_gain, slope_gain, damping = settings[row, 0], settings[row, 1], settings[row, 2]
        # A first run backwards through the series finds the level and the slope to start from.
        level = x[-1]
        slope = 0.0
        for t in range(len(x) - 2, -1, -1):
            error = x[t] - (level - drift + damping * slope)
            level = x[t] - (1 - level_gain) * error
            slope = damping * slope + level_gain * slope_gain * error
        slope = -slope
        for t in range(1, len(x)):
            error = x[t] - (level + drift + damping * slope)
            level = x[t] - (1 - level_gain) * error
            slope = damping * slope + level_gain * slope_gain * error
            errors[row, t - 1] = error
        levels[row] = level
        slopes[row] = slope
    return errors, levels, slopes
