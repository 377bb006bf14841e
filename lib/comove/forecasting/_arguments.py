"""Take in what `comove.forecast` is given: the usable series, and the model's settings."""

from collections.abc import Hashable, Iterator
from copy import deepcopy

from comove._base.errors import InputError, naming
from comove._base.notices import Notice, notify
from comove._base.series import Checked, Data, check_gappy
from comove.forecasting._model import Forecaster, Model
from comove.preparation import check_country, check_fillable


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


def with_settings(
    model: Forecaster, data: Checked, country: str | None, period: int | None
) -> Forecaster:
    """Return a copy of a model, whose parts get this country and period if they have none."""
    model = deepcopy(model)
    for part in _parts(model):
        own = vars(part)
        if country is not None and "country" in own:
            _settle(part, "country", check_country(own["country"], data.index), country)
        # In a class that is not built on ours, a period that is set may mean something else.
        means_season = isinstance(part, Model) or own.get("period") is None
        if period is not None and "period" in own and means_season:
            _settle(part, "period", own["period"], period)
    return model


def counts_holidays(model: Forecaster) -> bool:
    """Say if a country makes a difference to some part of a model."""
    return any("country" in own and own.get("calendar", True) for own in map(vars, _parts(model)))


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
