"""Hide the latest value of half of the series, and see how well the other half restores it."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comove import forecasting
from comove._base.arguments import true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.notices import collect_notices
from comove._base.series import check_many
from comove.datasets import CALENDARS, Dataset, load_or_stand_in
from comove.preparation import Countries, check_specs, countries_of
from comove.results import Record, Study, Unit, in_parallel, look_up
from comove.studies._steps import factor_nowcasts

__all__ = ["Sample", "factor_rivals", "planted", "ragged", "run", "samples", "scores"]

_COUNTRIES = (
    "Germany", "France", "Italy", "Spain", "Netherlands", "Poland", "Belgium", "Austria", "Sweden",
    "Czechia", "Denmark", "Finland", "Portugal", "Hungary", "Romania", "Greece",
)  # fmt: skip
_PANELS: dict[str, tuple[str, Any]] = {
    "ipi-eu": ("Countries", {name: CALENDARS[name] for name in _COUNTRIES}),
    "industries-de": ("German branches", "DE"),
    "industries-fr": ("French branches", "FR"),
}
_ORDINARY_YEARS, _PANDEMIC = ("2014-01", "2019-12"), ("2020-03", "2020-08")
# On other data: the months that are tested at most, and those that must come before them.
_TESTED, _TRAINING = 72, 72
# In `planted`: the months, the lead, and the standard deviation of the target's own noise.
_LENGTH, _LEAD, _NOISE = 200, 2, 0.5


class Sample(NamedTuple):
    """A panel, and the months on which it is tested.

    Attributes
    ----------
    title : str
    data : Dataset
    country : str, dict or None
        Whose holidays to count.
    calm, storm : PeriodIndex
        Ordinary months, and March to August 2020 if the data have them.
    """

    title: str
    data: Dataset
    country: Countries
    calm: pd.PeriodIndex
    storm: pd.PeriodIndex


def samples(dataset: str | None = None) -> list[Sample]:
    """Return 16 countries of ``ipi-eu``, and the German and the French branches.

    Their calm months are those of 2014 to 2019. A file or a stand-in is tested on its last six
    years, or on what is left after six years of training. A `dataset`, which is a file of positive
    monthly series, takes the place of all three.
    """
    if dataset is not None:
        return [_other_sample(load_or_stand_in(dataset, monthly=True), None)]
    found = []
    for name, (title, country) in _PANELS.items():
        data = load_or_stand_in(name)
        if data.is_stand_in:
            found.append(_other_sample(data, "US"))
            continue
        frame = data.frame[list(country)] if isinstance(country, dict) else data.frame
        calm, storm = (frame.loc[slice(*span)].index for span in (_ORDINARY_YEARS, _PANDEMIC))
        found.append(Sample(title, replace(data, frame=frame), country, calm, storm))
    return found


def _other_sample(data: Dataset, country: str | None) -> Sample:
    frame = data.frame
    if frame.shape[1] < 2 or len(frame) < _TRAINING + 12 or (frame <= 0).any(axis=None):
        raise InputError(
            f"This study needs two or more positive series of {_TRAINING + 12} months, since it "
            "scores errors in per cent. For other data, call comove.nowcast itself."
        )
    months = frame.index[_TRAINING:][-_TESTED:]
    in_pandemic = months.isin(pd.period_range(*_PANDEMIC, freq="M"))
    return Sample(data.title, data, country, months[~in_pandemic], months[in_pandemic])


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
    tasks = [(frame.loc[:month], sample.country, placebo) for month in months]
    units = [Unit(f"{sample.title}{kind}: {task[0].index[-1]}", task, placebo) for task in tasks]
    blocks = [pd.DataFrame(record, frame.columns) for record in look_up(_NOWCASTS, units, n_jobs)]
    return pd.concat(blocks, keys=months, names=["period", "series"])


def factor_rivals(
    sample: Sample, months: pd.PeriodIndex, n_jobs: int | None = None
) -> pd.DataFrame:
    """Make the nowcasts of `run` with statsmodels' ``DynamicFactorMQ``, set up in three ways.

    Two take the yearly growth of the logs and have two factors; one of them first removes the
    calendar, as `comove.nowcast` does. The third also removes STL's season, takes the monthly
    growth, and has one factor with three lags. Each series has an AR(1) term of its own. All is
    estimated anew each January, on the last 15 years.

    The result is indexed as that of `run`, with the errors of each set-up in a column.
    """
    frame = sample.data.frame
    countries = countries_of(sample.country, frame.columns, frame.index)
    ends = months.to_series().groupby(months.year).max()
    periods = [month for end in ends for month in frame.loc[:end].index[-end.month :]]
    set_ups = factor_nowcasts.SET_UPS
    units = [
        Unit(f"{sample.title} to {end}: {name}", (frame.loc[:end], countries, set_up), name)
        for name, set_up in set_ups.items()
        for end in ends
    ]
    records = look_up(_FACTOR_NOWCASTS, units, n_jobs)
    errors = np.concatenate([record["errors"] for record in records])
    index = pd.MultiIndex.from_product([periods, frame.columns], names=["period", "series"])
    return pd.DataFrame(errors.reshape(len(set_ups), -1).T, index, list(set_ups)).loc[months]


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


def _one_month(task: tuple[pd.DataFrame, Countries, bool]) -> Record:
    """Do what `comove.nowcast` does for each half, but fit each series once for both."""
    frame, country, placebo = task
    data = check_many(frame).named()
    late, early = [], []
    for column, spec in enumerate(check_specs(data.columns, data.index, country=country)):
        own = data.alone(column)
        start = data.starts[column]
        whole = forecasting.PanelSeries(own.columns[0], own.series[0], own.index, spec, start)
        late.append(replace(_shortened(whole, 1), fits=whole.fits))
        early.append(replace(_shortened(whole, 12), start=start + 12) if placebo else whole)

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
            limits = distribution.limits(80)
            forecasts[column] = np.ravel([fit.auto.path(1), distribution.path, *limits])
    alone, nowcast, low, high = 100 * np.log(frame.iloc[-1].to_numpy() / forecasts.T)
    covered = (low >= 0) & (high <= 0)
    return {"Alone": alone, "Nowcast": nowcast, "width": low - high, "covered": covered.astype(int)}


def _shortened(series: forecasting.PanelSeries, months: int) -> forecasting.PanelSeries:
    span = slice(-months)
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
