"""Describe the industrial series of Silva, Hassani and Heravi (2018): their Tables 1 and 2."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from comove import ssa, stats
from comove._base import dates
from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove.datasets import Dataset, is_path, load_or_stand_in
from comove.studies import design

__all__ = ["breaks", "compare_breaks", "describe", "misfit", "panels", "samples", "yearly_growth"]

_STARTS = {"industries-uk": "1998-01", "industries-de": "1991-01", "industries-fr": "1990-01"}


def samples(end: str = "2014-02", file: str | None = None) -> tuple[Dataset, Dataset, Dataset]:
    """Return the UK, German and French series, from the paper's first month to `end` (YYYY-MM).

    A source that ends earlier is kept whole, and one that cannot be had is a stand-in. A `file` of
    monthly series takes the place of the UK's, and is not cut at `end`.
    """
    if dates.month("end", end) < pd.Period("2003-12", "M"):
        raise InputError(f"end is {end!r}, too early to leave a sample: choose 2003-12 or later.")
    if file is not None and not is_path(file):
        raise InputError(f"{file!r} is not a file: give the path of one, or None for the UK.")
    uk, germany, france = panels(end)
    return uk if file is None else load_or_stand_in(file, monthly=True), germany, france


def panels(
    end: str = "2014-02",
    file: str | None = None,
    start: str | None = None,
    series: Sequence[str] | None = None,
) -> tuple[Dataset, ...]:
    """Return the three countries of `samples` or a file's series alone, as `design.sample` does."""
    if file is None:
        return tuple(design.sample(x, series, start or first, end) for x, first in _STARTS.items())
    if not is_path(file):
        raise InputError(f"{file!r} is not a file: give the path of one, or None for the book's.")
    return (design.sample(file, series, start, end),)


def yearly_growth(frame: pd.DataFrame, formula: str = "stated") -> pd.DataFrame:
    """Return growth in per cent, by the formula that the paper states or the one that fits it.

    The "stated" formula is ``100 (y[t] / y[t - 12] - 1)``, and the "matching" one is
    ``100 log(y[t] / y[t - 11])``. The first 12 or 11 months are lost. For quarters, read 4 and 3.
    """
    stated = one_of("formula", formula, ("stated", "matching")) == "stated"
    rows, columns = np.nonzero((frame <= 0).to_numpy())
    if rows.size:
        raise InputError(
            f"Column {frame.columns[columns[0]]!r} is not positive at "
            f"{dates.label(frame.index, rows[0])}, so it has no growth rate: use differences."
        )
    lag = _period(frame) if stated else _period(frame) - 1
    ratios = (frame / frame.shift(lag)).iloc[lag:]
    return 100 * (ratios - 1 if stated else np.log(ratios))


def describe(frame: pd.DataFrame, formula: str = "stated", lags: int = 0) -> pd.DataFrame:
    """Return the statistics of the paper's Table 1.

    Parameters
    ----------
    frame : DataFrame, shape (N, M)
        Positive monthly or quarterly series.
    formula : {"stated", "matching"}
        See `yearly_growth`.
    lags : int
        The order of the autoregression in the OCSB test.

    Returns
    -------
    DataFrame
        One row per series: the ``mean``, ``sd`` and Shapiro-Wilk ``normality_p`` of its growth,
        and the ``ocsb`` statistic and ``seasonal_unit_root`` verdict on its level.
    """
    growth = yearly_growth(frame, formula)
    rows = {}
    for name, series in frame.items():
        root = stats.ocsb(series, period=_period(frame), lags=lags)
        rows[name] = {
            "mean": growth[name].mean(),
            "sd": growth[name].std(),
            "normality_p": stats.shapiro_wilk(growth[name]).pvalue,
            "ocsb": root.statistic,
            "seasonal_unit_root": root.seasonal_unit_root,
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("series")


def breaks(frame: pd.DataFrame, trim: float = 0.15) -> pd.DataFrame:
    """Return the Bai-Perron breaks in the mean of each series: the paper's Table 2.

    Parameters
    ----------
    frame : DataFrame, shape (N, M)
    trim : float
        The shortest segment, as a share of N.

    Returns
    -------
    DataFrame
        One row per break: the ``series``, and in ``break`` the last period before it.
    """
    found = [
        (name, date)
        for name, series in frame.items()
        for date in stats.breakpoints(series, trim).dates
    ]
    return pd.DataFrame(found, columns=["series", "break"])


def compare_breaks(frame: pd.DataFrame, given: pd.DataFrame, trim: float = 0.15) -> pd.DataFrame:
    """Measure how far given break dates are from ours, in time and in fit.

    `given` has a ``series`` and a ``break`` in each row, as from `breaks` or in the paper's Table
    2, and `trim` is as in `breaks`. Two columns are added. ``months_off`` is the distance to our
    nearest break, infinite if we find none. ``excess`` is the share by which the series' given
    dates raise the residual sum of squares, over the best dates of the same number; it is NaN if so
    many do not fit `trim`.
    """
    months = pd.PeriodIndex(given["break"], freq="M")
    months_off = np.full(len(given), np.inf)
    excess = np.full(len(given), np.nan)
    for name in given["series"].unique():
        if name not in frame:
            raise InputError(
                f"given has breaks of {name!r}, which frame lacks: pass one country's."
            )
        is_own = (given["series"] == name).to_numpy()
        series = frame[name].dropna()
        found = stats.breakpoints(series, trim)
        for date in pd.PeriodIndex(found.dates, freq="M"):
            apart = np.abs([(month - date).n for month in months[is_own]])
            months_off[is_own] = np.minimum(months_off[is_own], apart)
        if is_own.sum() < len(found.rss):
            segment = months[is_own].sort_values().searchsorted(series.index)
            residuals = series - series.groupby(segment).transform("mean")
            excess[is_own] = (residuals**2).sum() / found.rss[is_own.sum()] - 1
    return given.assign(months_off=months_off, excess=excess)


def misfit(frame: pd.DataFrame) -> pd.DataFrame:
    """Return how badly each series' usual signal subspace fits the two years around each date.

    It is the median of a row of `comove.ssa.heterogeneity`, over all base stretches of four years,
    with a window of two years, and a rank of one year's periods, which spans any yearly pattern.
    Its square root is returned, in per cent: the size of the residuals beside that of the series.
    There is a row for every quarter of a year, dated by the middle of the test stretch.
    """
    year = _period(frame)
    if len(frame) < 4 * year:
        step = dates.step_name(frame.index)
        raise InputError(f"The series have {len(frame)} {step}s: give {4 * year} or more.")

    def row_medians(series: pd.Series) -> pd.Series:
        matrix = ssa.heterogeneity(series, 2 * year, year, 4 * year, test=2 * year, step=year // 4)
        return matrix.median(axis=1)

    medians = frame.apply(row_medians)
    middles = frame.index[frame.index.get_indexer(medians.index) + year]
    return 100 * medians.set_axis(middles) ** 0.5


def _period(frame: pd.DataFrame) -> int:
    return 4 if dates.step_name(frame.index) == "quarter" else 12
