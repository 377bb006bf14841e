"""Decompose and forecast related time series: the library of the book *Common Movements*."""

from typing import TYPE_CHECKING

from comove._base.errors import DataUnavailableError, FitError, InputError
from comove._base.lazy import load_on_use
from comove._base.notices import Notice, collect_notices

if TYPE_CHECKING:
    from comove import (
        chapters,
        classical,
        datasets,
        forecasting,
        ica,
        io,
        plots,
        simulate,
        ssa,
        stats,
        studies,
        tables,
    )
    from comove.classical import adjust
    from comove.factor_models import Factors, factors
    from comove.forecasting import forecast, nowcast
    from comove.ica import FOTBI, JADE, PCA, SOBI, FastICA, InnovationICA
    from comove.io import read_series
    from comove.ssa import MSSA, SSA, GridResult, grid_search
    from comove.stats import lead_test

__version__ = "0.2.0"

__all__ = [
    "FOTBI",
    "JADE",
    "MSSA",
    "PCA",
    "SOBI",
    "SSA",
    "DataUnavailableError",
    "Factors",
    "FastICA",
    "FitError",
    "GridResult",
    "InnovationICA",
    "InputError",
    "Notice",
    "adjust",
    "chapters",
    "classical",
    "collect_notices",
    "datasets",
    "factors",
    "forecast",
    "forecasting",
    "grid_search",
    "ica",
    "io",
    "lead_test",
    "nowcast",
    "plots",
    "read_series",
    "simulate",
    "ssa",
    "stats",
    "studies",
    "tables",
]

__getattr__ = load_on_use(__name__)


def __dir__() -> list[str]:
    return sorted(__all__)
