"""Say in words why a forecast is what it is, and what is odd about its series."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from comove._base import dates
from comove.forecasting._model import Forecaster
from comove.forecasting.auto.fit import Outlook
from comove.forecasting.auto.members import seasonal_length
from comove.forecasting.auto.model import Auto, RegARIMA
from comove.forecasting.models.adjusted import Adjusted
from comove.preparation import (
    Prepared,
    describe_calendar,
    describe_outlier,
    describe_outliers,
    describe_regressors,
    describe_runs,
    unsettled_outliers,
)


def summarise(model: Forecaster, is_event: np.ndarray, index: pd.Index) -> dict[str, str]:
    """Return a sentence for each step of a model that has been fitted."""
    runs = ", ".join(describe_runs(is_event, index))
    summary = {
        "transformation": "None: the model gets the series as it is.",
        "season": "As the model has it.",
        "calendar": "Not removed beforehand.",
        "regressors": "None.",
        "events": f"Nothing is learnt from {runs}." if runs else "None.",
        "outliers": "Not removed beforehand.",
        "members": f"{type(model).__name__} alone.",
    }
    adjustment = model.adjustment_ if isinstance(model, Auto | RegARIMA) else model
    if isinstance(adjustment, Adjusted):
        summary |= _of_preparation(adjustment._states[0].prepared, adjustment)
        summary["members"] = f"{type(adjustment.model).__name__} alone."
    if isinstance(model, RegARIMA):
        summary["members"] = f"The mean of {', '.join(model.models_.iloc[0])}."
    if isinstance(model, Auto):
        (outlook,) = model._outlooks
        weights = sorted(outlook.combination.weights.items(), key=lambda item: -item[1])
        summary["members"] = ", ".join(f"{name} {weight:.0%}" for name, weight in weights) + "."
        summary["season"] = _of_season(outlook, model.adjusted)
    return summary


def oddities(outlook: Outlook) -> Iterator[tuple[str, str]]:
    """Yield the kind of each thing that a user should know of a series, and the words for it."""
    prepared, cycle = outlook.prepared, outlook.cycle
    length = len(outlook.rows)
    if cycle > 1 and length < seasonal_length(cycle):
        instead = "has a rough one" if prepared.period > 1 else "ignores the season"
        needs = f"a seasonal model needs {seasonal_length(cycle)}"
        yield (
            "short series",
            f"has {length} observations to learn from, and {needs}: its forecast {instead}.",
        )
    if outlook.is_intermittent:
        yield "odd", "is often zero: its forecast is an average, which no single period need meet."
    for outlier, size in unsettled_outliers(prepared).items():
        if outlier == (length - 1, "spike"):
            date = dates.label(prepared.index, -1)
            found = f"ends with an unusually {'high' if size > 0 else 'low'} value, at {date}."
            treatment = "The forecast discounts it, and the limits allow that it may last."
            remedy = "If it is incomplete or a one-off, mark it as an event."
            yield "odd", f"{found} {treatment} {remedy}"
        elif outlier.kind != "spike":
            treatment = f"assumes that it {'lasts' if outlier.kind == 'shift' else 'fades'}"
            yield "odd", f"has {describe_outlier(prepared, outlier)}. The forecast {treatment}."


def _of_preparation(prepared: Prepared, adjustment: Adjusted) -> dict[str, str]:
    terms = describe_calendar(prepared)
    outliers = describe_outliers(prepared)
    regressors = describe_regressors(prepared)
    summary = {"transformation": "Logarithms." if prepared.log else "None: the data's own units."}
    if regressors:
        summary["regressors"] = f"Allowed for {regressors}."
    if adjustment.calendar:
        summary["calendar"] = f"Allowed for {terms}." if terms else "No effect."
    if adjustment.outliers:
        summary["outliers"] = f"Removed {outliers}." if outliers else "None."
    return summary


def _of_season(outlook: Outlook, adjusted: bool | None) -> str:
    if outlook.prepared.period > 1:
        return f"A season of {outlook.cycle} periods."
    if adjusted:
        return "None: the series was said to be adjusted."
    if outlook.cycle == 1:
        return "None."
    if len(outlook.rows) < seasonal_length(outlook.cycle):
        return "None found, but the series is too short to be sure."
    return "None found: the series has none, or has been adjusted."
