"""The SSA and MSSA estimators: decompose once, then reconstruct or forecast by groups."""

from collections.abc import Iterable, Sequence
from typing import Self

import pandas as pd

from comove._base.arguments import one_of
from comove._base.randomness import RandomState
from comove._base.series import Data, check_many, check_one
from comove.ssa import variants
from comove.ssa.separation import Separable
from comove.ssa.spectrum import Group


class SSA(Separable):
    """Singular spectrum analysis of one series.

    Parameters
    ----------
    window : int
        The window length L, from 2 to N - 1. L and N - L + 1 give the same reconstructions.
    n_components : int, optional
        Keep only this many leading components. For a long window the others are never computed.
    kind : {"basic", "toeplitz", "centred", "double-centred"}
        ``"toeplitz"`` takes eigenvectors of the autocovariances, which suits only a stationary
        series with a mean of zero. ``"centred"`` makes the mean window component 0, and
        decomposes the rest. ``"double-centred"`` also makes each window's mean component 1, so
        that the two hold a straight line exactly. These three always form the whole matrix.

    Attributes
    ----------
    singular_values_ : ndarray, shape (d,)
        In decreasing order, after those of any centring. For basic SSA, d is min(L, N - L + 1)
        or `n_components`.
    eigenvectors_ : ndarray, shape (L, d)
        The left singular vectors. The entry of largest size in each is positive.
    shares_ : ndarray, shape (d,)
        Each component's share of the trajectory matrix's sum of squares.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "The four steps".

    Golyandina, Korobeynikov, Shlemov and Usevich (2015), "Multivariate and 2D extensions of
    singular spectrum analysis with the Rssa package", Journal of Statistical Software 67.

    Examples
    --------
    >>> import comove as cm
    >>> line = cm.SSA(window=4).fit([1, 2, 3, 4, 5, 6, 7, 8])
    >>> line.forecast(3, rank=2).round(6).tolist()
    [9.0, 10.0, 11.0]
    """

    def __init__(
        self, window: int, n_components: int | None = None, *, kind: str = "basic"
    ) -> None:
        super().__init__(window, n_components)
        self.kind = kind

    def fit(self, series: Data) -> Self:
        """Decompose a series.

        Parameters
        ----------
        series : Series or array, shape (N,)
            Evenly spaced, oldest first, with no missing value.

        Returns
        -------
        SSA
            This object.
        """
        data = check_one(series)
        kind = one_of("kind", self.kind, variants.KINDS)
        return self._fit(data, kind, variants.scales_of(data, None))

    def forecast(self, horizon: int, rank: Group, method: str = "recurrent") -> Data:
        """Continue the series from a group of components.

        Parameters
        ----------
        horizon : int
            How many periods to forecast.
        rank : int or list of int
            The first so many components, fewer than the window, or a list of 0-based indices.
        method : {"recurrent", "vector"}
            Apply the recurrence to the reconstruction, or continue the projected windows.

        Returns
        -------
        Series or ndarray, shape (horizon,)
            A Series continues the dates.
        """
        return self._forecast(self._rule(horizon, rank, method, "column"))

    def intervals(
        self,
        horizon: int,
        rank: Group,
        method: str = "recurrent",
        *,
        level: float | Iterable[float] = (80, 95),
        noise: bool = True,
        replications: int = 500,
        block: int = 1,
        random_state: RandomState = 0,
    ) -> pd.DataFrame:
        """Forecast with bootstrap intervals.

        Each replication adds resampled residuals to the reconstruction, decomposes the sum and
        forecasts it. The intervals take the signal's rank as known and its rule as lasting, so
        they are too narrow for a series that wanders.

        Parameters
        ----------
        horizon, rank, method
            As in `forecast`.
        level : float or list of float
            The coverage in per cent.
        noise : bool
            Cover the future observations, noise included, or with False the signal alone.
        replications : int
        block : int
            Resample runs of this many residuals, to keep their autocorrelation.
        random_state : int, Generator or None

        Returns
        -------
        DataFrame
            In the form of `comove.forecast`.
        """
        rule = self._rule(horizon, rank, method, "column")
        return self._intervals(rule, level, noise, replications, block, random_state)


