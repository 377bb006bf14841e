"""Pass the series' specification to a model, which honours each option or refuses it."""

import inspect
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import pandas as pd

from comove._base.errors import InputError
from comove._base.series import Checked
from comove.forecasting._model import Forecaster, Model, is_univariate
from comove.forecasting.models.adjusted import Adjusted, AdjustedTogether, PreparedModel
from comove.preparation import SeriesSpec, listed


def with_specs(
    model: Forecaster, data: Checked, specs: list[SeriesSpec], is_period_given: bool
) -> Forecaster:
    """Return a copy of a model that honours the specifications, which differ only in country.

    A model takes the options that its constructor names. One without ``adjusted`` is told that
    adjusted series have a period of 1. One that takes no country or no regressors forecasts what
    is left when their effects are removed. Events are filled in before any model sees them.
    """
    spec = specs[0]
    countries = {name: own.country for name, own in zip(data.columns, specs, strict=True)}
    needs_country = any(countries.values()) and not spec.adjusted
    is_one_country = len(set(countries.values())) == 1
    model = deepcopy(model)
    for part in _parts(model):
        arguments = _arguments(part)
        if isinstance(part, Model):
            part._check_spec(spec, data.index)
        if "adjusted" in arguments and spec.adjusted is not None:
            _settle(part, "adjusted", spec.adjusted)
        is_told_by_period = spec.adjusted and "adjusted" not in arguments
        if "period" in arguments and (is_told_by_period or is_period_given):
            _settle(part, "period", 1 if is_told_by_period else spec.period)
        if isinstance(part, Adjusted) and spec.adjusted:
            part.calendar = False
        has_calendar = not isinstance(part, Adjusted) or part.calendar
        if "country" in arguments and has_calendar and spec.country and is_one_country:
            _settle(part, "country", spec.country)
            needs_country = False

    lacks_regressors = spec.regressors is not None and not isinstance(model, PreparedModel)
    if needs_country or lacks_regressors:
        model = (Adjusted if is_univariate(model) else AdjustedTogether)(
            model,
            countries if needs_country else None,
            log=False,
            calendar=needs_country,
            outliers=False,
            period=1 if spec.adjusted else spec.period,
        )
    if isinstance(model, PreparedModel):
        model.events = [*spec.events, *listed(model.events)]
        if spec.regressors is not None:
            _settle(model, "regressors", spec.regressors)
    return model


def _parts(model: object) -> Iterator[object]:
    """Yield a model, and the models inside one of the library's, as `Adjusted` holds one."""
    yield model
    if isinstance(model, Model) and "model" in _arguments(model):
        yield from _parts(vars(model)["model"])


def _arguments(model: object) -> set[str]:
    """Return the arguments of a model's constructor that it keeps under their own names."""
    names = inspect.signature(type(model).__init__).parameters
    return {name for name in names if hasattr(model, name)}


def _settle(model: object, name: str, given: Any) -> None:
    """Give a model a setting, unless it has another."""
    own = getattr(model, name)
    if own is not None and isinstance(given, pd.DataFrame):
        raise InputError(f"The model has {name} of its own: give them in one place only.")
    if own is not None and str(own).strip().upper() != str(given).upper():
        raise InputError(
            f"{name} is {given!r}, but the model's {type(model).__name__} has {name}={own!r}: give "
            "it in one place only."
        )
    setattr(model, name, given)
