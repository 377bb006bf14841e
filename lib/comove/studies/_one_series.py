"""The steps of `your_data` that need one series at a time."""

from collections.abc import Callable, Hashable
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comove import forecasting as f
from comove._base.errors import FitError, InputError
from comove._base.notices import collect_notices
from comove._base.series import one_series
from comove.preparation import LONGEST, check_fillable, fill, prepare
from comove.ssa import SSA
from comove.stats import shocks_of

_LONGEST_WINDOW, _FEWEST_TO_SPLIT = 120, 16
_LONGEST_TEST, _SHORTEST_TEST = 24, 6


class Task(NamedTuple):
    """A series from its first value to its last, gaps included, and the settings."""

    y: pd.Series
    period: int
    horizon: int
    country: str | None


def study(task: Task) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """Return each step's result, and by step what was left out or noticed."""
    steps: dict[str, Callable[[Task], Any]] = {
        "diagnostics": _effects,
        "parts": _parts,
        "leads": _shocks,
        "backtest": _backtest,
        "forecasts": _forecast,
    }
    results, notes = {}, []
    for name, step in steps.items():
        with collect_notices() as notices:
            try:
                results[name] = step(task)
            except (FitError, ValueError, ArithmeticError) as error:
                notes.append((name, f"Left out {task.y.name!r}. {_plain(str(error), task)}"))
        notes += [(name, f"{task.y.name!r}: {notice.detail}") for notice in notices]
    return results, notes


def _plain(message: str, task: Task) -> str:
    subject = f"Column {task.y.name!r}"
    message = message.replace(f"{subject}: ", "").replace(subject, "It")
    return message[:1].upper() + message[1:]


def _check_usable(y: pd.Series) -> None:
    if y.nunique() < 2:
        raise InputError("It never changes.")
    check_fillable(y.to_numpy())


def filled(y: pd.Series, period: int) -> pd.Series:
    """Return a series that varies, with its gaps filled."""
    _check_usable(y)
    return pd.Series(fill(y.to_numpy(), period), y.index, name=y.name)


def _effects(task: Task) -> dict[str, Any]:
    y = filled(task.y, task.period).iloc[-LONGEST:]
    prepared = prepare(y.to_numpy(), y.index, task.period, task.country)
    return {
        "logs": prepared.log,
        "calendar": [term.replace("easter", "Easter") for term in prepared.effects.terms],
        "outliers": [y.index[outlier.position] for outlier in prepared.effects.outliers],
    }


def _parts(task: Task) -> pd.DataFrame:
    y, least = filled(task.y, task.period), max(_FEWEST_TO_SPLIT, 2 * task.period)
    if len(y) < least:
        raise InputError(f"It has {len(y)} values, and a decomposition needs {least}.")
    window = min(len(y) // 2, max(_LONGEST_WINDOW, 3 * task.period))
    model = SSA(window - window % task.period).fit(y)
    return pd.DataFrame(model.parts(model.groups(period=task.period)))


def _shocks(task: Task) -> pd.Series:
    y = filled(task.y, task.period).iloc[-LONGEST:]
    data = one_series(y.to_numpy(), y.index, y.name)
    shocks = pd.Series(shocks_of(data, 0, task.period, task.country), y.index)
    if not shocks.fillna(0).any():
        raise InputError("Its own past predicts it exactly.")
    return shocks.mask(task.y.isna(), 0.0)


def _backtest(task: Task) -> pd.DataFrame:
    y, period = task.y, task.period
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
    models: dict[Hashable, f.Forecaster] = {"Auto": f.Auto(task.country, period=period)}
    for name, plain in benchmarks.items():
        models[name] = f.Adjusted(plain, task.country, outliers=False, period=period)
    y, steps = y.iloc[-LONGEST:], range(1, min(task.horizon, size // 2) + 1)
    for name in benchmarks:
        try:
            deepcopy(models[name]).fit(y.iloc[:-size])
        except (InputError, FitError):
            del models[name]  # Its column stays empty.
    rows = f.backtest(y, models, size, steps).forecasts
    errors = rows.pivot(index=["origin", "horizon"], columns="model", values="error").dropna()
    scores = np.sqrt((errors**2).mean())[list(models)]
    return pd.DataFrame([{**scores, "periods": size, "steps": len(steps)}], [task.y.name])


def _forecast(task: Task) -> pd.DataFrame:
    return f.forecast(task.y, task.horizon, country=task.country, period=task.period)
