"""The steps of the report that forecast: the next period, quarter and year, and the nowcasts."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.errors import FitError, InputError
from comove._base.notices import Notice, collect_notices
from comove._compute.parallel import parallel_map
from comove.forecasting import Request, run_request, spans_of
from comove.preparation import Prepared, periods_of

COLUMNS = [
    "series", "step", "span", "period", "periods", "known", "forecast", "lo80", "hi80", "before",
]  # fmt: skip

# Each longer span: how many make a year, and the fewest rows in a year that can measure it.
_SPANS = {"quarter": (4, 12), "year": (1, 2)}
# How many periods back the same time of year lies. For days it is also the same day of the week.
_YEAR = {"Y": 1, "Q": 4, "M": 12, "W": 52, "D": 364}
# A smaller gain than this is too often luck, in a test of two years.
_CLEARLY_BETTER = 0.7
# A past span is compared only if it has this share of its values. Holidays may cost days a few.
_NEARLY_ALL = 0.95


class Outlook(NamedTuple):
    """As in `Analysis`, with the forecasts' notices and the preparation behind them."""

    forecasts: pd.DataFrame
    outlook: pd.DataFrame
    nowcasts: pd.DataFrame
    reasons: dict[Hashable, dict[str, str]]
    notices: list[Notice]
    prepared: dict[Hashable, Prepared]


def look_ahead(
    frame: pd.DataFrame, horizon: int, options: dict[str, Any], n_jobs: int | None
) -> Outlook:
    """Forecast to the horizon, and to the end of the next whole quarter and year."""
    reaches = _reaches(frame, horizon, options["regressors"])
    furthest = max([horizon, *reaches.values()])
    requests = {"period": Request(furthest, [80, 95], skip_failures=True)}
    for span, reach in reaches.items():
        requests[span] = Request(reach, [80], skip_failures=True, per=span, how="mean")
    if frame.iloc[-1].isna().any() and _is_panel(frame):
        requests["nowcast"] = Request(None, [80], skip_failures=True)
    tasks = [(frame, request, options) for request in requests.values()]
    done = parallel_map(_table, tasks, n_jobs=n_jobs, description="Forecasts", cached=True)
    tables = {name: table for name, (table, _, _) in zip(requests, done, strict=True)}
    paths = tables.pop("period")
    nowcasts = _with_movers(tables.pop("nowcast", pd.DataFrame()))
    _, prepared, notices = done[0]
    if paths.empty:
        return Outlook(paths, pd.DataFrame(columns=COLUMNS), nowcasts, {}, notices, {})

    rows = []
    for name, path in paths.groupby("series", sort=False):
        y = _open_periods(frame[name])
        longer = [
            row
            for span, table in tables.items()
            for row in _spans(y, path, _own(table, name), span, horizon)
        ]
        ends = path.iloc[:horizon].to_dict("records")
        rows += _periods(y, ends, with_last=not longer) + longer
    outlook = pd.DataFrame(rows, columns=COLUMNS).assign(step=dates.step_name(frame.index))
    forecasts = paths.groupby("series", sort=False).head(horizon).reset_index(drop=True)
    return Outlook(forecasts, outlook, nowcasts, paths.attrs["summary"], notices, prepared)


def cautions(
    frame: pd.DataFrame, notices: list[Notice], backtest: pd.DataFrame
) -> dict[Hashable, list[str]]:
    """Return by series what a reader of its forecast should know first."""
    found: dict[Hashable, list[str]] = {name: [] for name in frame}
    for name, y in frame.items():
        if (last := y.last_valid_index()) != frame.index[-1]:
            when = dates.label(frame.index, frame.index.get_loc(last))
            found[name].append(f"It ends in {when}, before others do, and is forecast from there.")
    for notice in notices:
        if notice.series in found and notice.detail not in found[notice.series]:
            found[notice.series].append(notice.detail)
    errors = backtest.drop(columns=["periods", "steps"], errors="ignore")
    for name, row in errors.iterrows():
        if row.min() < _CLEARLY_BETTER * row["Auto"]:
            gain = 1 - row.min() / row["Auto"]
            found[name].append(
                f"In the backtest below, the {row.idxmin().lower()} model's errors were "
                f"{gain:.0%} smaller than this forecaster's."
            )
    return found


def _table(
    task: tuple[pd.DataFrame, Request, dict[str, Any]],
) -> tuple[pd.DataFrame, dict[Hashable, Prepared], list[Notice]]:
    """Return the table, which is empty if no series has one, the preparation and the notices."""
    frame, request, options = task
    model = "panel" if _is_panel(frame) else "auto"
    with collect_notices() as notices:
        try:
            return *run_request(frame, model, request, 1, **options), notices
        except (FitError, InputError) as error:
            return pd.DataFrame(), {}, [*notices, Notice(str(error), "left out")]


