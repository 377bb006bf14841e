"""Build a forecaster step by step, and score each step against the airline model."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import product

import numpy as np
import pandas as pd

from comove import forecasting as f
from comove._base import dates
from comove._base.arguments import check_levels, one_of, whole_number
from comove._base.parallel import parallel_map
from comove.classical._adjustment import logs_suit
from comove.datasets import Dataset, registry
from comove.datasets.readers import read_stand_in
from comove.forecasting import _intervals
from comove.forecasting._backtest import plan
from comove.forecasting._origins import Task, walk
from comove.studies import _walks
from comove.studies._named import are_ours

__all__ = ["country_of", "employment", "intervals", "ladder", "relative", "run"]

_COUNTRIES = {"industries-uk": "GB-ENG", "industries-de": "DE", "industries-fr": "FR"}


def country_of(data: Dataset) -> str | None:
    """Return whose holidays apply to one of `comove.studies.industries.samples`.

    Parameters
    ----------
    data : Dataset

    Returns
    -------
    str or None
        England's for the UK, those of the United States for a stand-in, and None for a file.
    """
    if data.is_file:
        return None
    return "US" if data.is_stand_in else _COUNTRIES[one_of("data set", data.name, _COUNTRIES)]


def employment() -> pd.DataFrame:
    """Return the 24 bundled series of US jobs by industry, as economic series of another kind.

    Returns
    -------
    DataFrame
        Thousands of employees, monthly from 1990 to September 2019, from the US Bureau of Labor
        Statistics. They are not seasonally adjusted.
    """
    names = [registry.entry(name).stand_in.name for name in _COUNTRIES]
    folder = registry.data_folder() / "stand-in"
    return pd.concat([read_stand_in(folder / f"{name}.csv") for name in names], axis=1)


def ladder(country: str | None = None) -> dict[str, f.Forecaster]:
    """Return the benchmark, each step from it to `comove.forecasting.Auto`, and the rivals.

    Parameters
    ----------
    country : str, optional
        Whose holidays to count.

    Returns
    -------
    dict of Forecaster
        All are for monthly data. The benchmark, "Airline", is the airline model of the logarithms.
    """

    def scaled(model: f.Forecaster, log: bool | None) -> f.Forecaster:
        return f.Adjusted(model, log=log, calendar=False, outliers=False, period=12)

    airline, ensemble = f.Airline(12), f.SSAEnsemble(period=12)
    return {
        "Seasonal naive": f.SeasonalNaive(12),
        "Airline, no logs": airline,
        "Airline": scaled(airline, True),
        "Logs where they suit": scaled(airline, None),
        "With the calendar": f.Adjusted(airline, country, outliers=False, period=12),
        "With outliers too": f.Adjusted(airline, country, period=12),
        "SSA ensemble, unadjusted": scaled(ensemble, None),
        "SSA ensemble": f.Adjusted(ensemble, country, period=12),
        "RegARIMA": f.RegARIMA(country, period=12),
        "Auto": f.Auto(country, period=12),
        "ETS": scaled(f.ETS(period=12), True),
        "X-13": f.X13(),
    }


def run(
    frame: pd.DataFrame,
    models: Mapping[Hashable, f.Forecaster],
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Backtest models on each series alone. Results are cached, unless a model is your own.

    Parameters
    ----------
    frame, models, test_size, horizons
        As in `comove.forecasting.backtest`.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        Like the ``forecasts`` of a `comove.forecasting.Backtest`.
    """
    return _walks.forecasts(frame, models, test_size, horizons, n_jobs)


def relative(forecasts: pd.DataFrame, benchmark: str = "Airline") -> pd.DataFrame:
    """Return each model's RMSE over the benchmark's, on the origins that both have.

    Parameters
    ----------
    forecasts : DataFrame
        From `run`.
    benchmark : str

    Returns
    -------
    DataFrame
        Indexed by ``series`` and ``horizon``, with a column for each model.
    """
    names = list(forecasts["model"].unique())
    squares = forecasts.set_index(["series", "horizon", "origin", "model"])["error"].unstack() ** 2
    theirs = squares[one_of("benchmark", benchmark, names)]
    shared = squares.notna().mul(theirs, axis=0)
    totals = [x.groupby(["series", "horizon"]).sum() for x in (squares[theirs.notna()], shared)]
    return np.sqrt(totals[0] / totals[1])[names]


def intervals(
    frame: pd.DataFrame,
    model: f.Forecaster,
    test_size: int = 32,
    horizons: Iterable[int] = (1, 3, 6, 12),
    level: float | Iterable[float] = (80, 95),
    n_jobs: int | None = None,
) -> pd.DataFrame:
    """Give each forecast of `run` the interval of `comove.forecast`, from the errors known then.

    At the first origin it is that function's interval. Later ones add the test's own errors as they
    become known. Results are cached, unless the model is your own.

    Parameters
    ----------
    frame, test_size, horizons, n_jobs
        As in `run`.
    model : Forecaster
    level : float or list of float
        In per cent.

    Returns
    -------
    DataFrame
        One row per ``series``, ``horizon``, ``origin`` and ``level``, with the ``period``, the
        ``actual`` value, the ``forecast``, the limits ``lo`` and ``hi``, and if they ``cover`` it.
    """
    levels = check_levels(level)
    (whole,), steps = plan(frame, {"Auto": model}, test_size, horizons)
    whole_number("A horizon", steps[-1], 1, 36, "later steps are extrapolated")
    tasks = [whole._replace(data=y) for _, y in pd.DataFrame(whole.data).items()]
    cached, rows = are_ours([model]), []
    walks = parallel_map(walk, tasks, n_jobs=n_jobs, description="Backtest", cached=cached)
    records = parallel_map(_before, tasks, n_jobs=n_jobs, description="Intervals", cached=cached)
    for task, done, before in zip(tasks, walks, records, strict=True):
        y, index, paths = task.data.to_numpy(), task.data.index, done.paths[..., 0]
        sizes = range(task.sizes[0] - len(before.sizes), task.sizes[-1] + 1)
        past = _intervals.Record(sizes, np.vstack([before.paths[..., 0], paths]))
        log = logs_suit(y[: task.sizes[0]], dates.seasonal_period(index, None, default=1))
        for (size, path), each in product(zip(task.sizes, paths, strict=True), levels):
            values = np.array([path, *_intervals.bounds(y[:size], past, path, each, log)])
            rows += [
                (task.data.name, h, index[size - 1], each, index[t], y[t], *values[:, h - 1])
                for h in steps
                if (t := size + h - 1) < len(y)
            ]
    names = ["series", "horizon", "origin", "level", "period", "actual", "forecast", "lo", "hi"]
    table = pd.DataFrame(rows, columns=names)
    return table.assign(cover=table["actual"].between(table["lo"], table["hi"]))


def _before(task: Task) -> _intervals.Record:
    return _intervals.record(task.model, task.data.iloc[: task.sizes[0]], task.horizon)
