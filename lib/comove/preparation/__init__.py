"""One decision for each series: its seasonality, transformation, calendar effects and outliers.

`check_specs` turns what a user has said of some series into a `SeriesSpec` for each. `prepare`
decides the rest, and returns a `Prepared` series that records what was tested and what was found.
Forecasts, adjustments, nowcasts, factors, lead tests and the report all read that record.
"""

from comove.preparation._calendar import (
    calendar_regressors,
    columns_for,
    frequency_of,
    is_week_53,
    periods_of,
)
from comove.preparation._calendar_terms import centred
from comove.preparation._events import Events, event_mask, listed, without_events
from comove.preparation._gaps import check_fillable, fill, tell_of_gaps
from comove.preparation._holidays import Countries, check_country, countries_of
from comove.preparation._outliers import KINDS, outlier_size, robust_scale
from comove.preparation._prepare import Prepared, prepare
from comove.preparation._regression import working_model
from comove.preparation._sample import LONGEST, informative_rows
from comove.preparation._seasonality import has_seasonality, seasonal_length
from comove.preparation._spec import SeriesSpec, check_specs, period_or_one
from comove.preparation._summary import (
    describe_events,
    describe_outlier,
    describe_runs,
    summarise,
    unsettled_outliers,
)

__all__ = [
    "KINDS",
    "LONGEST",
    "Countries",
    "Events",
    "Prepared",
    "SeriesSpec",
    "calendar_regressors",
    "centred",
    "check_country",
    "check_fillable",
    "check_specs",
    "columns_for",
    "countries_of",
    "describe_events",
    "describe_outlier",
    "describe_runs",
    "event_mask",
    "fill",
    "frequency_of",
    "has_seasonality",
    "informative_rows",
    "is_week_53",
    "listed",
    "outlier_size",
    "period_or_one",
    "periods_of",
    "prepare",
    "robust_scale",
    "seasonal_length",
    "summarise",
    "tell_of_gaps",
    "unsettled_outliers",
    "without_events",
    "working_model",
]
