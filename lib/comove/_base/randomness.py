"""Read a ``random_state`` argument, and resample in blocks."""

import math
from typing import TypeAlias

import numpy as np

from comove._base.arguments import whole_number

RandomState: TypeAlias = int | np.random.Generator | np.random.RandomState | None


def generator(random_state: RandomState) -> np.random.Generator:
    """Return a generator: the one given, one from a seed, or a fresh one for None."""
    if isinstance(random_state, np.random.RandomState):
        return np.random.default_rng(random_state.randint(2**31, size=4))
    if random_state is None or isinstance(random_state, np.random.Generator):
        return np.random.default_rng(random_state)
    why = "or a NumPy Generator, or None"
    return np.random.default_rng(whole_number("random_state", random_state, 0, why=why))


def block_positions(length: int, count: int, block: int, rng: np.random.Generator) -> np.ndarray:
    """Draw `count` positions below `length` by the circular block bootstrap."""
    firsts = rng.integers(length, size=math.ceil(count / block))
    runs = firsts[:, None] + np.arange(block)
    return runs.ravel()[:count] % length
