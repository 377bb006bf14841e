"""Measures of forecast accuracy, tests that compare forecasts or find leads, and diagnostics."""

from comove.stats.accuracy import gmae, interval_score, mae, mape, mase, rmse
from comove.stats.breaks import Breakpoints, breakpoints
from comove.stats.comparison import (
    DieboldMarianoResult,
    NegativeVarianceWarning,
    clark_west,
    diebold_mariano,
    kspa,
)
from comove.stats.diagnostics import (
    OCSBResult,
    Significance,
    jarque_bera,
    ljung_box,
    ocsb,
    shapiro_wilk,
)
from comove.stats.leads import LeadTest, lead_test
from comove.stats.surrogates import random_phases, resampled_remainder

# isort: split
# For the rest of the library, and not public.
from comove.stats.leads import compare_shocks as compare_shocks
from comove.stats.leads import default_lags as default_lags
from comove.stats.leads import overlap_enough as overlap_enough
from comove.stats.leads import shocks_of as shocks_of

__all__ = [
    "Breakpoints",
    "DieboldMarianoResult",
    "LeadTest",
    "NegativeVarianceWarning",
    "OCSBResult",
    "Significance",
    "breakpoints",
    "clark_west",
    "diebold_mariano",
    "gmae",
    "interval_score",
    "jarque_bera",
    "kspa",
    "lead_test",
    "ljung_box",
    "mae",
    "mape",
    "mase",
    "ocsb",
    "random_phases",
    "resampled_remainder",
    "rmse",
    "shapiro_wilk",
]
