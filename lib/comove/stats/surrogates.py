"""Surrogate data for placebo tests, by phase randomisation or by a block bootstrap."""

from collections.abc import Iterator

import numpy as np

from comove._base.arguments import whole_number
from comove._base.randomness import RandomState, block_positions, generator
from comove._base.series import Checked, Data, check_table
from comove._compute.progress import counted
from comove._compute.sizes import check_size
from comove.classical import stl


def random_phases(data: Data, count: int = 1, random_state: RandomState = None) -> list[Data]:
    """Make surrogate data by shifting each Fourier frequency by a random phase.

    All series get the same shifts. So the copies keep their means, spectra and correlations with
    one another, and lose the dates of their trends, seasons and shocks.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    count : int
        How many copies.
    random_state : int, Generator or None

    Returns
    -------
    list
        Each copy in the form of the data.

    Examples
    --------
    >>> import comove as cm
    >>> (copy,) = cm.stats.random_phases([1, 5, 2, 4, 3], random_state=0)
    >>> print(copy.mean().round(6), copy.var().round(6))
    3.0 2.0
    """
    checked = check_table(data, in_time=True)
    rng = generator(random_state)
    spectrum = np.fft.rfft(checked.series)
    length = len(checked.index)
    copies = []
    for _ in _each_copy(count, checked):
        phase_factors = np.exp(2j * np.pi * rng.random(spectrum.shape[1]))
        # The mean stays, and the term at the Nyquist frequency must stay real.
        phase_factors[0] = 1
        if length % 2 == 0:
            phase_factors[-1] = np.sign(phase_factors[-1].real)
        copies.append(checked.like_input(list(np.fft.irfft(spectrum * phase_factors, length))))
    return copies


def resampled_remainder(
    data: Data,
    count: int = 1,
    random_state: RandomState = None,
    *,
    block: int = 6,
    period: int | None = None,
) -> list[Data]:
    """Keep the trend and season that `comove.classical.stl` finds, and resample the remainder.

    This is the circular block bootstrap: blocks of the remainder start at random dates, the same
    for all series, and a block that reaches the end goes on from the start.

    Parameters
    ----------
    data, count, random_state
        As in `random_phases`.
    block : int
        The length of a block.
    period : int, optional
        The length of the season; by default from the dates.

    Returns
    -------
    list
        Each copy in the form of the data.
    """
    checked = check_table(data, in_time=True)
    rng = generator(random_state)
    length = len(checked.index)
    size = whole_number("block", block, 1, length, "at most the number of observations")
    remainder = stl(checked.to_frame(), period=period).irregular.to_numpy().T
    trend_and_season = np.array(checked.series) - remainder
    copies = []
    for _ in _each_copy(count, checked):
        rows = block_positions(length, length, size, rng)
        copies.append(checked.like_input(list(trend_and_season + remainder[:, rows])))
    return copies


def _each_copy(count: int, data: Checked) -> Iterator[int]:
    count = whole_number("count", count, 1)
    each = 300 + len(data.index) * len(data.series)  # A frame takes room beside its values.
    check_size(f"Making {count:,} copies", "lower count", numbers=count * each)
    return counted("Copies", count)
