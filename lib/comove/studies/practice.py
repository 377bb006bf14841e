"""Build a forecaster step by step, and score each step against the airline model."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import TypeAlias

import numpy as np
import pandas as pd

from comove import forecasting as f
from comove import stats
from comove._base.arguments import check_levels, one_of, whole_number
from comove._base.errors import InputError
from comove._base.notices import carries_notices
from comove._base.series import Floats
from comove.datasets import Dataset, entry, stand_in_series
from comove.preparation import Countries, Events, countries_of
from comove.results import Record, Study, Unit, in_parallel, look_up
from comove.studies._steps import backtests

__all__ = [
    "by_country",
    "compare",
    "country_of",
    "employment",
    "intervals",
    "ladder",
    "relative",
    "rivals",
    "run",
]

_COUNTRIES = {"industries-uk": "GB-ENG", "industries-de": "DE", "industries-fr": "FR"}
# One series' backtest, its horizons, and the intervals' levels.
_IntervalTask: TypeAlias = tuple[f.RollingTask, tuple[int, ...], list[float]]


def country_of(data: Dataset) -> str | None:
    """Return whose holidays apply to one of `comove.studies.industries.samples`.

    They are England's for the UK, those of the United States for a stand-in, and none for a file.
    """
    if data.is_file:
        return None
    return "US" if data.is_stand_in else _COUNTRIES[one_of("data set", data.name, _COUNTRIES)]


def by_country(frame: pd.DataFrame, country: Countries) -> dict[str | None, pd.DataFrame]:
    """Group the series by whose holidays apply, since X-13 takes one country at a time."""
    codes = countries_of(country, frame.columns, frame.index)
    return {code: frame.loc[:, [x == code for x in codes]] for code in dict.fromkeys(codes)}


def employment() -> pd.DataFrame:
    """Return the 24 bundled series of US jobs by industry, as economic series of another kind.

    They are thousands of employees, monthly from 1990 to September 2019, from the US Bureau of
    Labor Statistics. They are not seasonally adjusted.
    """
    return pd.concat([stand_in_series(entry(name).stand_in) for name in _COUNTRIES], axis=1)


def ladder(
    country: str | None = None, events: Events = None, period: int = 12
) -> dict[str, f.Forecaster]:
    """Return the benchmark, each step from it to `comove.forecasting.Auto`, and plain rivals.

    Parameters
    ----------
    country, events : optional
        As in `comove.forecast`. No model learns from an event.
    period : int
        12 for months, and 4 for quarters.

    Returns
    -------
    dict of Forecaster
        The benchmark, "Airline", is the airline model of the logarithms. "Seasonal naive", "ETS"
        and "X-13" get no country here. For a fair contest use `rivals`.
    """
    adjusted = partial(f.Adjusted, period=period, events=events)
    scaled = partial(adjusted, calendar=False, outliers=False)
    airline = f.Airline(period)
    ensemble = f.SSAEnsemble(period=period)
    return {
        "Seasonal naive": _told_of(events, f.SeasonalNaive(period)),
        "Airline, no logs": _told_of(events, airline),
        "Airline": scaled(airline, log=True),
        "Logs where they suit": scaled(airline),
        "With the calendar": adjusted(airline, country, outliers=False),
        "With outliers too": adjusted(airline, country),
        "SSA ensemble, unadjusted": scaled(ensemble),
        "SSA ensemble": adjusted(ensemble, country),
        "RegARIMA": f.RegARIMA(country, period=period, events=events),
        "Auto": f.Auto(country, period=period, events=events),
        "ETS": scaled(f.ETS(period=period), log=True),
        "X-13": _told_of(events, f.X13()),
    }


def rivals(
    country: str | None = None,
    events: Events = None,
    period: int = 12,
    others: Mapping[str, f.Forecaster] | None = None,
) -> dict[str, f.Forecaster]:
    """Return "Seasonal naive", "ETS", "X-13" and any `others`, with all that Auto knows.

    Each has the calendar, the country's holidays, the events, and logarithms where they suit.
    """
    adjusted = partial(f.Adjusted, country=country, outliers=False, period=period, events=events)
    return {
        "Seasonal naive": adjusted(f.SeasonalNaive(period)),
        "ETS": adjusted(f.ETS(period=period)),
        "X-13": _told_of(events, f.X13(country=country)),
    } | {name: adjusted(model) for name, model in (others or {}).items()}


def _told_of(events: Events, model: f.Forecaster) -> f.Forecaster:
    """Have the events' values replaced for a model that has no setting for them."""
    if events is None:
        return model
    return f.Adjusted(model, log=False, calendar=False, outliers=False, events=events)


