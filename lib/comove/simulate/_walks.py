"""Trends and other random walks. All their shocks are Gaussian."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from comove._base.arguments import real_number, whole_number
from comove._base.series import Floats
from comove.simulate._component import Component, shocks


@dataclass(frozen=True)
class RandomWalk(Component):
    """``y[t] = y[t - 1] + shock``, with shocks of this ``variance``."""

    variance: float = 1.0

    def __post_init__(self) -> None:
        real_number("variance", self.variance, 0)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        return shocks(rng, self.variance, length).cumsum()


@dataclass(frozen=True)
class IntegratedRandomWalk(Component):
    """``y[t] = y[t - 1] + slope[t - 1]``, where the slope is a random walk of this ``variance``."""

    variance: float = 1.0

    def __post_init__(self) -> None:
        real_number("variance", self.variance, 0)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        return _integrate_slope(rng, self.variance, 1.0, length)


@dataclass(frozen=True)
class SmoothedRandomWalk(Component):
    """``y[t] = alpha y[t - 1] + slope[t - 1]``, where the slope is a random walk.

    Parameters
    ----------
    variance : float
        Of the slope's shocks.
    alpha : float, optional
        From 0 to 1. By default each path draws its own, uniformly.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equation (7).
    """

    variance: float = 1.0
    alpha: float | None = None

    def __post_init__(self) -> None:
        real_number("variance", self.variance, 0)
        if self.alpha is not None:
            real_number("alpha", self.alpha, 0, 1)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        alpha = rng.random() if self.alpha is None else self.alpha
        return _integrate_slope(rng, self.variance, alpha, length)


@dataclass(frozen=True)
class LocalLinearTrend(Component):
    """``y[t] = y[t - 1] + slope[t - 1] + shock``, where the slope is a random walk.

    Parameters
    ----------
    level_variance, slope_variance : float
        Of the shocks to each.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equation (3).
    """

    level_variance: float
    slope_variance: float

    def __post_init__(self) -> None:
        real_number("level_variance", self.level_variance, 0)
        real_number("slope_variance", self.slope_variance, 0)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        level = shocks(rng, self.level_variance, length).cumsum()
        return level + _integrate_slope(rng, self.slope_variance, 1.0, length)


@dataclass(frozen=True)
class SeasonalRandomWalk(Component):
    """``y[t] = y[t - period] + shock``, with shocks of this ``variance``."""

    period: int
    variance: float = 1.0

    def __post_init__(self) -> None:
        whole_number("period", self.period, 1)
        real_number("variance", self.variance, 0)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        years = math.ceil(length / self.period)
        steps = shocks(rng, self.variance, years * self.period)
        return steps.reshape(-1, self.period).cumsum(axis=0).ravel()[:length]


def _integrate_slope(
    rng: np.random.Generator, variance: float, alpha: float, length: int
) -> Floats:
    """Return ``y[t] = alpha y[t - 1] + slope[t - 1]``, where the slope is a random walk."""
    return lfilter([0, 1], [1, -alpha], shocks(rng, variance, length).cumsum())
