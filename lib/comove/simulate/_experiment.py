"""Known sources and a mixing matrix: the ground truth for judging a separator."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.randomness import RandomState, generator
from comove._base.series import Data, Floats, check_table, check_values
from comove.simulate._component import Component


@dataclass(frozen=True, eq=False)
class Experiment:
    """Independent components, mixed as ``series = sources @ mixing.T``.

    Use `dataclasses.replace` to vary one setting of an experiment.

    Parameters
    ----------
    components : dict of str to Component
        Any object with a method ``sample(length, random_state)`` will do.
    mixing : array, shape (M, r)
        One column per component, of full column rank.
    standardise : bool
        Give each drawn source mean 0 and variance 1 before mixing.
    noise : float
        Add Gaussian noise to each series, with this many times its standard deviation.
    burn_in : int
        Run the components for this many periods before the sample begins.

    Examples
    --------
    >>> from comove.simulate import AR, Experiment, RandomWalk
    >>> parts = {"trend": RandomWalk(), "cycle": AR([1.5, -0.7])}
    >>> sources, series = Experiment(parts, [[1, 1], [1, -1], [2, 1]]).sample(100, random_state=0)
    >>> sources.shape, series.shape
    ((100, 2), (100, 3))
    """

    components: Mapping[str, Component]
    mixing: Data
    _: KW_ONLY
    standardise: bool = True
    noise: float = 0.0
    burn_in: int = 0

    def __post_init__(self) -> None:
        parts = self.components
        if not (isinstance(parts, Mapping) and all(hasattr(p, "sample") for p in parts.values())):
            raise InputError('components must be a dict such as {"trend": RandomWalk()}.')
        mixing = np.column_stack(check_table(self.mixing, in_time=False).series)
        if not mixing.shape[1] == np.linalg.matrix_rank(mixing) == len(parts):
            raise InputError(
                f"mixing has shape {mixing.shape} and rank {np.linalg.matrix_rank(mixing)}: give "
                f"it {len(parts)} independent columns, one for each component."
            )
        real_number("noise", self.noise, 0)
        whole_number("burn_in", self.burn_in, 0)
        mixing.flags.writeable = False
        object.__setattr__(self, "mixing", mixing)
        object.__setattr__(self, "components", dict(parts))

    def sample(
        self, length: int, random_state: RandomState = None
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Draw the sources, and mix them.

        Parameters
        ----------
        length : int
            The number of periods.
        random_state : int or Generator, optional
            Each component gets a stream of its own, so changing one leaves the others as they were.

        Returns
        -------
        sources : DataFrame, shape (length, r)
        series : DataFrame, shape (length, M)
            With columns x1, x2, ...
        """
        length = whole_number("length", length, 2)
        noise_rng, *streams = generator(random_state).spawn(len(self.components) + 1)
        named_streams = zip(self.components, streams, strict=True)
        sources = np.column_stack([self._path(name, length, rng) for name, rng in named_streams])
        series = sources @ self.mixing.T
        if self.noise:
            series += self.noise * series.std(axis=0) * noise_rng.normal(size=series.shape)
        names = tuple(f"x{m + 1}" for m in range(series.shape[1]))
        source_frame = pd.DataFrame(sources, columns=_index(tuple(self.components)).copy())
        return source_frame, pd.DataFrame(series, columns=_index(names).copy())

    def _path(self, name: str, length: int, rng: np.random.Generator) -> Floats:
        wanted = length + self.burn_in
        path = check_values(self.components[name].sample(wanted, rng), f"Component {name!r}")
        if len(path) != wanted:
            raise InputError(f"Component {name!r} gave {len(path)} values: make it give {wanted}.")
        path = path[-length:]
        if np.ptp(path) == 0:
            raise InputError(f"Component {name!r} is constant: give it a positive variance.")
        return (path - path.mean()) / path.std() if self.standardise else path


@lru_cache
def _index(names: tuple[str, ...]) -> pd.Index:
    """Cache the column index, which takes longer to make than a sample does."""
    return pd.Index(list(names))
