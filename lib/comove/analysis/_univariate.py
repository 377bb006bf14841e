"""The steps of the report that need one series at a time."""

from collections.abc import Callable, Hashable
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comove import forecasting as f
from comove._base.errors import FitError, InputError
from comove._base.notices import collect_notices
from comove._base.series import one_series
from comove.classical import adjust
from comove.preparation import LONGEST, SeriesSpec, check_fillable, event_mask, fill
from comove.ssa import SSA
from comove.stats import shocks_of

_LONGEST_WINDOW, _FEWEST_TO_SPLIT = 120, 16
_LONGEST_TEST, _SHORTEST_TEST = 24, 6


class SeriesTask(NamedTuple):
    """A series from its first value to its last, gaps included, and the settings."""

    y: pd.Series
    spec: SeriesSpec
    horizon: int


def study(task: SeriesTask) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Return each step's result, and by step what was left out or noticed."""
    results: dict[str, Any] = {}
    steps: dict[str, Callable[[SeriesTask], Any]] = {
        "adjustment": _adjustment,
        "parts": lambda task: _parts(task, results.get("adjustment")),
        "leads": _shocks,
        "backtest": _backtest,
    }
    notes = []
    for name, step in steps.items():
        with collect_notices() as notices:
            try:
                results[name] = step(task)
            except (FitError, ValueError, ArithmeticError) as error:
                notes.append((name, f"Left out {task.y.name!r}. {_plain(str(error), task)}"))
        notes += [(name, f"{task.y.name!r}: {notice.detail}") for notice in notices]
    return results, notes


def _plain(message: str, task: SeriesTask) -> str:
    subject = f"Column {task.y.name!r}"
    message = message.replace(f"{subject}: ", "").replace(subject, "It")
    return message[:1].upper() + message[1:]


def _check_usable(y: pd.Series) -> None:
    if y.nunique() < 2:
        raise InputError("It never changes.")
    check_fillable(y.to_numpy())


def _filled(y: pd.Series, period: int) -> pd.Series:
    """Return a series that varies, with its gaps filled."""
    _check_usable(y)
    return pd.Series(fill(y.to_numpy(), period), y.index, name=y.name)


def _adjustment(task: SeriesTask) -> pd.DataFrame:
    _check_usable(task.y)
    parts = adjust(task.y, **vars(task.spec))
    table = parts.to_frame()
    return table.drop(columns="series").set_index("period").reindex(task.y.index)


def _parts(task: SeriesTask, adjustment: pd.DataFrame | None) -> pd.DataFrame:
    """Split the adjusted series, if there is one.

    SSA's components share a season that grows with the level among them, and leave some of it in
    the trend.
    """
    y = _filled(task.y, task.spec.period)
    least = max(_FEWEST_TO_SPLIT, 2 * task.spec.period)
    if len(y) < least:
        raise InputError(f"It has {len(y)} values, and a decomposition needs {least}.")
    adjusted = y if adjustment is None else _filled(adjustment["adjusted"], 1)
    window = min(len(y) // 2, max(_LONGEST_WINDOW, 3 * task.spec.period))
    model = SSA(window - window % task.spec.period).fit(adjusted)
    parts = pd.DataFrame(model.parts(model.groups(period=task.spec.period)))
    if adjustment is None:
        return parts
    return parts.assign(season=y - adjusted, noise=parts["noise"] + parts["season"])


def _shocks(task: SeriesTask) -> pd.Series:
    _check_usable(task.y)
    y = task.y.iloc[-LONGEST:]
    shocks = pd.Series(shocks_of(one_series(y.to_numpy(), y.index, y.name), 0, task.spec), y.index)
    if not shocks.fillna(0).any():
        raise InputError("Its own past predicts it exactly.")
    return shocks


def _backtest(task: SeriesTask) -> pd.DataFrame:
    y = task.y
    period = 1 if task.spec.adjusted else task.spec.period
    _check_usable(y)
    # Filling a gap uses the values after it, so all of those must precede the first origin.
    unbroken = len(y) - 1 - np.flatnonzero(y.isna()).max(initial=-1)
    size = min(_LONGEST_TEST, len(y) // 4, unbroken - 1)
    if size < _SHORTEST_TEST:
        raise InputError(
            f"A backtest needs {4 * _SHORTEST_TEST} periods, and no gap in the last "
            f"{_SHORTEST_TEST + 1}."
        )
    y = pd.concat(
        [pd.Series(fill(y.iloc[:-size].to_numpy(), period), y.index[:-size]), y.iloc[-size:]]
    )
    benchmarks: dict[Hashable, f.Forecaster] = {
        "Airline": f.Airline(period),
        **({"Seasonal naive": f.SeasonalNaive(period)} if period > 1 else {}),
        "Naive": f.Naive(),
    }
    options: dict[str, Any] = vars(task.spec) | {"period": period}
    models: dict[Hashable, f.Forecaster] = {"Auto": f.Auto(**options)}
    del options["adjusted"]
    for name, plain in benchmarks.items():
        models[name] = f.Adjusted(plain, calendar=not task.spec.adjusted, outliers=False, **options)
    y, steps = y.iloc[-LONGEST:], range(1, min(task.horizon, size // 2) + 1)
    for name in benchmarks:
        try:
            deepcopy(models[name]).fit(y.iloc[:-size])
        except (InputError, FitError):
            del models[name]  # Its column stays empty.
    rows = f.backtest(y, models, size, steps).forecasts
    rows = rows[~rows["period"].isin(y.index[event_mask(task.spec.events, y.index)])]
    if rows.empty:
        raise InputError("All its latest periods are events, which no model is meant to foresee.")
    errors = rows.pivot(index=["origin", "horizon"], columns="model", values="error").dropna()
    scores = np.sqrt((errors**2).mean())[list(models)]
    return pd.DataFrame([{**scores, "periods": size, "steps": len(steps)}], [task.y.name])
