"""Compare forecasters on an expanding window."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove import stats
from comove._base.arguments import whole_number, whole_numbers
from comove._base.errors import InputError
from comove._base.notices import Notice, carries_notices, notify
from comove._base.series import Checked, Data, check_table
from comove._compute.parallel import parallel_map
from comove._compute.sizes import check_size
from comove.forecasting._model import Forecaster, check_forecaster
from comove.forecasting.evaluation.rolling import RollingForecasts, RollingTask, roll

CRITERIA = ["RMSE", "MAE", "MAPE", "MASE", "GMAE"]
_CELL = ["model", "series", "horizon"]


@dataclass(frozen=True, eq=False)
class Backtest:
    """What `backtest` returns.

    Attributes
    ----------
    forecasts : DataFrame
        One row per ``model``, ``series``, ``horizon`` and ``origin``, with the ``period`` that is
        forecast, the ``actual`` value, the ``forecast``, and the ``error``, actual minus forecast.
        The last two are NaN where the fit failed.
    problems : DataFrame
        The ``model``, ``origin``, ``kind`` ("failure" or "warning") and ``message`` of each.
    models : dict
        Each model as first fitted, or None if it never was.
    training : DataFrame
        The data up to the first origin.
    notices : tuple of Notice
        One for each model that failed somewhere.
    """

    forecasts: pd.DataFrame = field(repr=False)
    problems: pd.DataFrame = field(repr=False)
    models: Mapping[Hashable, Forecaster | None]
    training: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)

    def counts(self) -> pd.DataFrame:
        """Return how many ``origins`` each model had, and how many ``failed`` or ``warned``."""
        counts = pd.DataFrame(
            {"origins": self.forecasts["origin"].nunique()},
            pd.Index(list(self.models), name="model"),
        )
        for kind, column in {"failure": "failed", "warning": "warned"}.items():
            rows = self.problems[self.problems["kind"] == kind]
            found = rows.groupby("model")["origin"].nunique()
            counts[column] = found.reindex(counts.index, fill_value=0)
        return counts

    def accuracy(self) -> pd.DataFrame:
        """Return the RMSE, MAE, MAPE, MASE and GMAE by model, series and horizon.

        So that the models meet the same periods, an origin at which one failed is left out for
        all, unless that model failed everywhere. The column ``failed`` counts a model's own
        failures, and ``scored`` the forecasts used. MASE is scaled by the naive forecast's error
        in the training sample. A measure that does not exist, as MAPE at a zero, is NaN.
        """
        rows = self.forecasts.assign(failed=self.forecasts["forecast"].isna())
        hopeless = rows.groupby("model", sort=False)["failed"].transform("all")
        lost = rows["origin"].isin(rows.loc[rows["failed"] & ~hopeless, "origin"])
        scores = {}
        for key, cell in rows.assign(used=~(lost | hopeless)).groupby(_CELL, sort=False):
            used = cell[cell["used"]]
            scores[key] = _score(used["actual"], used["forecast"], self.training[key[1]])
            scores[key] |= {"scored": len(used), "failed": int(cell["failed"].sum())}
        index = pd.MultiIndex.from_tuples(scores, names=_CELL)
        return pd.DataFrame(list(scores.values()), index, [*CRITERIA, "scored", "failed"])


class Plan(NamedTuple):
    """A backtest whose arguments have been checked: a task for each model, and the horizons."""

    tasks: list[RollingTask]
    horizons: tuple[int, ...]


@carries_notices
def backtest(
    data: Data,
    models: Mapping[Hashable, Forecaster],
    test_size: int,
    horizons: int | Iterable[int] = (1, 3, 6, 12),
    *,
    n_jobs: int | None = 1,
) -> Backtest:
    """Forecast the end of a sample from each origin in turn, with only the data up to it.

    A copy of each model is fitted at the first origin. At each later one it is updated or, if it
    has no ``update``, fitted again. A fit that fails is recorded, with a notice, and no other
    forecast takes its place.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
        Models get a Series or a DataFrame, numbered from 0 if this was an array.
    models : dict of Forecaster
        By name.
    test_size : int
        How many periods to hold out. Horizon h has ``test_size - h + 1`` forecasts.
    horizons : int or list of int
    n_jobs : int, optional
        Processes, one model to each; -1 for every core, or None to follow ``COMOVE_JOBS``.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import comove as cm
    >>> models = {"Naive": cm.forecasting.Naive()}
    >>> test = cm.forecasting.backtest([1, 2, 4, 8], models, test_size=2, horizons=1)
    >>> test.forecasts["error"].tolist()
    [2.0, 4.0]
    """
    planned = plan(check_table(data, in_time=True), models, test_size, horizons)
    (rolled,) = run_plans([planned], n_jobs, cached=False)
    return collect(planned, rolled)


def plan(
    data: Checked,
    models: Mapping[Hashable, Forecaster],
    test_size: int,
    horizons: int | Iterable[int],
) -> Plan:
    """Check the other arguments of `backtest`."""
    if not isinstance(models, Mapping) or not models:
        raise InputError('models must name each forecaster, as in {"Airline": Airline()}.')
    data = data.named()
    length = len(data.index)
    held = whole_number("test_size", test_size, 1, length - 1, f"there are {length} observations")
    steps = whole_numbers("horizons", horizons, 1, held, "at most test_size")
    check_size(
        f"A backtest of {held:,} periods",
        "lower test_size or horizons",
        numbers=held * len(models) * len(data.series) * (steps[-1] + 20 * len(steps)),
    )
    sizes = range(length - held, length - steps[0] + 1)
    tasks = [
        RollingTask(name, check_forecaster(f"Model {name!r}", model), data, sizes, steps[-1])
        for name, model in models.items()
    ]
    return Plan(tasks, steps)


def run_plans(
    plans: Sequence[Plan], n_jobs: int | None, cached: bool = True
) -> list[list[RollingForecasts]]:
    """Return each plan's forecasts. Every backtest runs here, a task to a process."""
    tasks = [task for each in plans for task in each.tasks]
    rolled = iter(parallel_map(roll, tasks, n_jobs=n_jobs, description="Backtest", cached=cached))
    return [list(islice(rolled, len(each.tasks))) for each in plans]


