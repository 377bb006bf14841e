"""One model's share of `comove.forecast`: fit it, and give its forecasts their limits."""

from collections.abc import Hashable
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.errors import FitError, InputError, naming
from comove._base.notices import Notice, about
from comove._base.series import Checked, Floats
from comove.forecasting._model import Forecaster, fit_to, paths_of
from comove.forecasting.auto.fit import Outlook
from comove.forecasting.auto.model import Auto
from comove.forecasting.auto.summary import oddities, summarise
from comove.forecasting.evaluation.rolling import Walk, walk
from comove.forecasting.intervals.bounds import explodes, keeping_sign
from comove.forecasting.intervals.distribution import Band
from comove.forecasting.intervals.empirical import FLOOR, measured_band, recent_past
from comove.forecasting.intervals.totals import Totals, total_rows
from comove.preparation import LONGEST, logs_suit


class Request(NamedTuple):
    """What is asked of every series."""

    horizon: int
    levels: list[float]
    totals: Totals | None
    skip_failures: bool
    to_the_end: bool = False  # of the frame, in the place of `horizon`; for the model "panel"


class Job(NamedTuple):
    """One model's work: one series, or all of them for a model that takes them together.

    In `data`, the gaps and the events hold guesses. `observed` has the events' true values.
    """

    model: Forecaster
    data: Checked
    observed: list[Floats]
    is_guess: list[np.ndarray]
    is_event: np.ndarray
    period: int
    subject: str
    request: Request


class Outcome(NamedTuple):
    """A job's rows of the table, its summary of each series, and what it has to tell."""

    table: pd.DataFrame
    summaries: dict[Hashable, dict[str, str]]
    notices: list[Notice]
    outlook: Outlook | None = None  # if the model is Auto


def attempt(job: Job) -> Outcome | str:
    """Return a job's outcome or, if failures are skipped, the reason that it has none."""
    try:
        with naming(job.subject) if job.subject else nullcontext():
            return _run(job)
    except (FitError, ValueError, ArithmeticError) as error:
        if not job.request.skip_failures:
            raise
        return str(error) if isinstance(error, InputError | FitError) else f"{job.subject}: {error}"


def _run(job: Job) -> Outcome:
    model = deepcopy(job.model)
    bands, notices = _by_auto(job, model) if isinstance(model, Auto) else _by_any(job, model)
    blocks = [rows_of(job, column, band) for column, band in enumerate(bands)]
    summary = summarise(model, job.is_event, job.data.index)
    outlook = model._outlooks[0] if isinstance(model, Auto) else None
    return Outcome(pd.concat(blocks), dict.fromkeys(job.data.columns, summary), notices, outlook)


def _by_auto(job: Job, model: Auto) -> tuple[list[Band], list[Notice]]:
    fit_to(model, job.data)
    (outlook,) = model._outlooks
    (name,) = job.data.columns
    notices = [about(name, kind, what) for kind, what in oddities(outlook)]
    return [outlook.band(job.request.horizon)], notices


def _by_any(job: Job, model: Forecaster) -> tuple[list[Band], list[Notice]]:
    """Forecast from the last period that is no event, with limits from earlier forecasts."""
    skipped = int(np.argmin(job.is_event[::-1]))
    span = slice(len(job.is_event) - skipped)
    data = job.data.rows(span)
    steps = skipped + job.request.horizon
    fit_to(model, data.rows(slice(None)))
    paths = paths_of(model, steps, data)
    past = walk(recent_past(job.model, data, steps)) if job.request.levels else None

    bands, notices = [], []
    for column, name in enumerate(data.columns):
        y = data.series[column]
        band = _band(y, job.is_guess[column][span], job.period, past, paths[:, column], column)
        path = keeping_sign(band.path, y, FLOOR)
        if explodes(y, band.path):
            extreme = band.path[np.abs(band.path - y.mean()).argmax()]
            reach = f"reaches {extreme:.3g}, from a past of {y.min():.3g} to {y.max():.3g}"
            what = f"has a forecast that explodes: it {reach}. Do not use it; try the model auto."
            notices.append(about(name, "explodes", what))
        elif y.min() > 0 and (path != band.path).any():
            what = "has always been positive, and the model's forecast is not: it is held above 0."
            notices.append(about(name, "odd", what))
        bands.append(replace(band, path=path).from_step(skipped))
    return bands, notices


def _band(
    y: Floats, is_guess: np.ndarray, period: int, past: Walk | None, path: Floats, column: int
) -> Band:
    if past is None:
        unknown = np.full(len(path), np.nan)
        return Band(path, unknown, unknown, False, y, FLOOR)
    # A filled value knows its future, so it is neither an origin nor an outcome.
    origins = np.array(past.sizes, dtype=int) - 1
    fair_paths = np.where(is_guess[origins, None], np.nan, past.paths[..., column])
    observed = np.where(is_guess, np.nan, y)
    return measured_band(observed, past.sizes, fair_paths, path, logs_suit(y[-LONGEST:], period))


def rows_of(job: Job, column: int, band: Band) -> pd.DataFrame:
    """Return the table's rows for one of a job's series."""
    horizon, levels, totals, *_ = job.request
    index = dates.extend(job.data.index, horizon + 1)
    if totals:
        rows = total_rows(totals, job.observed[column], index, band, levels)
    else:
        rows = pd.DataFrame({"period": index[-horizon - 1 : -1], "forecast": band.path})
        for level in levels:
            rows[f"lo{level:g}"], rows[f"hi{level:g}"] = band.limits(level)
    rows.insert(0, "series", [job.data.columns[column]] * len(rows))
    return rows
