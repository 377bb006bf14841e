"""What a user has said of each series, checked once."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import pandas as pd

from comove._base import dates
from comove._base.arguments import true_or_false
from comove._base.notices import Notice, notify
from comove._base.series import Data
from comove.preparation._events import Events, event_mask, listed
from comove.preparation._holidays import Countries, countries_of
from comove.preparation._regressors import check_regressors


@dataclass(frozen=True, eq=False)
class SeriesSpec:
    """The options of `comove.forecast` that describe a series, and not a method.

    `period` is the length of the seasonal cycle, whether or not the series turns out to be
    seasonal. `adjusted` is None if a test is to decide that.
    """

    period: int
    country: str | None = None
    events: tuple[Events, ...] = ()
    regressors: pd.DataFrame | None = None
    adjusted: bool | None = None


def check_specs(
    names: Sequence[Hashable] | pd.Index,
    index: pd.Index,
    period: int | None = None,
    country: Countries = None,
    events: Events = None,
    regressors: Data = None,
    adjusted: bool | None = None,
) -> list[SeriesSpec]:
    """Check the options, and return a specification for each of the series on this index."""
    period = dates.seasonal_period(index, period)
    events = tuple(listed(events))
    event_mask(events, index)  # A mistake in an event stops the call, and not each series.
    regressors = check_regressors(regressors)
    if adjusted is not None:
        adjusted = true_or_false("adjusted", adjusted)
    codes = countries_of(country, names, index)
    return [SeriesSpec(period, code, events, regressors, adjusted) for code in codes]


def period_or_one(index: pd.Index, period: int | None) -> int:
    """Return the period that is given or that the dates imply, or else 1, with a notice."""
    found = dates.seasonal_period(index, period, default=0)
    if not found:
        text = "The index tells no season, so none is modelled: give period if there is one."
        notify(Notice(text, "assumed"))
    return found or 1