def collect(planned: Plan, rolled: list[RollingForecasts]) -> Backtest:
    """Set each model's forecasts beside what happened."""
    data = planned.tasks[0].data
    blocks, problems, fitted = [], [], {}
    for task, done in zip(planned.tasks, rolled, strict=True):
        fitted[task.name] = done.first
        for size, kind, message in done.problems:
            problems.append((task.name, data.index[size - 1], kind, message))
        failures = [problem.message for problem in done.problems if problem.kind == "failure"]
        if failures:
            text = f"{task.name} failed at {len(failures)} of {len(done.sizes)} origins."
            series = data.columns[0] if data.is_flat else None
            notify(Notice(f"{text} {failures[0]}", "failed fits", series))
        for column in range(len(data.series)):
            blocks += [_rows(task, done, column, horizon) for horizon in planned.horizons]
    forecasts = pd.concat(blocks, ignore_index=True)
    return Backtest(
        forecasts.assign(error=forecasts["actual"] - forecasts["forecast"]),
        pd.DataFrame(problems, columns=["model", "origin", "kind", "message"]),
        fitted,
        data.to_frame().iloc[: rolled[0].sizes[0]],
    )


def _rows(task: RollingTask, done: RollingForecasts, column: int, horizon: int) -> pd.DataFrame:
    """Return one series' forecasts at one horizon, as far as their outcome is known."""
    index = task.data.index
    sizes = np.array(done.sizes)
    sizes = sizes[sizes + horizon <= len(index)]
    periods = sizes + horizon - 1
    columns = {
        "model": [task.name] * len(sizes),
        "series": [task.data.columns[column]] * len(sizes),
        "horizon": horizon,
        "origin": index[sizes - 1],
        "period": index[periods],
        "actual": task.data.series[column][periods],
        "forecast": done.paths[: len(sizes), horizon - 1, column],
    }
    return pd.DataFrame(columns)


def _score(actual: pd.Series, forecast: pd.Series, training: pd.Series) -> dict[str, float]:
    if actual.empty:
        return {}
    scores = {
        "RMSE": stats.rmse(actual, forecast),
        "MAE": stats.mae(actual, forecast),
        "GMAE": stats.gmae(actual, forecast),
    }
    if actual.all():
        scores["MAPE"] = stats.mape(actual, forecast)
    if training.nunique() > 1:
        scores["MASE"] = stats.mase(actual, forecast, training)
    return scores
