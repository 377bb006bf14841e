"""White noise of several distributions, and stationary autoregressions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter

from comove._base.arguments import one_of, real_number
from comove._base.errors import InputError
from comove._base.series import Floats, check_values
from comove.simulate._component import Component

# The burn-in of an autoregression lasts until its starting value has this weight.
_START_WEIGHT = 1e-8
_LARGEST_ROOT = 0.9999


@dataclass(frozen=True)
class Noise(Component):
    """Independent draws.

    Parameters
    ----------
    distribution : {"normal", "t", "uniform"}
        Standard normal, Student's t, or uniform on (0, 1).
    df : float, optional
        The degrees of freedom, for "t" only.
    """

    distribution: str = "normal"
    df: float | None = None

    def __post_init__(self) -> None:
        if one_of("distribution", self.distribution, ("normal", "t", "uniform")) == "t":
            real_number("df", self.df, 1)
        elif self.df is not None:
            raise InputError('df belongs to the distribution "t": choose that, or leave df out.')

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        if self.df is not None:
            return rng.standard_t(self.df, length)
        return rng.random(length) if self.distribution == "uniform" else rng.normal(size=length)


@dataclass(frozen=True)
class AR(Component):
    """A stationary autoregression, ``y[t] = sum_k coefficients[k - 1] y[t - k] + noise[t]``.

    Parameters
    ----------
    coefficients : list of float
        Lag 1 first.
    noise : Noise
        The innovations; by default standard normal.
    """

    coefficients: Sequence[float]
    noise: Noise = field(default_factory=Noise)

    def __post_init__(self) -> None:
        values = check_values(np.atleast_1d(self.coefficients), "coefficients")
        object.__setattr__(self, "coefficients", tuple(values.tolist()))
        if not isinstance(self.noise, Noise):
            raise InputError(f'noise is {self.noise!r}: pass a Noise, such as Noise("t", df=5).')
        if self._largest_root() > _LARGEST_ROOT:
            raise InputError(
                f"The coefficients {self.coefficients} are not stationary, or too nearly so: "
                "shrink them, or use RandomWalk."
            )

    def _polynomial(self) -> Floats:
        return np.append(1.0, np.negative(self.coefficients))

    def _largest_root(self) -> float:
        return float(np.abs(np.roots(self._polynomial())).max())

    def _draw(self, length: int, rng: np.random.Generator) -> Floats:
        burn_in = np.log(_START_WEIGHT) / np.log(max(self._largest_root(), 0.5))
        innovations = self.noise.sample(length + int(burn_in) + len(self.coefficients), rng)
        return lfilter([1], self._polynomial(), innovations)[-length:]
