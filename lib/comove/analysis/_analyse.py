"""Run the book's methods on any series, and leave out with a reason what does not apply."""

import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from comove import datasets
from comove._base import dates
from comove._base.arguments import one_of, whole_number
from comove._base.errors import InputError
from comove._base.series import Data, check_gappy
from comove._compute.parallel import parallel_map
from comove.analysis import _forecasts, _multivariate, _univariate
from comove.factor_models import Factors
from comove.io import read_file
from comove.preparation import Countries, Events, Prepared, check_specs, periods_of

_STEPS = (
    "series", "diagnostics", "adjustment", "parts", "factors", "leads", "backtest",
    "forecasts",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyse` returns. A table is empty if its step applied to no series.

    Attributes
    ----------
    frame : DataFrame
        The series that were studied.
    horizon : int
    overview : DataFrame
        For every series given: its ``first`` and ``last`` period, its numbers of ``values`` and
        ``gaps``, and its ``least``, ``median`` and ``greatest`` value.
    diagnostics : DataFrame
        By series, what its forecast rests on: if ``logs`` suit it, its ``calendar`` effects and
        ``outliers``, and which of those were ``untested``. Then the share of its variance that lies
        in each of ``trend``, ``season``, ``cycle`` and ``noise``.
    parts : dict of DataFrame
        Each series' season from `comove.adjust`, with the calendar, and the `comove.SSA.parts` of
        the rest. One that is too short to adjust gets all four from SSA.
    leads : DataFrame
        By target: the clearest ``candidate``, and its row of `comove.lead_test`. The verdict
        ``leads`` divides the 5% among the targets.
    backtest : DataFrame
        By series: each model's RMSE over the last ``periods``, from 1 to ``steps`` ahead. The
        benchmarks get Auto's calendar, country and choice of logarithms.
    forecasts : DataFrame
        From `comove.forecast`, by the model "panel".
    notes : dict of list of str
        What was left out or filled, under ``"series"`` and the names of the steps.
    outlook : DataFrame
        For each ``series``, whose ``step`` may be a "month", the ``period`` of each ``span``:
        "next"; the "quarter" and "year" that have begun, and the next whole ones; or else the
        horizon's "last". It has the mean ``forecast`` over its ``periods``, of which some are
        ``known``; the limits ``lo80`` and ``hi80``; and the mean of a year ``before``.
    cautions : dict of list of str
        By series, anything odd about it or its forecast.
    reasons : dict of dict
        By series, the forecast's summary.
    nowcasts : DataFrame
        From `comove.nowcast`, with what the series ``alone`` says, and the other that is its
        greatest ``mover``.
    adjustment : dict of DataFrame
        By series, the table of `comove.adjust`.
    factors : Factors or None
        From `comove.factors`.
    step : str
        The word for one period, such as "month" or "fortnight".
    """

    frame: pd.DataFrame = field(repr=False)
    horizon: int
    overview: pd.DataFrame = field(repr=False)
    diagnostics: pd.DataFrame = field(repr=False)
    parts: dict[Hashable, pd.DataFrame] = field(repr=False)
    leads: pd.DataFrame = field(repr=False)
    backtest: pd.DataFrame = field(repr=False)
    forecasts: pd.DataFrame = field(repr=False)
    notes: dict[str, list[str]] = field(repr=False)
    outlook: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    cautions: dict[Hashable, list[str]] = field(default_factory=dict, repr=False)
    reasons: dict[Hashable, dict[str, str]] = field(default_factory=dict, repr=False)
    nowcasts: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    adjustment: dict[Hashable, pd.DataFrame] = field(default_factory=dict, repr=False)
    factors: Factors | None = field(default=None, repr=False)
    step: str = "period"


def load(dataset: str, reading: str = "{}") -> datasets.Dataset:
    """Return a whole file, or a data set of the catalogue.

    Parameters
    ----------
    dataset : str
        A path, or a row of `comove.datasets.catalogue`.
    reading : str
        For a file, the options of `comove.io.read_file` as JSON.

    Returns
    -------
    Dataset
    """
    if not datasets.is_path(dataset):
        return datasets.load_or_stand_in(dataset)
    known = set(read_file.__kwdefaults__ or ())
    options = _json_object(reading)
    if options is None or not set(options) <= known:
        raise InputError(
            f'reading is {reading!r}: give the reader\'s options, as in {{"decimal": ","}}.'
        )
    return datasets.load_file(dataset, **options)


def read_countries(
    frame: pd.DataFrame, country: str | None, countries: str = "{}"
) -> dict[Hashable, str | None]:
    """Return each series' country, from the chapter's parameters.

    Parameters
    ----------
    frame : DataFrame
    country : str or None
        For the series that `countries` does not name.
    countries : str
        Codes by the series' names, as JSON.

    Returns
    -------
    dict
    """
    own = _json_object(countries)
    if own is None:
        raise InputError(f'countries is {countries!r}: give JSON, as in {{"Spain": "ES"}}.')
    for name in own:
        one_of("series for a country", name, list(frame))
    return {name: own.get(name, country) for name in frame}


def analyse(
    frame: pd.DataFrame,
    horizon: int | None = None,
    country: Countries = None,
    most: int = 12,
    random_state: int = 0,
    n_jobs: int | None = None,
    *,
    events: Events = None,
    adjusted: bool | None = None,
    regressors: Data = None,
    period: int | None = None,
) -> Analysis:
    """Forecast some series, and describe, adjust, decompose, relate and backtest them.

    Parameters
    ----------
    frame : DataFrame
        As from `comove.read_series`, gaps included.
    horizon : int, optional
        By default 5 years, 8 quarters, or 12 of any other period.
    country : str or dict, optional
        Whose holidays to count, as in `comove.forecast`.
    most : int
        Study only the first so many series.
    random_state : int
        For the bootstrap of the lead tests.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.
    events, adjusted, regressors, period
        As in `comove.forecast`.

    Returns
    -------
    Analysis
    """
    whole = check_gappy(frame).to_frame()
    if whole.columns.has_duplicates or not isinstance(whole.index, pd.PeriodIndex):
        raise InputError("Pass series with names of their own on a PeriodIndex: see read_series.")
    frame = whole.iloc[:, : whole_number("most", most, 1)]
    frame = frame.loc[: frame.last_valid_index()]
    usual = {"Y": 5, "Q": 8}.get(frame.index.freqstr[0], 12)
    horizon = usual if horizon is None else whole_number("horizon", horizon, 1, 1000)
    season = dates.seasonal_period(frame.index, period, default=1)
    specs = check_specs(whole.columns, frame.index, season, country, events, regressors, adjusted)
    countries = {name: spec.country for name, spec in zip(frame, specs, strict=False)}
    options = vars(specs[0]) | {"period": period, "country": countries}
    rng = np.random.default_rng(whole_number("random_state", random_state, 0))
    spans = {k: y.loc[y.first_valid_index() : y.last_valid_index()] for k, y in whole.items()}
    tasks = [
        _univariate.SeriesTask(spans[name], spec, horizon)
        for name, spec in zip(frame, specs, strict=False)
    ]
    done = parallel_map(_univariate.study, tasks, n_jobs=n_jobs, description="Series", cached=True)
    notes: dict[str, list[str]] = {step: [] for step in _STEPS}
    found: dict[str, dict[Hashable, Any]] = {step: {} for step in _STEPS}
    for name, (results, remarks) in zip(frame, done, strict=True):
        for step, result in results.items():
            found[step][name] = result
        for step, remark in remarks:
            notes[step].append(remark)
    if frame.shape[1] < whole.shape[1]:
        notes["series"].append(
            f"Only the first {frame.shape[1]} of the {whole.shape[1]:,} series are studied here. "
            "Choose others with --series; comove forecast takes them all."
        )
    ahead = _forecasts.look_ahead(frame, horizon, options, n_jobs)
    notes["forecasts"] += [notice for notice in ahead.notices if notice.series is None]
    backtest = _stack(found["backtest"])
    return Analysis(
        frame=frame,
        horizon=horizon,
        overview=pd.DataFrame([_describe(y) for y in spans.values()], whole.columns),
        diagnostics=_diagnostics(frame.columns, ahead.prepared, found["parts"]),
        parts=found["parts"],
        leads=_multivariate.leads(found["leads"], frame, season, rng, notes["leads"]),
        backtest=backtest,
        forecasts=ahead.forecasts,
        notes=notes,
        outlook=ahead.outlook,
        cautions=_forecasts.cautions(frame, ahead.notices, backtest),
        reasons=ahead.reasons,
        nowcasts=ahead.nowcasts,
        adjustment=found["adjustment"],
        factors=_multivariate.common_factors(frame, options, notes["factors"]),
        step=dates.step_name(whole.index),
    )


def _diagnostics(
    names: pd.Index, prepared: dict[Hashable, Prepared], parts: dict[Hashable, pd.DataFrame]
) -> pd.DataFrame:
    rows = {}
    for name in filter(prepared.__contains__, names):
        own = prepared[name]
        rows[name] = {
            "logs": own.log,
            "calendar": [term.replace("easter", "Easter") for term in own.effects.terms],
            "outliers": list(periods_of(own.index)[[at for at, _ in own.effects.outlier_sizes]]),
            "untested": list(own.untested),
        }
        if name in parts:
            rows[name] |= (parts[name].var() / parts[name].var().sum()).to_dict()
    columns = ["logs", "calendar", "outliers", "untested", "trend", "season", "cycle", "noise"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)


def _json_object(text: str) -> dict[str, Any] | None:
    try:
        found = json.loads(text)
    except ValueError:
        return None
    return found if isinstance(found, dict) else None


def _stack(blocks: dict[Hashable, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(list(blocks.values())) if blocks else pd.DataFrame()


def _describe(y: pd.Series) -> dict[str, Any]:
    first, last = dates.labels(y.index[[0, -1]])
    counts = {"first": first, "last": last, "values": y.count(), "gaps": len(y) - y.count()}
    return counts | {"least": y.min(), "median": y.median(), "greatest": y.max()}
