"""The forecasters' interface, and the steps that they share."""

import inspect
from collections.abc import Sequence
from typing import Any, Generic, Protocol, Self, TypeGuard, TypeVar, runtime_checkable

import numpy as np
import pandas as pd

from comove._base.arguments import whole_number
from comove._base.cloning import Clonable
from comove._base.errors import FitError, InputError
from comove._base.series import Checked, Data, Floats, check_table
from comove._compute.sizes import check_horizon
from comove.preparation import SeriesSpec

State = TypeVar("State")


@runtime_checkable
class Forecaster(Protocol):
    """What `backtest` needs of a model. Any object with these two methods will do.

    A model may also have ``update(data)``, which estimates it again on a longer sample but keeps
    the choices that `fit` made, such as its orders. All the library's models do.

    `comove.forecast` passes its ``period`` and ``country`` to a model whose constructor has an
    argument of that name, and keeps it in an attribute of that name.
    """

    def fit(self, data: Data) -> Self:
        """Estimate the model, and return it.

        Parameters
        ----------
        data : Series, DataFrame or array, shape (N,) or (N, M)
            Evenly spaced, oldest first, with no missing value.
        """
        ...

    def forecast(self, horizon: int) -> Data:
        """Return the next values in the form of the data, with their dates.

        Parameters
        ----------
        horizon : int
            How many periods.
        """
        ...


class Model(Clonable):
    """Checks what goes in, and dates what comes out. A failed fit leaves the model as it was."""

    _data: Checked
    #: Whether its forecast of one series owes nothing to the others.
    _is_univariate = False

    def fit(self, data: Data) -> Self:
        """Estimate the model, making all its choices anew."""
        return self._take(check_table(data, in_time=True), keep=False)

    def update(self, data: Data) -> Self:
        """Estimate the model on another sample of the same series, keeping its choices."""
        checked = check_table(data, in_time=True)
        if not checked.columns.equals(self._fitted().columns):
            raise InputError("The columns differ from those of the fit: call .fit(data) instead.")
        return self._take(checked, keep=True)

    def forecast(self, horizon: int) -> Data:
        """Return the next `horizon` values in the form of the data, with their dates."""
        data = self._fitted()
        steps = whole_number("horizon", horizon, 1)
        check_horizon(steps, len(data.series))
        return data.like_future(self._paths(steps))

    def _take(self, data: Checked, keep: bool) -> Self:
        self._estimate(data, keep)
        self._data = data
        return self

    def _fitted(self) -> Checked:
        if not hasattr(self, "_data"):
            raise InputError(f"This {type(self).__name__} has no data yet: call .fit(data) first.")
        return self._data

    def _check_spec(self, spec: SeriesSpec, index: pd.Index) -> None:
        """Refuse what `comove.forecast` says of the series, if this model would contradict it."""

    def _estimate(self, data: Checked, keep: bool) -> None:
        raise NotImplementedError

    def _paths(self, horizon: int) -> Sequence[Floats]:
        raise NotImplementedError


class EachSeries(Model, Generic[State]):
    """The base of a forecaster that sees one series at a time. Subclass it to write your own.

    It checks the data, names the series in an error, dates the forecasts, and supplies ``fit``,
    ``update`` and ``forecast``. You write two methods.

    ``_learn(y, index, before)`` gets one series as an array, with its index, and returns whatever
    its forecasts need: its state. `before` is None in ``fit``, and that series' last state in
    ``update``. ``_continue(state, horizon)`` returns the next `horizon` values as an array.

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> class Mean(cm.forecasting.EachSeries):
    ...     def _learn(self, y, index, before):
    ...         return y.mean()
    ...
    ...     def _continue(self, state, horizon):
    ...         return np.full(horizon, state)
    >>> Mean().fit([1, 2, 6]).forecast(2).tolist()
    [3.0, 3.0]
    """

    _is_univariate = True

    def _estimate(self, data: Checked, keep: bool) -> None:
        states: list[State] = []
        for i, y in enumerate(data.series):
            with data.naming(i):
                before = self._states[i] if keep else None
                states.append(self._learn(y, data.index, before))
        self._states: list[State] = states

    def _paths(self, horizon: int) -> Sequence[Floats]:
        return [self._continue(state, horizon) for state in self._states]

    def _learn(self, y: Floats, index: pd.Index, before: State | None) -> State:
        raise NotImplementedError

    def _continue(self, state: State, horizon: int) -> Floats:
        raise NotImplementedError


