"""SSA and MSSA, with their window and rank fixed, as forecasters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._base.series import Checked, Floats
from comove.forecasting._model import EachSeries, Model
from comove.ssa import MSSA, SSA


@dataclass(eq=False)
class SSAForecaster(EachSeries[SSA]):
    """Continue each series' leading SSA components.

    Parameters
    ----------
    window, rank, method
        As in `comove.SSA` and its ``forecast``.
    """

    window: int
    rank: int
    method: str = "recurrent"

    def _learn(self, y: Floats, index: pd.Index, before: SSA | None) -> SSA:
        return SSA(self.window).fit(y)

    def _continue(self, state: SSA, horizon: int) -> Floats:
        return np.asarray(state.forecast(horizon, self.rank, self.method))


@dataclass(eq=False)
class MSSAForecaster(Model):
    """Continue the leading MSSA components of all the series together.

    Parameters
    ----------
    window, rank, method, direction
        As in `comove.MSSA` and its ``forecast``.
    """

    window: int
    rank: int
    method: str = "recurrent"
    direction: str = "column"

    def _estimate(self, data: Checked, keep: bool) -> None:
        self._mssa = MSSA(self.window).fit(np.column_stack(data.series))

    def _paths(self, horizon: int) -> Sequence[Floats]:
        return list(self._mssa.forecast(horizon, self.rank, self.method, self.direction).T)
