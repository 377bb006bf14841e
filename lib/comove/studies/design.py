"""What the application chapters' parameters do to the data: the sample, calendar and events."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from comove import datasets
from comove._base import dates
from comove._base.arguments import country_by_series, whole_number
from comove._base.errors import InputError, naming
from comove._base.notices import carries_notices
from comove._base.series import Floats
from comove.datasets import Dataset
from comove.preparation import Events, check_specs, event_mask, fill, prepare, without_events

__all__ = ["cleaned", "sample", "scored"]


@carries_notices
def sample(
    name: str,
    series: Sequence[str] | None = None,
    start: str | None = None,
    end: str | None = None,
    *,
    ragged: bool = False,
) -> Dataset:
    """Return monthly or quarterly series, over the periods that they share.

    Parameters
    ----------
    name : str
        A data set, or the path of a file.
    series : list of str, optional
        By default all.
    start, end : str, optional
        The first and the last period to keep, such as "2005", "2005Q2" or "2005-04".
    ragged : bool
        Keep the periods that some series lack too.

    Returns
    -------
    Dataset
    """
    data = datasets.load_file(name) if datasets.is_path(name) else datasets.load_or_stand_in(name)
    if data.step not in ("month", "quarter"):
        raise InputError(
            f"{data.name} is neither monthly nor quarterly, which this study needs: use comove "
            "report."
        )
    if series is not None:
        data = replace(data, frame=pd.concat(map(data.series, dict.fromkeys(series)), axis=1))
    data = data.since(start) if start is not None else data
    data = data.until(end) if end is not None else data
    return data if ragged else datasets.shared_periods(data, "name some with the parameter series")


def cleaned(
    frame: pd.DataFrame,
    test_size: int = 0,
    country: Sequence[str] | None = None,
    events: Events = None,
) -> pd.DataFrame:
    """Replace the values at events, and remove the calendar's effects, with no look-ahead.

    Parameters
    ----------
    frame : DataFrame
        Monthly or quarterly. A value may be missing only at an event.
    test_size : int
        So many periods at the end are a test. They play no part in estimating the calendar's
        effects, and an event among them is replaced by a forecast from the periods before it.
        An earlier event is interpolated.
    country : list of str, optional
        A code such as "DE" for all the series, and any "Spain=ES" for one. A series with no
        country keeps its calendar effects.
    events : list of str, optional
        As in `comove.forecast`. Leave them out of the errors too, with `scored`.

    Returns
    -------
    DataFrame
    """
    why = f"the sample has {len(frame)} {dates.step_name(frame.index)}s"
    known = len(frame) - whole_number("test_size", test_size, 0, len(frame) - 1, why)
    codes = country_by_series(country, frame.columns)
    specs = check_specs(frame.columns, frame.index, country=codes, events=events)
    is_event = event_mask(events, frame.index)
    if test_size and 2 * is_event[known:].sum() > test_size:
        raise InputError(
            f"The events cover {is_event[known:].sum()} of the test's {test_size} periods: raise "
            "test_size, or change end."
        )
    columns = {}
    for (name, series), spec in zip(frame.items(), specs, strict=True):
        with naming(f"Column {name!r}"):
            y = without_events(series.to_numpy(dtype=float), is_event)
            for gap in np.flatnonzero(np.isnan(y) & ~is_event)[:1]:
                period = dates.label(frame.index, gap)
                raise InputError(f"{period} has no value: fill it in, or list it among the events.")
            y = filled_from_the_past(y, known, spec.period)
            if spec.country:
                past = prepare(y[:known], frame.index[:known], spec, outliers=False)
                effects = np.r_[past.effect_of("calendar"), past.ahead(frame.index[known:])]
                y = y / np.exp(effects) if past.log else y - effects
        columns[name] = y
    return pd.DataFrame(columns, frame.index, frame.columns)


def scored(forecasts: pd.DataFrame, events: Events) -> pd.DataFrame:
    """Drop the forecasts whose ``period`` is an event, since its value is an estimate.

    Parameters
    ----------
    forecasts : DataFrame
        Such as `comove.forecasting.Backtest.forecasts`.
    events : list of str or None

    Returns
    -------
    DataFrame
    """
    periods = pd.PeriodIndex(forecasts["period"].unique()).sort_values()
    return forecasts[~forecasts["period"].isin(periods[event_mask(events, periods)])]


def filled_from_the_past(y: Floats, known: int, period: int) -> Floats:
    """Fill the first `known` values from each other, and any later one from those before it."""
    y = y.copy()
    for stop in [known, *(known + 1 + np.flatnonzero(np.isnan(y[known:])))]:
        y[:stop] = fill(y[:stop], period)
    return y
