"""The model "panel" in `comove.forecast`: forecast each series alone, revise, and say why."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.errors import InputError
from comove._base.notices import Notice, about, notify
from comove._base.series import Floats
from comove._compute.parallel import parallel_map
from comove.forecasting.auto.model import Auto
from comove.forecasting.calls.task import ForecastTask, Outcome, attempt, rows_of
from comove.forecasting.panel.innovations import FEWEST_ERRORS
from comove.forecasting.panel.model import Revision, revise
from comove.forecasting.panel.series import PanelSeries


class Records(tuple[dict[str, Any], ...]):
    """The rows of a table, in a form that a frame's ``attrs`` can hold."""

    def __deepcopy__(self, memo: object) -> "Records":
        return self  # pandas copies a frame's attrs at every operation.


def forecast_panel(
    tasks: list[ForecastTask], index: pd.Index, is_nowcast: bool, n_jobs: int | None
) -> tuple[list[ForecastTask], list[Outcome | str], dict[str, Records]]:
    """Do the tasks of `Auto` for series that share `index`, and let each learn from the others.

    Return the tasks that were done, what came of each, and what the table's ``attrs`` should hold.
    A nowcast does only those of the late series, each to the end of the index.
    """
    sources = [_panel_series(task, index) for task in tasks]
    if len(sources) < 2:
        text = "There is one series, and no other to learn from"
        if is_nowcast:
            raise InputError(f"{text}: add series that are published sooner, or forecast this one.")
        notify(Notice(f"{text}: the forecast is that of auto.", "assumed"))
    wanted = dict(zip(sources, tasks, strict=True))
    if is_nowcast:
        wanted = {
            source: task._replace(horizon=len(index) - source.end)
            for source, task in wanted.items()
            if source.end < len(index)
        }
    outcomes = parallel_map(attempt, list(wanted.values()), n_jobs=n_jobs, description="Forecasts")
    results = dict(zip(wanted, outcomes, strict=True))

    alone = {}
    for source, outcome in results.items():
        if isinstance(outcome, Outcome) and outcome.fit:
            source.keep(source.end, outcome.fit)
            alone[source] = outcome.fit.path(wanted[source].horizon)
    revised = revise(sources, {source: len(path) for source, path in alone.items()}, n_jobs)
    last = max(source.end for source in sources)
    _tell_of_unrevised([each for each in alone if each.end < last], revised, is_nowcast)

    news: list[dict[str, Any]] = []
    for source, path in alone.items():
        revision, outcome = revised.get(source), results[source]
        news += _news(source, path, revision)
        if revision and (revision.leads or revision.moves) and isinstance(outcome, Outcome):
            distribution = revision.distribution().from_step(source.end - revision.origin)
            results[source] = outcome._replace(table=rows_of(wanted[source], 0, distribution))
    leads = [
        {"series": source.name, "leader": leader.name, "lag": lag, "pvalue": pvalue}
        for source in alone
        if source in revised
        for leader, lag, pvalue in revised[source].leads
    ]
    attrs = {"news": Records(news), "leads": Records(leads)}
    return list(wanted.values()), list(results.values()), attrs


def _panel_series(task: ForecastTask, index: pd.Index) -> PanelSeries:
    assert isinstance(task.model, Auto)
    data = task.data
    (spec,) = task.model._specs(data)  # The model may have settings of its own.
    (start,) = index.get_indexer(data.index[:1])
    return PanelSeries(data.columns[0], data.series[0], data.index, spec, int(start))


def _tell_of_unrevised(
    late: list[PanelSeries], revised: dict[PanelSeries, Revision], is_nowcast: bool
) -> None:
    """Say which late series rest on their own past, and why. A nowcast needs one that could not."""
    needs = f"{FEWEST_ERRORS} periods in which both it and an earlier series have a forecast error"
    isolated = [each for each in late if _lacks_overlap(each, revised.get(each))]
    if is_nowcast and late and isolated == late:
        raise InputError(
            f"The series overlap too little: a nowcast of {late[0].name!r} needs {needs}, and a "
            "season costs a year more. Add earlier values, or use comove.forecast."
        )
    for source in late:
        if source in isolated:
            what = f"is forecast from its own past alone: it lacks {needs}."
            notify(about(source.name, "short series", what))
        elif source not in revised or not (revised[source].moves or revised[source].leads):
            what = "is forecast from its own past alone: no earlier series has moved with it."
            notify(about(source.name, "assumed", what))


def _lacks_overlap(source: PanelSeries, revision: Revision | None) -> bool:
    if revision:
        return not (revision.has_earlier_series or revision.leads)
    # A series that its own past predicts exactly is not revised, however long it is.
    fit = source.fit_at(source.end)
    return fit is None or int(np.isfinite(fit.errors).sum()) < FEWEST_ERRORS


def _news(
    source: PanelSeries, alone: Floats, revision: Revision | None
) -> Iterator[dict[str, Any]]:
    effects = {(source, "own past"): alone} | (revision.effects(alone) if revision else {})
    periods = dates.extend(source.index, len(alone))[-len(alone) :]
    for step, period in enumerate(dates.labels(periods)):
        for (cause, kind), sizes in effects.items():
            if sizes[step] or kind == "own past":
                figure = {"series": source.name, "period": period, "step": step + 1}
                yield figure | {"source": cause.name, "kind": kind, "effect": float(sizes[step])}


def nothing_to_fill(index: pd.Index, levels: list[float]) -> pd.DataFrame:
    """Return the nowcasts of a panel with no ragged end: a table with no row."""
    text = f"Every series has a value for {dates.label(index, -1)}, so there is nothing to nowcast."
    notify(Notice(f"{text} For later periods, forecast with the model panel.", "ignored"))
    limits = [f"{side}{level:g}" for level in levels for side in ("lo", "hi")]
    table = pd.DataFrame({"series": pd.Index([], dtype=object), "period": index[:0]})
    table[["forecast", *limits]] = np.nan
    table.attrs = {"summary": {}}
    return table