def check_length(y: Floats, least: int, model: object) -> None:
    """Refuse a sample that is too short for a model."""
    if len(y) < least:
        raise InputError(
            f"There are {len(y)} observations, and {type(model).__name__} needs at least {least} "
            "with these settings: use a longer sample or a smaller model."
        )


def check_forecaster(name: str, model: Any) -> Forecaster:
    """Return `model` if it is a forecaster, and not the class of one."""
    if isinstance(model, type) or not isinstance(model, Forecaster):
        raise InputError(
            f"{name} is {model!r}: give an object with fit and forecast methods, such as "
            "comove.forecasting.Airline()."
        )
    if _is_ours(model) or _takes_horizon_alone(model):
        return model
    remedy = "give a model whose forecast needs nothing else"
    for kind in type(model).__mro__:
        if kind.__module__.startswith("comove.") and kind.__name__ in ("SSA", "MSSA"):
            remedy = f"use comove.forecasting.{kind.__name__}Forecaster(window, rank)"
    raise InputError(f"{name} is {model!r}, whose forecast needs more than a horizon: {remedy}.")


def is_univariate(model: Forecaster) -> bool:
    """Say if a model is known to forecast each series from its own past alone."""
    return isinstance(model, Model) and model._is_univariate


def fit_to(model: Forecaster, data: Checked, keep: bool = False) -> None:
    """Fit any model to data that have been checked. With `keep` it keeps its choices, if it can."""
    if _is_ours(model):
        model._take(data, keep)
        return
    method = getattr(model, "update", model.fit) if keep else model.fit
    method(data.like_input(data.series))


def path_of(model: Forecaster, horizon: int) -> Floats:
    """Return any model's forecasts of the one series that it was fitted to."""
    forecast = model._paths(horizon) if _is_ours(model) else model.forecast(horizon)
    return np.asarray(forecast, dtype=float).ravel()


def paths_of(model: Forecaster, horizon: int, data: Checked) -> Floats:
    """Return any model's forecasts of `data`, by step and series, if they are whole and finite."""
    if _is_ours(model):
        values = np.column_stack(model._paths(horizon))
    else:
        values = _in_order(model.forecast(horizon), data.columns)
    if values.shape != (horizon, len(data.series)):
        raise InputError(
            f"The forecast has shape {values.shape}: return {horizon} rows, with a column for "
            "each series."
        )
    if not np.isfinite(values).all():
        raise FitError("The forecast is not finite: try a shorter horizon or another model.")
    return values


def _in_order(forecast: Data, names: pd.Index) -> Floats:
    frame = pd.DataFrame(forecast)
    if isinstance(forecast, pd.DataFrame) and set(frame.columns) == set(names):
        frame = frame[names]
    return np.asarray(frame.to_numpy(dtype=float))


def _is_ours(model: object) -> TypeGuard[Model]:
    """Say if a model's three methods are `Model`'s own, which would only check and date again."""
    methods = ("fit", "update", "forecast")
    return isinstance(model, Model) and all(
        getattr(getattr(model, name), "__func__", None) is getattr(Model, name) for name in methods
    )


def _takes_horizon_alone(model: Forecaster) -> bool:
    try:
        inspect.signature(model.forecast).bind(1)
    except TypeError:
        return False
    except ValueError:  # Compiled code may not say what it takes.
        pass
    return True
