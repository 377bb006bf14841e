"""Hide the latest value of half of the series, and see how well the other half restores it."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove import forecasting
from comove._base.arguments import true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.notices import collect_notices
from comove._base.series import check_many
from comove.datasets import Dataset, entry
from comove.preparation import Countries, Events, check_specs, countries_of, event_mask
from comove.results import Record, Study, Unit, in_parallel, look_up
from comove.studies import design, factors
from comove.studies._steps import factor_nowcasts

__all__ = ["Sample", "factor_rivals", "planted", "ragged", "run", "samples", "scores"]

_COUNTRIES = (
    "Germany", "France", "Italy", "Spain", "Netherlands", "Poland", "Belgium", "Austria", "Sweden",
    "Czechia", "Denmark", "Finland", "Portugal", "Hungary", "Romania", "Greece",
)  # fmt: skip
_PANELS = {
    "ipi-eu": "Countries",
    "industries-de": "German branches",
    "industries-fr": "French branches",
}
_CALM_YEARS, _PANDEMIC = "2014/2019", "2020-03/2020-08"
# The periods before a test: six years of months, or enough quarters for 20 forecast errors.
_TRAINING = {"month": 72, "quarter": 32}
_TESTED_YEARS = 6
# In `planted`: the months, the lead, and the standard deviation of the target's own noise.
_LENGTH, _LEAD, _NOISE = 200, 2, 0.5


class Sample(NamedTuple):
    """A panel, and the periods on which it is tested.

    Attributes
    ----------
    title : str
    data : Dataset
    country, events
        As in `comove.nowcast`.
    calm, storm : PeriodIndex
        Ordinary periods, and those of March to August 2020. Neither holds an event.
    """

    title: str
    data: Dataset
    country: Countries
    calm: pd.PeriodIndex
    storm: pd.PeriodIndex
    events: Sequence[str] | None = None


def samples(
    dataset: str | None = None,
    series: Sequence[str] | None = None,
    start: str | None = None,
    country: Sequence[str] | None = None,
    events: Sequence[str] | None = None,
) -> list[Sample]:
    """Return 16 countries and the German and French branches, or the panels that have `series`.

    Their calm months are those of 2014 to 2019. A `dataset` of positive monthly or quarterly series
    takes the place of all three. Like a stand-in, it is tested on at most its last six years.
    """
    matching = [name for name in _PANELS if set(series or ()) <= set(entry(name).series)]
    found = []
    for name in [dataset] if dataset else matching or ["ipi-eu"]:
        data = design.sample(name, series, start, ragged=not (dataset or series))
        is_ours = not (dataset or data.is_stand_in)
        if is_ours and name == "ipi-eu" and not series:
            data = replace(data, frame=data.frame[list(_COUNTRIES)])
        if dataset:  # The value at an event may be missing, or zero.
            filled = design.cleaned(data.frame, events=events)
            data = replace(data, frame=data.frame.where(data.frame > 0, filled))
        tested = _testable(data, events)
        tested = tested if is_ours else tested[-_TESTED_YEARS * data.period :]
        is_storm = event_mask(_PANDEMIC, tested)
        is_calm = event_mask(_CALM_YEARS, tested) if is_ours else ~is_storm
        title = _PANELS[name] if is_ours else data.title
        codes = factors.countries(data, country)
        countries_of(codes, data.frame.columns, tested)  # Refuse an unknown code at once.
        found.append(Sample(title, data, codes, tested[is_calm], tested[is_storm], events))
    return found


def _testable(data: Dataset, events: Events) -> pd.PeriodIndex:
    """Return the periods that are no event, and have enough others before them."""
    frame = data.frame
    usable = frame.index[~event_mask(events, frame.index)]
    fewest = _TRAINING[data.step] + data.period
    if frame.shape[1] < 2 or len(usable) < fewest:
        raise InputError(
            f"This study needs two or more series of {fewest} {data.step}s, not counting events, "
            f"and has {frame.shape[1]} of {len(usable)}: use more, or call comove.nowcast itself."
        )
    for name in frame.columns[(frame <= 0).any()]:
        raise InputError(f"Errors are scored in per cent, so {name!r} must be positive: omit it.")
    return usable[_TRAINING[data.step] :]


def ragged(frame: pd.DataFrame, month: str | pd.Period, late: Sequence[Hashable]) -> pd.DataFrame:
    """Return the data up to a month, without that month's values of the `late` series.

    Parameters
    ----------
    frame : DataFrame
    month : str or Period
    late : list of str

    Returns
    -------
    DataFrame
    """
    known = frame.loc[:month].astype(float)
    known.loc[known.index[-1], list(late)] = np.nan
    return known


def run(
    sample: Sample, months: pd.PeriodIndex, placebo: bool = False, n_jobs: int | None = None
) -> pd.DataFrame:
    """Nowcast every second series from the others, and then the others from them, in each month.

    Parameters
    ----------
    sample : Sample
    months : PeriodIndex
    placebo : bool
        Give the early series the values that they had a year before.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    DataFrame
        Indexed by ``period`` and ``series``. "Alone" and "Nowcast" are the errors of `Auto` and of
        `comove.nowcast`, as 100 times the log of the outcome over the figure. ``width`` is that of
        the 80% interval on the same scale, and ``covered`` is 1 if the outcome lay in it.
    """
    frame = sample.data.frame
    kind = ", with placebos" if true_or_false("placebo", placebo) else ""
    events = sample.events or ()
    tasks = {month: (frame.loc[:month], sample.country, placebo, *events) for month in months}
    units = [Unit(f"{sample.title}{kind}: {month}", tasks[month], placebo) for month in months]
    blocks = [pd.DataFrame(record, frame.columns) for record in look_up(_NOWCASTS, units, n_jobs)]
    return pd.concat(blocks, keys=months, names=["period", "series"])


def factor_rivals(
    sample: Sample, months: pd.PeriodIndex, n_jobs: int | None = None
) -> pd.DataFrame:
    """Make the nowcasts of `run` with statsmodels' ``DynamicFactorMQ``, set up in three ways.

    Two take the yearly growth of the logs and have two factors; one of them first removes the
    calendar, as `comove.nowcast` does. The third also removes STL's season, takes the monthly
    growth, and has one factor with three lags. Each series has an AR(1) term of its own. All is
    estimated anew each year, on the last 15 years. Values at events are replaced by estimates.

    The result is indexed as that of `run`, with the errors of each set-up in a column.
    """
    frame = sample.data.frame
    countries = countries_of(sample.country, frame.columns, frame.index)
    ends = months.to_series().groupby(months.year).max()
    periods = [each for end in ends for each in frame.loc[:end].index if each.year == end.year]
    known = {end: _without_events(sample, end) for end in ends}
    set_ups = factor_nowcasts.SET_UPS
    units = [
        Unit(f"{sample.title} to {end}: {name}", (known[end], countries, set_up), name)
        for name, set_up in set_ups.items()
        for end in ends
    ]
    records = look_up(_FACTOR_NOWCASTS, units, n_jobs)
    errors = np.concatenate([record["errors"] for record in records])
    index = pd.MultiIndex.from_product([periods, frame.columns], names=["period", "series"])
    return pd.DataFrame(errors.reshape(len(set_ups), -1).T, index, list(set_ups)).loc[months]


def _without_events(sample: Sample, end: pd.Period) -> pd.DataFrame:
    """Return the data up to `end`. An event of its year is filled from earlier periods only."""
    frame = sample.data.frame.loc[:end].astype(float)
    for name in frame if sample.events else ():
        index = frame[name].dropna().index
        y = np.where(event_mask(sample.events, index), np.nan, frame.loc[index, name])
        earlier = int(np.sum(index.year < end.year))
        frame.loc[index, name] = design.filled_from_the_past(y, earlier, sample.data.period)
    return frame


def scores(rows: pd.DataFrame) -> pd.Series:
    """Return the root mean square of each column of errors, over all series and months.

    Parameters
    ----------
    rows : DataFrame
        From `run` or `factor_rivals`, or the two joined.

    Returns
    -------
    Series
    """
    errors = rows.drop(columns=["width", "covered"], errors="ignore")
    return (errors**2).mean() ** 0.5


def planted(
    replications: int = 100, random_state: int = 0, n_jobs: int | None = None
) -> pd.DataFrame:
    """Forecast a series a month ahead, in panels of four with and without its leader.

    The leader and two decoys are random walks with shocks of size 1, each with a fixed season. The
    target is the leader's value of two months before, plus noise of size 0.5. In the design
    "Unrelated", a third decoy takes the leader's place. Each model is fitted to 200 months.

    The result is indexed by ``design`` and ``replication``, with each model's expected squared
    error: the noise's variance, plus the square of its distance from the forecast of the "True
    model", which knows the leader in both designs.
    """
    seed = whole_number("random_state", random_state, 0)
    numbers = range(whole_number("replications", replications, 1))
    units = [Unit(f"Seed {seed}, replication {number}", (seed, number)) for number in numbers]
    blocks = [
        pd.DataFrame(record, ["Lead", "Unrelated"]) for record in look_up(_PLANTED, units, n_jobs)
    ]
    rows = pd.concat(blocks, keys=numbers, names=["replication", "design"]).swaplevel()
    return rows.assign(**{"True model": _NOISE**2}).sort_index()


def _one_month(task: tuple[pd.DataFrame, Countries, bool, *tuple[str, ...]]) -> Record:
    """Do what `comove.nowcast` does for each half, but fit each series once for both."""
    frame, country, placebo, *events = task
    data = check_many(frame).named()
    late, early = [], []
    specs = check_specs(data.columns, data.index, country=country, events=events)
    for column, spec in enumerate(specs):
        own = data.alone(column)
        start = data.starts[column]
        whole = forecasting.PanelSeries(own.columns[0], own.series[0], own.index, spec, start)
        late.append(replace(_shortened(whole, 1), fits=whole.fits))
        a_year_late = replace(_shortened(whole, spec.period), start=start + spec.period)
        early.append(a_year_late if placebo else whole)

    forecasts = np.empty((len(late), 4))
    for is_late in factor_nowcasts.halves(len(late)):
        panel = [a if chosen else b for a, b, chosen in zip(late, early, is_late, strict=True)]
        revised = forecasting.revise(panel, dict.fromkeys(compress(late, is_late), 1), n_jobs=1)
        for column in np.flatnonzero(is_late).tolist():
            series = late[column]
            fit = series.fit_at(series.end)
            if fit is None or series not in revised:
                raise InputError(f"Column {series.name!r} seldom moves: leave it out.")
            distribution = revised[series].distribution()
            paths = [fit.path(series.end + 1), distribution.path, *distribution.limits(80)]
            forecasts[column] = [path[-1] for path in paths]  # They start before any event.
    alone, nowcast, low, high = 100 * np.log(frame.iloc[-1].to_numpy() / forecasts.T)
    covered = (low >= 0) & (high <= 0)
    return {"Alone": alone, "Nowcast": nowcast, "width": low - high, "covered": covered.astype(int)}


def _shortened(series: forecasting.PanelSeries, periods: int) -> forecasting.PanelSeries:
    span = slice(-periods)
    return replace(series, observed=series.observed[span], index=series.index[span], fits={})


def _one_panel(task: tuple[int, int]) -> Record:
    """Return each model's expected squared error with the leader and without, for one seed."""
    rng = np.random.default_rng(task)
    size = _LENGTH + _LEAD
    seasons = np.resize(rng.normal(0, 3, (12, 4)), (size, 4))
    walks = 100 + seasons + rng.normal(size=(size, 4)).cumsum(axis=0)
    expected = walks[:, 0]
    target = expected[:_LENGTH] + rng.normal(0, _NOISE, _LENGTH)
    months = pd.period_range("2000-01", periods=_LENGTH, freq="M")
    panels = [
        pd.DataFrame(np.column_stack([target, others[_LEAD:]]), months)
        for others in (walks[:, :3], walks[:, 1:])
    ]
    with collect_notices():
        forecasts = {"Auto": [forecasting.Auto().fit(panels[0][0]).forecast(1).iloc[0]] * 2}
        for model in (forecasting.Panel, forecasting.VAR):
            forecasts[model.__name__] = [model().fit(x).forecast(1).iloc[0, 0] for x in panels]
    return {
        name: _NOISE**2 + (np.array(values) - expected[_LENGTH]) ** 2
        for name, values in forecasts.items()
    }


_NOWCASTS = Study("nowcasts", in_parallel(_one_month, "Nowcasts"), digits=5, tolerance=3e-3)
_FACTOR_NOWCASTS = Study(
    "factor-nowcasts",
    in_parallel(factor_nowcasts.errors_in_year, "Nowcasts"),
    digits=5,
    tolerance=3e-3,
)
_PLANTED = Study("planted-leads", in_parallel(_one_panel, "Nowcasts"), digits=5, tolerance=3e-3)
