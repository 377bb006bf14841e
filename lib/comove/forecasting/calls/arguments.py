"""Take in what `comove.forecast` is given: the usable series, and the model's settings."""

from collections.abc import Hashable, Iterator
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.errors import InputError, naming
from comove._base.notices import Notice, notify
from comove._base.series import Checked, Data, check_gappy
from comove.forecasting._model import EachSeries, Forecaster, Model
from comove.forecasting.auto.model import Auto, RegARIMA
from comove.forecasting.calls.by_name import BY_NAME, Setting
from comove.forecasting.models.adjusted import Adjusted
from comove.preparation import Events, check_fillable, check_learnable, listed


class Knowledge(NamedTuple):
    """What the user has said of the series. `season` is `period`, or else what the dates imply."""

    period: int | None
    events: list[Events]
    regressors: pd.DataFrame | None
    adjusted: bool | None
    season: int = 1

    def model(self, model: str | Forecaster, length: int, country: str | None) -> Forecaster:
        """Return a model, or a copy of the user's, that knows all this and the country."""
        if isinstance(model, str):
            season = 1 if self.adjusted and model not in ("auto", "panel") else self.season
            own = BY_NAME[model](Setting(length, season, country))
        else:
            is_plain = self.adjusted and not isinstance(model, Auto | RegARIMA)
            own = with_settings(model, country, 1 if is_plain else self.period)
        if not isinstance(own, Adjusted | Auto | RegARIMA):
            if self.regressors is None:
                return own
            own = _able_to_regress(own, self.season)
        if self.events:
            own.events = [*self.events, *listed(own.events)]
        if self.regressors is not None:
            if own.regressors is not None:
                raise InputError(
                    "The model has regressors of its own: give them in one place only."
                )
            own.regressors = self.regressors
        if isinstance(own, Adjusted):
            own.calendar = own.calendar and not self.adjusted
        elif self.adjusted is not None:
            _settle(own, "adjusted", own.adjusted, self.adjusted)
        return own


def usable_series(data: Data, skip_failures: bool) -> Checked:
    """Check the series, once. Those that no model could take are refused or, if asked, left out."""
    refused: list[tuple[Hashable, InputError]] = []

    def leave_out(name: Hashable, error: InputError) -> None:
        if not skip_failures:
            raise error
        refused.append((name, error))

    checked = check_gappy(data, leave_out)
    kept = []
    for column, name in enumerate(checked.columns):
        try:
            _check_enough(checked, column)
        except InputError as error:
            leave_out(name, error)
        else:
            kept.append(column)
    if not kept:
        _, first_error = refused[0]
        raise first_error
    for name, reason in refused:
        notify(Notice(f"No forecast. {reason}", "left out", name))
    return checked.select(kept)


def without_events(data: Checked, is_event: np.ndarray) -> Checked:
    """Make the events' values missing."""
    series = []
    for column, y in enumerate(data.series):
        marked = is_event[data.starts[column] : data.ends[column]]
        with data.naming(column):
            check_learnable(y, marked)
        series.append(np.where(marked, np.nan, y))
    return replace(data, series=tuple(series))


def takes_each_alone(model: Forecaster) -> bool:
    """Say if a model's forecast of one series owes nothing to the others."""
    return isinstance(model, EachSeries | Auto | RegARIMA)


def with_settings(model: Forecaster, country: str | None, period: int | None) -> Forecaster:
    """Return a copy of a model, whose parts get this country and period if they have none."""
    model = deepcopy(model)
    for part in _parts(model):
        own = vars(part)
        if country is not None and "country" in own:
            is_same = str(own["country"]).strip().upper() == country.upper()
            _settle(part, "country", None if is_same else own["country"], country)
        # In a class that is not built on ours, a period that is set may mean something else.
        means_season = isinstance(part, Model) or own.get("period") is None
        if period is not None and "period" in own and means_season:
            _settle(part, "period", own["period"], period)
    return model


def counts_holidays(model: Forecaster) -> bool:
    """Say if a country makes a difference to some part of a model."""
    return any("country" in own and own.get("calendar", True) for own in map(vars, _parts(model)))


def _able_to_regress(model: Forecaster, period: int) -> Adjusted:
    """Wrap a model so that it forecasts what the regressors leave, and change nothing else."""
    if not takes_each_alone(model):
        raise InputError(
            f"{type(model).__name__} takes no regressors: leave them out, or use a model that "
            "takes each series alone, such as auto."
        )
    return Adjusted(model, log=False, calendar=False, outliers=False, period=period)


def _check_enough(data: Checked, column: int) -> None:
    y = data.series[column]
    if len(y) < 2:
        raise InputError(f"{data.describe(column)} has one observation: add earlier ones.")
    with naming(data.describe(column)):
        check_fillable(y)


def _parts(model: object) -> Iterator[object]:
    """Yield a model, and the models inside one of ours, as `Adjusted` holds one."""
    if hasattr(model, "__dict__"):
        yield model
    if isinstance(model, Model):
        yield from _parts(vars(model).get("model"))


def _settle(model: object, name: str, own: object, given: object) -> None:
    if own is not None and own != given:
        raise InputError(
            f"{name} is {given!r}, but the model's {type(model).__name__} has {name}={own!r}: give "
            "it in one place only."
        )
    vars(model)[name] = given
