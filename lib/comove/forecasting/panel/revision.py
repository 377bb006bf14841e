"""The model "panel" in `comove.forecast`: forecast each series alone, revise, and say why."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.errors import InputError
from comove._base.notices import Notice, about, notify
from comove._base.series import Floats
from comove._compute.parallel import parallel_map
from comove.forecasting.auto.model import Auto
from comove.forecasting.calls.fitting import Job, Outcome, attempt, rows_of
from comove.forecasting.panel.innovations import FEWEST_ERRORS
from comove.forecasting.panel.model import Revision, revise
from comove.forecasting.panel.series import Source


class Records(tuple[dict[str, Any], ...]):
    """The rows of a table, in a form that a frame's ``attrs`` can hold."""

    def __deepcopy__(self, memo: object) -> "Records":
        return self  # pandas copies a frame's attrs at every operation.


class Together(NamedTuple):
    """The jobs that were done, what came of each, and what the table's ``attrs`` should hold."""

    jobs: list[Job]
    results: list[Outcome | str]
    attrs: dict[str, Records]


def together(jobs: list[Job], index: pd.Index, n_jobs: int | None) -> Together:
    """Do the jobs of `Auto` for series that share `index`, and let each learn from the others."""
    sources = [_source(job, index) for job in jobs]
    to_the_end = jobs[0].request.to_the_end
    if len(sources) < 2:
        text = "There is one series, and no other to learn from"
        if to_the_end:
            raise InputError(f"{text}: add series that are published sooner, or forecast this one.")
        notify(Notice(f"{text}: the forecast is that of auto.", "assumed"))
    wanted = dict(zip(sources, jobs, strict=True))
    if to_the_end:
        wanted = {
            source: job._replace(request=job.request._replace(horizon=len(index) - source.end))
            for source, job in wanted.items()
            if source.end < len(index)
        }
    outcomes = parallel_map(attempt, list(wanted.values()), n_jobs=n_jobs, description="Forecasts")
    results = dict(zip(wanted, outcomes, strict=True))

    alone = {}
    for source, outcome in results.items():
        if isinstance(outcome, Outcome) and outcome.outlook:
            source.keep(source.end, outcome.outlook)
            alone[source] = outcome.outlook.path(wanted[source].request.horizon)
    revised = revise(sources, {source: len(path) for source, path in alone.items()}, n_jobs)
    last = max(source.end for source in sources)
    _tell_of_the_unhelped([each for each in alone if each.end < last], revised, to_the_end)

    news: list[dict[str, Any]] = []
    for source, path in alone.items():
        revision, outcome = revised.get(source), results[source]
        news += _news(source, path, revision)
        if revision and (revision.leads or revision.moves) and isinstance(outcome, Outcome):
            band = revision.band().from_step(source.end - revision.origin)
            results[source] = outcome._replace(table=rows_of(wanted[source], 0, band))
    leads = [
        {"series": source.name, "leader": leader.name, "lag": lag, "pvalue": pvalue}
        for source in alone
        if source in revised
        for leader, lag, pvalue in revised[source].leads
    ]
    attrs = {"news": Records(news), "leads": Records(leads)}
    return Together(list(wanted.values()), list(results.values()), attrs)


def _source(job: Job, index: pd.Index) -> Source:
    assert isinstance(job.model, Auto)
    (start,) = index.get_indexer(job.data.index[:1])
    observed = np.where(job.is_guess[0] & ~job.is_event, np.nan, job.observed[0])
    return Source(job.model, job.data, int(start), observed, job.is_event)


def _tell_of_the_unhelped(
    late: list[Source], revised: dict[Source, Revision], is_nowcast: bool
) -> None:
    """Say which late series rest on their own past, and why. A nowcast needs one that could not."""
    needs = f"{FEWEST_ERRORS} periods in which both it and an earlier series have a forecast error"
    lonely = [each for each in late if _lacks_overlap(each, revised.get(each))]
    if is_nowcast and late and lonely == late:
        raise InputError(
            f"The series overlap too little: a nowcast of {late[0].name!r} needs {needs}, and a "
            "season costs a year more. Add earlier values, or use comove.forecast."
        )
    for source in late:
        if source in lonely:
            what = f"is forecast from its own past alone: it lacks {needs}."
            notify(about(source.name, "short series", what))
        elif source not in revised or not (revised[source].moves or revised[source].leads):
            what = "is forecast from its own past alone: no earlier series has moved with it."
            notify(about(source.name, "assumed", what))


def _lacks_overlap(source: Source, revision: Revision | None) -> bool:
    if revision:
        return not (revision.has_partners or revision.leads)
    # A series that its own past predicts exactly is not revised, however long it is.
    view = source.view(source.end)
    return view is None or int(np.isfinite(view.errors).sum()) < FEWEST_ERRORS


def _news(source: Source, alone: Floats, revision: Revision | None) -> Iterator[dict[str, Any]]:
    effects = {(source, "own past"): alone} | (revision.effects(alone) if revision else {})
    periods = dates.extend(source.data.index, len(alone))[-len(alone) :]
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
    table.attrs = {"summary": {}, "news": Records(), "leads": Records()}
    return table
