"""Cycles and seasonal components. All their shocks are Gaussian."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from comove._base.arguments import real_number, whole_number
from comove._base.series import Floats
from comove.simulate._component import Component, shocks


@dataclass(frozen=True)
class StochasticCycle(Component):
    """Harvey's cycle: a point in the plane that rotates, shrinks and is shocked in each period.

    Its autocorrelation at lag k is ``damping ** k * cos(2 pi k / period)``.

    Parameters
    ----------
    period : float
        The length of a cycle, at least 2.
    damping : float
        From 0 to 1. At 1 the cycle is not stationary.
    variance : float
        Of the shock to each coordinate.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equation (4).
    """

    period: float
    damping: float
    variance: float = 1.0

    def __post_init__(self) -> None:
        real_number("period", self.period, 2)
        real_number("damping", self.damping, 0, 1)
        real_number("variance", self.variance, 0)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        disturbances = shocks(rng, self.variance, length) + 1j * shocks(rng, self.variance, length)
        if self.damping < 1:
            disturbances[0] /= np.sqrt(1 - self.damping**2)
        return lfilter(
            [1], [1, -self.damping * np.exp(-2j * np.pi / self.period)], disturbances
        ).real


@dataclass(frozen=True)
class TrigonometricSeason(Component):
    """Harvey's seasonal component: the sum of an undamped `StochasticCycle` at each harmonic.

    Parameters
    ----------
    period : int
        Periods in a year.
    variance : float
        Of the shocks to each harmonic.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equation (5).
    """

    period: int
    variance: float = 1.0

    def __post_init__(self) -> None:
        whole_number("period", self.period, 2)
        real_number("variance", self.variance, 0)

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        periods = self.period / np.arange(1, self.period // 2 + 1)
        return np.sum(
            [StochasticCycle(p, 1, self.variance).sample(length, rng) for p in periods], 0
        )


@dataclass(frozen=True)
class DynamicHarmonic(Component):
    """``a[t] cos(w t) + b[t] sin(w t)``, with ``w = 2 pi / period`` and random walks a and b.

    Parameters
    ----------
    period : float
        At least 2.
    cosine_variance, sine_variance : float
        Of the shocks to a and to b.
    harmonics : int
        Add independent terms at frequencies 2 w, 3 w, ... up to this multiple.

    References
    ----------
    García-Ferrer, González-Prieto and Peña (2011), "Exploring ICA for time series decomposition",
    Universidad Carlos III de Madrid, Working Paper 11-16, equations (6), (8) and (9).
    """

    period: float
    cosine_variance: float = 1.0
    sine_variance: float = 1.0
    harmonics: int = 1

    def __post_init__(self) -> None:
        period = real_number("period", self.period, 2)
        real_number("cosine_variance", self.cosine_variance, 0)
        real_number("sine_variance", self.sine_variance, 0)
        whole_number("harmonics", self.harmonics, 1, int(period // 2), "half the period")

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        angles = 2 * np.pi * np.arange(1, length + 1) / self.period
        path = np.zeros(length)
        for j in range(1, self.harmonics + 1):
            path += shocks(rng, self.cosine_variance, length).cumsum() * np.cos(j * angles)
            path += shocks(rng, self.sine_variance, length).cumsum() * np.sin(j * angles)
        return path
