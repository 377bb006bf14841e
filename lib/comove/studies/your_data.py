"""Run the book's methods on any series, and leave out with a reason what does not apply."""

import json
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from comove import datasets, stats
from comove._base import dates
from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.parallel import parallel_map
from comove._base.series import check_gappy
from comove.ica import SOBI
from comove.io import read_file
from comove.preparation import check_country
from comove.studies import _one_series

__all__ = ["Analysis", "analyse", "load"]

_STEPS = ("series", "diagnostics", "parts", "components", "leads", "backtest", "forecasts")
_MOST_COMPONENTS, _PLACEBOS, _ALPHA = 4, 3999, 0.05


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
        By series: if ``logs`` suit it, its ``calendar`` effects and ``outliers``, and the share of
        its variance that lies in each of ``trend``, ``season``, ``cycle`` and ``noise``.
    parts : dict of DataFrame
        Each series' `comove.SSA.parts`.
    components, loadings : DataFrame
        SOBI's components of the standardised series, and each series' correlation with each.
    leads : DataFrame
        By target: the clearest ``candidate``, and its row of `comove.lead_test`. The verdict
        ``leads`` divides the 5% among the targets.
    backtest : DataFrame
        By series: each model's RMSE over the last ``periods``, from 1 to ``steps`` ahead. The
        benchmarks get Auto's calendar, country and choice of logarithms.
    forecasts : DataFrame
        From `comove.forecast`.
    notes : dict of list of str
        What was left out or filled, under ``"series"`` and the names of the steps above.
    """

    frame: pd.DataFrame = field(repr=False)
    horizon: int
    overview: pd.DataFrame = field(repr=False)
    diagnostics: pd.DataFrame = field(repr=False)
    parts: dict[Hashable, pd.DataFrame] = field(repr=False)
    components: pd.DataFrame = field(repr=False)
    loadings: pd.DataFrame = field(repr=False)
    leads: pd.DataFrame = field(repr=False)
    backtest: pd.DataFrame = field(repr=False)
    forecasts: pd.DataFrame = field(repr=False)
    notes: dict[str, list[str]] = field(repr=False)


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
    try:
        options = json.loads(reading)
    except ValueError:
        options = None
    if not isinstance(options, dict) or not set(options) <= known:
        raise InputError(
            f'reading is {reading!r}: give the reader\'s options, as in {{"decimal": ","}}.'
        )
    return datasets.load_file(dataset, **options)


def analyse(
    frame: pd.DataFrame,
    horizon: int | None = None,
    country: str | None = None,
    most: int = 12,
    random_state: int = 0,
    n_jobs: int | None = None,
) -> Analysis:
    """Describe, decompose, relate, backtest and forecast some series.

    Parameters
    ----------
    frame : DataFrame
        As from `comove.read_series`, gaps included.
    horizon : int, optional
        By default 5 years, 8 quarters, or 12 of any other period.
    country : str, optional
        Whose holidays to count.
    most : int
        Study only the first so many series.
    random_state : int
        For the placebos.
    n_jobs : int or None
        Processes to use: -1 for every core, None for ``COMOVE_JOBS`` or else every core.

    Returns
    -------
    Analysis
    """
    whole = check_gappy(frame).to_frame()
    if whole.columns.has_duplicates or not isinstance(whole.index, pd.PeriodIndex):
        raise InputError("Pass series with names of their own on a PeriodIndex: see read_series.")
    frame = whole.iloc[:, : whole_number("most", most, 1)]
    period = dates.seasonal_period(frame.index, None, default=1)
    usual = {"Y": 5, "Q": 8}.get(frame.index.freqstr[0], 12)
    horizon = usual if horizon is None else whole_number("horizon", horizon, 1, 1000)
    country = check_country(country, frame.index)
    rng = np.random.default_rng(whole_number("random_state", random_state, 0))
    spans = {k: y.loc[y.first_valid_index() : y.last_valid_index()] for k, y in whole.items()}
    tasks = [_one_series.Task(spans[name], period, horizon, country) for name in frame]
    done = parallel_map(_one_series.study, tasks, n_jobs=n_jobs, description="Series", cached=True)
    notes: dict[str, list[str]] = {step: [] for step in _STEPS}
    found: dict[str, dict[Hashable, Any]] = {step: {} for step in _STEPS}
    for name, (results, remarks) in zip(frame, done, strict=True):
        for step, result in results.items():
            found[step][name] = result
        for step, remark in remarks:
            notes[step].append(remark)
    if frame.shape[1] < whole.shape[1]:
        notes["series"].append(
            f"Only the first {frame.shape[1]} of the {whole.shape[1]:,} series are studied below. "
            "Choose others with --series; comove forecast takes them all."
        )
    variances = {name: parts.var() / parts.var().sum() for name, parts in found["parts"].items()}
    rows = {k: {**own, **variances.get(k, {})} for k, own in found["diagnostics"].items()}
    columns = ["logs", "calendar", "outliers", "trend", "season", "cycle", "noise"]
    return Analysis(
        frame,
        horizon,
        pd.DataFrame([_describe(y) for y in spans.values()], whole.columns),
        pd.DataFrame(list(rows.values()), list(rows), columns),
        found["parts"],
        *_components([task.y for task in tasks], period, notes["components"]),
        _leads(found["leads"], frame, period, rng, notes["leads"]),
        _stack(found["backtest"]),
        _stack(found["forecasts"]).reset_index(drop=True),
        notes,
    )


def _stack(blocks: dict[Hashable, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(list(blocks.values())) if blocks else pd.DataFrame()


def _describe(y: pd.Series) -> dict[str, Any]:
    first, last = dates.labels(y.index[[0, -1]])
    counts = {"first": first, "last": last, "values": y.count(), "gaps": len(y) - y.count()}
    return counts | {"least": y.min(), "median": y.median(), "greatest": y.max()}


def _components(
    series: list[pd.Series], period: int, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Separate the series over their shared periods, without those that shorten them most."""
    usable, lags = [], stats.default_lags(period)
    for y in series if series[1:] else []:
        try:
            usable.append(_one_series.filled(y, period))
        except InputError as error:
            notes.append(f"Left out {y.name!r}. {error}")
    kept, least = list[pd.Series](), 3 * lags
    for y in sorted(usable, key=len, reverse=True):
        shared = pd.concat([*kept, y], axis=1).dropna()
        if len(shared) >= least and (shared.nunique() > 1).all():
            kept.append(y)
        else:
            notes.append(f"Left out {y.name!r}. It must vary over {least} periods that all share.")
    if len(kept) < 2:
        notes.append("This step is left out: common components need two or more series.")
        return pd.DataFrame(), pd.DataFrame()
    names = {y.name for y in kept}
    shared = pd.concat([y for y in usable if y.name in names], axis=1).dropna().sort_index()
    scaled = (shared - shared.mean()) / shared.std()
    sizes = np.linalg.svd(scaled, compute_uv=False)
    rank = int((sizes > 1e-6 * sizes[0]).sum())
    if rank < len(kept):
        notes.append(
            f"Some series are sums or multiples of others: together they have rank {rank}."
        )
    sources = SOBI(n_components=min(rank, _MOST_COMPONENTS), lags=lags).fit_transform(scaled)
    loadings = pd.DataFrame({name: scaled.corrwith(source) for name, source in sources.items()})
    order = (loadings**2).mean().sort_values(ascending=False).index
    signs = np.where(loadings[order].sum() < 0, -1, 1)
    labels = [f"Component {i}" for i in range(1, len(order) + 1)]
    first, second = ((each[order] * signs).set_axis(labels, axis=1) for each in (sources, loadings))
    return first, second


def _leads(
    found: dict[Hashable, pd.Series],
    frame: pd.DataFrame,
    period: int,
    rng: np.random.Generator,
    notes: list[str],
) -> pd.DataFrame:
    if frame.shape[1] < 2:
        notes.clear()
    if len(found) < 2:
        notes.append("This step is left out: a test for leads needs two or more series.")
        return pd.DataFrame()
    shocks = {name: own.reindex(frame.index).to_numpy() for name, own in found.items()}
    depth, rows = stats.default_lags(period), {}
    for target, own in shocks.items():
        names = [
            k for k, x in shocks.items() if k != target and stats.overlap_enough(own, x, depth)
        ]
        if not names:
            notes.append(f"Left out {target!r}. It shares too few periods with any other series.")
            continue
        others = [shocks[name] for name in names]
        test = stats.compare_shocks(own, others, pd.Index(names), depth, _ALPHA, _PLACEBOS, rng)
        rows[target] = test.table.rename_axis("candidate").reset_index().head(1).set_axis([target])
    table = _stack(rows)
    return table.assign(leads=table["pvalue"] <= _ALPHA / len(table)) if rows else table