def _is_panel(frame: pd.DataFrame) -> bool:
    """Say if there are several series, all open on the same days of the week."""
    if frame.index.freqstr != "D":
        return frame.shape[1] > 1
    is_open = frame.notna().groupby(frame.index.day_of_week).any()
    return frame.shape[1] > 1 and bool((is_open.nunique(axis=1) == 1).all())


def _own(table: pd.DataFrame, name: Hashable) -> list[dict[str, Any]]:
    return table[table["series"] == name].to_dict("records") if len(table) else []


def _reaches(frame: pd.DataFrame, horizon: int, regressors: pd.DataFrame | None) -> dict[str, int]:
    """Return for each span the steps that are sure to finish the next whole one."""
    if dates.step_name(frame.index) == "period":
        return {}
    in_year = dates.periods_per_year(frame.index, "")
    most = len(frame) // 2
    if regressors is not None:  # No forecast goes further than they do.
        known = periods_of(regressors.index)[regressors.notna().all(axis=1)]
        most = min(most, int((known.start_time > frame.index[-1].end_time).sum()))
    most = max(horizon, most)
    # At worst, nearly all of the present span comes first. Weeks and days fill spans unevenly.
    slack = 1.1 if in_year > 12 else 1
    return {
        span: min(math.ceil(slack * 2 * in_year / count), most)
        for span, (count, fewest) in _SPANS.items()
        if in_year >= fewest
    }


def _open_periods(y: pd.Series) -> pd.Series:
    """Return a series from its first value to its last, without days of the week that have none."""
    y = y.loc[y.first_valid_index() : y.last_valid_index()]
    if y.index.freqstr != "D":
        return y
    return y[y.index.day_of_week.isin(y.dropna().index.day_of_week)]


def _periods(y: pd.Series, rows: list[dict[str, Any]], with_last: bool) -> list[dict[str, Any]]:
    """Return the next period, and perhaps the horizon's last."""
    chosen = {"next": rows[0]} | ({"last": rows[-1]} if with_last and rows[1:] else {})
    back = _YEAR[y.index.freqstr[0]]
    return [
        row
        | {"span": span, "periods": 1, "known": 0, "before": y.get(row["period"] - back, np.nan)}
        for span, row in chosen.items()
    ]


def _spans(
    y: pd.Series, path: pd.DataFrame, rows: list[dict[str, Any]], span: str, horizon: int
) -> list[dict[str, Any]]:
    """Return the quarter or year that has begun, if one has, and the next whole one.

    Beyond the horizon, none reaches further than half as far as the series goes back.
    """
    periods = y.index.append(pd.PeriodIndex(path["period"]))
    owners = spans_of(periods, span)
    past, future = owners[: len(y)], owners[len(y) :]
    before_start = spans_of(periods - 1, span)[0]
    in_year, _ = _SPANS[span]
    kept: list[dict[str, Any]] = []
    for row in rows:
        period = row["period"]
        if (future <= period).sum() > max(horizon, len(y) // 2):
            break
        if period <= before_start:  # The series began inside it.
            continue
        known = int((past == period).sum())
        size = known + int((future == period).sum())
        earlier = y[past == period - in_year]
        is_whole = period - in_year > before_start
        before = earlier.mean() if is_whole and earlier.notna().mean() >= _NEARLY_ALL else np.nan
        if kept and kept[-1]["period"] == period - in_year:
            before = kept[-1]["forecast"]
        kept.append(row | {"span": span, "periods": size, "known": known, "before": before})
        if not known:
            break
    return kept


def _with_movers(nowcasts: pd.DataFrame) -> pd.DataFrame:
    """Add what each series' own past said, and the other series that moved the figure most."""
    if nowcasts.empty:
        return pd.DataFrame()
    news = pd.DataFrame(nowcasts.attrs["news"])
    steps = nowcasts.groupby("series", sort=False).cumcount() + 1
    alone, movers = [], []
    for name, step in zip(nowcasts["series"], steps, strict=True):
        own = news[(news["series"] == name) & (news["step"] == step)]
        alone.append(own.loc[own["kind"] == "own past", "effect"].sum())
        effects = own[own["source"] != name].groupby("source", sort=False)["effect"].sum()
        movers.append(effects.abs().idxmax() if len(effects) else None)
    return nowcasts.assign(alone=alone, mover=movers)
