"""What `comove.adjust` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import whole_number
from comove._base.notices import Notice
from comove._base.series import Data, as_frame

PARTS = ("observed", "adjusted", "trend", "season", "calendar", "irregular")


@dataclass(frozen=True, eq=False)
class Adjustment:
    """Series split so that ``observed = trend + season + calendar + irregular``.

    Every part is in the series' own units, whether or not it was estimated in logarithms. It has
    the form of the input, and is NaN where the input is.

    Attributes
    ----------
    observed : Series, DataFrame or ndarray
    adjusted : Series, DataFrame or ndarray
        ``observed - season - calendar``, which is ``trend + irregular``. Outliers and events stay
        in it. The seasonal and calendar factor is ``observed / adjusted``.
    trend : Series, DataFrame or ndarray
        It includes the business cycle and any shifts of level.
    season, calendar : Series, DataFrame or ndarray
        Zero where none was found.
    irregular : Series, DataFrame or ndarray
        It includes additive outliers, transitory changes, events and the regressors' effects.
    outliers : DataFrame
        A list, and no further part: the ``series``, ``period`` and ``kind`` ("spike", "fading",
        "shift" or "event") of each, and its ``size`` in that period, in the series' units.
    summary : dict
        By series, a sentence on each of ``"transformation"``, ``"season"``, ``"calendar"``,
        ``"regressors"``, ``"events"`` and ``"outliers"``.
    notices : tuple of Notice
    """

    observed: Data = field(repr=False)
    adjusted: Data = field(repr=False)
    trend: Data = field(repr=False)
    season: Data = field(repr=False)
    calendar: Data = field(repr=False)
    irregular: Data = field(repr=False)
    outliers: pd.DataFrame = field(repr=False)
    summary: dict[Hashable, dict[str, str]]
    notices: tuple[Notice, ...] = ()

    def growth(self, periods: int = 1) -> Data:
        """Return the adjusted series' change in per cent, or NaN after a value of 0 or less.

        Parameters
        ----------
        periods : int
            Over how many periods: 12 for months on a year before.
        """
        lag = whole_number("periods", periods, 1)
        values = np.asarray(self.adjusted)
        before = np.full_like(values, np.nan)
        before[lag:] = values[:-lag]
        return 100 * (self.adjusted / np.where(before > 0, before, np.nan) - 1)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each ``series`` and ``period``, as ``comove adjust`` prints them.

        After the parts come ``growth`` on the period before, ``yearly_growth`` on a year before
        (for years, quarters, months and weeks), and the kind of any ``outlier``.
        """
        tables = {name: as_frame(getattr(self, name))[0] for name in PARTS}
        tables["growth"] = as_frame(self.growth())[0]
        index = tables["observed"].index
        if lag := _yearly_lag(index):
            tables["yearly_growth"] = as_frame(self.growth(lag))[0]
        blocks = []
        for position, name in enumerate(self.summary):
            columns = {part: table.iloc[:, position] for part, table in tables.items()}
            own = self.outliers[self.outliers["series"] == name]
            kinds = dict(zip(own["period"], own["kind"], strict=True))
            block = pd.DataFrame({"series": [name] * len(index), "period": index, **columns})
            block["outlier"] = [kinds.get(period, "") for period in index]
            blocks.append(block.dropna(subset="observed"))
        return pd.concat(blocks, ignore_index=True)


def _yearly_lag(index: pd.Index) -> int | None:
    """Return how many rows back the same time of year lies, unless they are days or undated."""
    season = dates.seasonal_period(index, None, default=0)
    rows = round(dates.periods_per_year(index, "")) if season else 0
    return rows if 0 < rows <= 53 else None