class MSSA(Separable):
    """Multivariate SSA: the trajectory matrices of several series, side by side.

    Unless they are scaled, a series in larger units weighs more.

    Parameters
    ----------
    window : int
        The window length L, from 2 to one less than the length of the shortest series.
    n_components : int, optional
        Keep only this many leading components. For a long window the others are never computed.
    scale : {"std", "rms"} or list of float, optional
        Divide each series by its standard deviation, its root mean square or a number of its
        own. Reconstructions and forecasts come back in the original units.

    Attributes
    ----------
    scales_ : ndarray, shape (M,)
        What each series was divided by.
    singular_values_ : ndarray, shape (d,)
        In decreasing order; d is the smaller side of the matrix, or `n_components`.
    eigenvectors_ : ndarray, shape (L, d)
        The left singular vectors, shared by all series. The largest entry in each is positive.
    shares_ : ndarray, shape (d,)
        Each component's share of the trajectory matrix's sum of squares.

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, section 2.2.

    *Common Movements*, "Multivariate SSA", section "One set of shapes for all series".

    Examples
    --------
    >>> import comove as cm
    >>> lines = [[t, 10 - 2 * t] for t in range(8)]
    >>> cm.MSSA(window=4).fit(lines).forecast(2, rank=2).round(6).tolist()
    [[8.0, -6.0], [9.0, -8.0]]
    """

    def __init__(
        self,
        window: int,
        n_components: int | None = None,
        *,
        scale: str | Sequence[float] | None = None,
    ) -> None:
        super().__init__(window, n_components)
        self.scale = scale

    def fit(self, frame: Data) -> Self:
        """Decompose several series together.

        Parameters
        ----------
        frame : DataFrame or array, shape (N, M)
            One column per series, with NaN before it starts or after it ends, but not between.

        Returns
        -------
        MSSA
            This object.
        """
        data = check_many(frame)
        self._fit(data, "basic", variants.scales_of(data, self.scale))
        self.scales_ = self._scales
        return self

    def forecast(
        self, horizon: int, rank: Group, method: str = "recurrent", direction: str = "column"
    ) -> Data:
        """Continue every series from a group of components.

        Parameters
        ----------
        horizon : int
            How many periods to forecast after each series' own last observation.
        rank : int or list of int
            The first so many components, or a list of 0-based indices.
        method : {"recurrent", "vector"}
            Apply the recurrence to the reconstruction, or continue the projected windows.
        direction : {"column", "row"}
            ``"column"`` applies one shared rule to each series' own past: HMSSA-R and HMSSA-V.
            ``"row"`` forecasts each series from the past of all, lined up at their last
            observations even if those have different dates.

        Returns
        -------
        DataFrame or ndarray
            An array has shape (horizon, M). A DataFrame continues the dates; if the series end
            on different dates it has more rows, with NaN outside each series' own forecasts.
        """
        return self._forecast(self._rule(horizon, rank, method, direction))

    def intervals(
        self,
        horizon: int,
        rank: Group,
        method: str = "recurrent",
        direction: str = "column",
        *,
        level: float | Iterable[float] = (80, 95),
        noise: bool = True,
        replications: int = 500,
        block: int = 1,
        random_state: RandomState = 0,
    ) -> pd.DataFrame:
        """Forecast with bootstrap intervals, as `comove.SSA.intervals` does.

        The residuals of one period are drawn together, which keeps the correlation between series.

        Parameters
        ----------
        horizon, rank, method, direction
            As in `forecast`.
        level, noise, replications, block, random_state
            As in `comove.SSA.intervals`.

        Returns
        -------
        DataFrame
            In the form of `comove.forecast`.
        """
        rule = self._rule(horizon, rank, method, direction)
        return self._intervals(rule, level, noise, replications, block, random_state)