@carries_notices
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
    return backtests.backtest_each(frame, models, test_size, horizons, n_jobs)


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


def compare(forecasts: pd.DataFrame, model: str, rival: str) -> pd.DataFrame:
    """Compare two models on all the series together, with a Diebold-Mariano test at each horizon.

    Series that share their months share their luck, so they are not independent cases. Each one's
    squared errors are divided by their mean under both models, and then averaged over the series.
    That leaves one loss for each model and origin. The test uses Bartlett's weights.

    Parameters
    ----------
    forecasts : DataFrame
        From `run`. Series of several runs need names of their own.
    model, rival : str

    Returns
    -------
    DataFrame
        By ``horizon``: the ``ratio`` of the model's RMSE to the rival's, as a geometric mean over
        the series, and the two-sided ``pvalue``, which is NaN unless the origins outnumber the
        horizon. Only forecasts that both models made count.
    """
    names = list(forecasts["model"].unique())
    pair = [one_of("model", model, names), one_of("rival", rival, names)]
    errors = forecasts.set_index(["horizon", "series", "origin", "model"])["error"]
    if errors.index.has_duplicates:
        raise InputError("A forecast occurs twice: give the series of each run names of their own.")
    squares = errors.unstack()[pair].dropna() ** 2
    rows = {}
    for horizon, block in squares.groupby("horizon"):
        mse = block.groupby("series").mean()
        ratio = np.exp(np.log(mse.iloc[:, 0] / mse.iloc[:, 1]).mean() / 2)
        scaled = block.div(mse.mean(axis=1), axis=0, level="series")
        ours, theirs = np.sqrt(scaled.groupby("origin").mean().to_numpy().T)
        pvalue = np.nan
        if len(ours) > horizon:
            pvalue = stats.diebold_mariano(ours, theirs, horizon, variance="bartlett").pvalue
        rows[horizon] = ratio, pvalue
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="horizon"), ["ratio", "pvalue"])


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
    tests = backtests.plan_each(frame, {"Auto": model}, test_size, horizons)
    longest = tests[0].horizons[-1]
    whole_number("A horizon", longest, 1, f.LAST_MEASURED, "later steps are extrapolated")
    tasks = [(test.tasks[0], test.horizons, levels) for test in tests]
    units = [Unit(f"{task[0].data.columns[0]} to {frame.index[-1]}", task) for task in tasks]
    rows: list[tuple[object, ...]] = []
    for task, record in zip(tasks, look_up(_INTERVALS, units, n_jobs), strict=True):
        rows += _interval_rows(task, np.array(record["distances"]))
    names = ["series", "horizon", "origin", "level", "period", "actual", "forecast", "lo", "hi"]
    table = pd.DataFrame(rows, columns=names)
    return table.assign(cover=table["actual"].between(table["lo"], table["hi"]))


def _distances(interval_task: _IntervalTask) -> Record:
    """Return how far each outcome lay above the forecast, and then above each limit."""
    task, horizons, levels = interval_task
    quantities = []
    for distribution in f.rolling_distributions(task):
        limits = [limit for level in levels for limit in distribution.limits(level)]
        quantities.append(np.column_stack([distribution.path, *limits]))
    distances = backtests.outcomes(task, task.sizes) - np.array(quantities)
    return {"distances": distances[:, np.subtract(horizons, 1)]}


_INTERVALS = Study("auto-intervals", in_parallel(_distances, "Intervals"), digits=4, tolerance=3e-3)


def _interval_rows(interval_task: _IntervalTask, distances: Floats) -> Iterator[tuple[object, ...]]:
    """Yield one series' rows of `intervals`."""
    task, horizons, levels = interval_task
    (name,) = task.data.columns
    (y,) = task.data.series
    index = task.data.index
    for row, place, column in product(*map(range, [len(task.sizes), len(levels), len(horizons)])):
        size = task.sizes[row]
        t = size + horizons[column] - 1
        if t < len(y):
            forecast, *limits = y[t] - distances[row, column]
            values = (y[t], forecast, *limits[2 * place : 2 * place + 2])
            yield name, horizons[column], index[size - 1], levels[place], index[t], *values
