"""What every simulated component offers."""

from abc import ABC, abstractmethod

import numpy as np

from comove._base.arguments import whole_number
from comove._base.randomness import RandomState, generator
from comove._base.series import Floats
from comove._compute.sizes import check_size


class Component(ABC):
    """A random process. A stationary one starts from its own distribution, any other at zero."""

    def sample(self, length: int, random_state: RandomState = None) -> Floats:
        """Draw one path.

        Parameters
        ----------
        length : int
            The number of periods.
        random_state : int or Generator, optional

        Returns
        -------
        ndarray, shape (length,)
        """
        length = whole_number("length", length, 1)
        check_size(f"A path of {length:,} periods", "lower length", numbers=8 * length)
        return self._draw(length, generator(random_state))

    @abstractmethod
    def _draw(self, length: int, rng: np.random.Generator) -> Floats: ...


def shocks(rng: np.random.Generator, variance: float, length: int) -> Floats:
    """Return Gaussian white noise."""
    return rng.normal(0, np.sqrt(variance), length)
