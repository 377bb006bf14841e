"""Get a series ready for a method: its gaps, logarithm, calendar effects and outliers.

`prepare` takes those steps in order, for every part of the library that needs them. It rests on
the estimation of ARIMA models, which is here too. Users reach all this through `comove.forecasting`
and `comove.classical`.
"""

from comove.preparation._arima import Fit, Orders, airline, fit_arima
from comove.preparation._calendar import (
    calendar_regressors,
    check_country,
    columns_for,
    frequency_of,
)
from comove.preparation._effects import centred, logs_suit, working_model
from comove.preparation._gaps import check_fillable, fill, fill_each
from comove.preparation._search import search_orders
from comove.preparation._sequence import LONGEST, Prepared, prepare

__all__ = [
    "LONGEST",
    "Fit",
    "Orders",
    "Prepared",
    "airline",
    "calendar_regressors",
    "centred",
    "check_country",
    "check_fillable",
    "columns_for",
    "fill",
    "fill_each",
    "fit_arima",
    "frequency_of",
    "logs_suit",
    "prepare",
    "search_orders",
    "working_model",
]
