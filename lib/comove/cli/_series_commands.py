"""What the commands for a user's own file do. `_files` holds their options."""

import argparse
import os
import sys
from contextlib import suppress
from typing import Any

import pandas as pd

import comove as cm
from comove._base.arguments import country_by_series
from comove._base.errors import InputError
from comove._base.settings import scheduler
from comove.cli._output import Rows, deliver, print_reasons, series_rows, table_rows

# Starting other processes takes longer than so many series do.
_FEW_SERIES = 4


def read(options: argparse.Namespace, reading: dict[str, Any]) -> None:
    """Hand over the series as they were understood."""
    frame = _frame(options, reading)
    deliver({"Series": series_rows(frame)}, options.out, frame.attrs["notices"])


def forecast(options: argparse.Namespace, reading: dict[str, Any]) -> None:
    """Hand over the table of `comove.forecast`."""
    if options.how and not options.per:
        raise InputError("--how needs --per: add --per quarter or --per year.")
    frame, shared, notices = _inputs(options, reading)
    table = cm.forecast(
        frame,
        options.horizon,
        options.model,
        options.level or (80, 95),
        per=options.per,
        how=options.how or "sum",
        **shared,
    )
    summary = table.attrs["summary"]
    if options.why:
        print_reasons(summary, table.attrs.get("news", ()))
    notices += table.attrs["notices"]
    deliver({"Forecasts": table_rows(table)} | _news(table), options.out, notices, summary)


def adjust(options: argparse.Namespace, reading: dict[str, Any]) -> None:
    """Hand over the parts of `comove.adjust`."""
    frame, shared, notices = _inputs(options, reading)
    parts = cm.adjust(frame, **shared)
    if options.why:
        print_reasons(parts.summary)

    def by_series(part: str) -> Rows:
        return series_rows(parts.growth() if part == "growth" else getattr(parts, part))

    if options.part:
        sheets = {options.part.capitalize(): by_series(options.part)}
    else:
        sheets = {"Parts": table_rows(parts.to_frame())}
        sheets |= {part.capitalize(): by_series(part) for part in ("adjusted", "growth")}
    sheets["Outliers"] = table_rows(parts.outliers)
    deliver(sheets, options.out, notices + parts.notices, parts.summary)


def nowcast(options: argparse.Namespace, reading: dict[str, Any]) -> None:
    """Hand over the table of `comove.nowcast`, and in a workbook what moved each figure."""
    frame, shared, notices = _inputs(options, reading)
    table = cm.nowcast(frame, level=options.level or (80, 95), **shared)
    sheets = {"Nowcasts": table_rows(table)} | _news(table)
    summary = table.attrs.get("summary", {})
    if options.why:
        print_reasons(summary, table.attrs["news"])
    deliver(sheets, options.out, notices + table.attrs["notices"], summary)


def _news(table: pd.DataFrame) -> dict[str, Rows]:
    """Return a sheet of what other series did to the figures, if the model used any."""
    news = pd.DataFrame(table.attrs.get("news", ()))
    return {"News": table_rows(news.drop(columns="step"))} if len(news) else {}


def _inputs(
    options: argparse.Namespace, reading: dict[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any], tuple[cm.Notice, ...]]:
    """Return the series, the arguments that all three calls take, and the readers' notices."""
    frame = _frame(options, reading)
    notices = frame.attrs["notices"]
    regressors = None
    if options.regressors:
        regressors = _regressors(options.regressors)
        notices += regressors.attrs["notices"]
    shared = {
        "country": country_by_series(options.country, frame.columns),
        "events": options.events,
        "regressors": regressors,
        "adjusted": options.adjusted,
        "skip_failures": True,
        "n_jobs": _jobs(options, frame),
    }
    return frame, shared, notices


def _frame(options: argparse.Namespace, reading: dict[str, Any]) -> pd.DataFrame:
    _protect_inputs(options)
    return cm.read_series(sys.stdin.buffer if options.file == "-" else options.file, **reading)


def _protect_inputs(options: argparse.Namespace) -> None:
    """Refuse an ``--out`` that is a file being read, under whatever name."""
    if options.out is None or not options.out.exists():
        return
    if not options.out.is_file():
        raise InputError(f"{options.out} is not a file: give --out another name.")
    for name in filter(None, [options.file, getattr(options, "regressors", None)]):
        with suppress(OSError):  # The reader will say what is wrong with it.
            source = sys.stdin.fileno() if name == "-" else os.path.expanduser(name)  # noqa: PTH111
            if os.path.samestat(os.stat(source), options.out.stat()):  # noqa: PTH116
                raise InputError(f"{options.out} holds the input: give --out another name.")


def _regressors(path: os.PathLike[str]) -> pd.DataFrame:
    try:
        return cm.read_series(path)
    except InputError as error:
        raise InputError(
            f"--regressors: {error} The reader's options apply to FILE only: to set one here, "
            "save this file's series with comove read first."
        ) from None


def _jobs(options: argparse.Namespace, frame: pd.DataFrame) -> int | None:
    if scheduler():
        return None
    return options.jobs or (None if frame.shape[1] > _FEW_SERIES else 1)
