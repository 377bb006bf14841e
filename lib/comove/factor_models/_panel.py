"""Turn series as people have them into a panel without calendar effects and seasons."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from comove._base import dates
from comove._base.errors import InputError
from comove._base.notices import Notice, about, notify
from comove._base.series import Checked, Data, Floats, as_frame, check_gappy
from comove.factor_models._season import seasons
from comove.preparation import (
    KINDS,
    Countries,
    Events,
    check_specs,
    has_seasonality,
    period_or_one,
    prepare,
)

FEWEST_SERIES = 3
# Months, days and quarters: the seasons that are looked for when there are no dates.
_USUAL_PERIODS = (12, 7, 4)
# With a season in this share of the series, all of them are adjusted alike.
_MANY = 0.25
_ROUNDING = 1e-9


class AdjustedPanel(NamedTuple):
    """The adjusted series, in logarithms where those suit them, with NaN where they are unknown."""

    levels: Floats
    index: pd.Index
    columns: pd.Index
    period: int
    is_seasonal: bool  # whether every series has lost a season


def adjusted_panel(
    frame: Data,
    period: int | None,
    country: Countries,
    events: Events,
    regressors: Data,
    adjusted: bool | None,
) -> AdjustedPanel:
    """Prepare each usable series, and take out the seasons. Outliers stay: they may be shared."""
    table, _ = as_frame(frame)
    if table.columns.has_duplicates:
        raise InputError("A column's name repeats: give each series a name of its own.")
    is_empty = table.isna().all().to_numpy()
    _check_width(int((~is_empty).sum()), [])
    data = check_gappy(table.loc[:, ~is_empty])
    for name in table.columns[is_empty]:
        notify(_left_out(name, "has no values"))
    season = dates.seasonal_period(data.index, period, default=0)
    season = season or (1 if adjusted else _guess_period(data))
    specs = check_specs(table.columns, data.index, season, country, events, regressors, adjusted)
    shortest = max(2 * season + 12, 20)
    data = data.select(_usable(data, shortest, season))
    observed = data.to_frame().notna().to_numpy()
    first = _check_overlap(data, observed, shortest)

    levels = np.full(observed.shape, np.nan)
    is_known = np.zeros_like(observed)  # Unlike `observed`, it is False at events.
    is_seasonal = np.zeros(len(data.series), dtype=bool)
    for column, name in enumerate(data.columns):
        rows = slice(data.starts[column], data.ends[column])
        y = data.series[column]
        unit = np.nanmax(np.abs(y))  # Factors ignore the scale, and on this one nothing overflows.
        with data.naming(column):
            prepared = prepare(y / unit, data.index[rows], specs[table.columns.get_loc(name)])
        levels[rows, column] = prepared.series + prepared.effect_of(KINDS)
        is_known[rows, column] = ~np.isnan(prepared.observed)
        is_seasonal[column] = prepared.period > 1
    if is_seasonal.mean() >= _MANY:
        is_seasonal[:] = True
    if is_seasonal.any():
        levels[:, is_seasonal] -= seasons(levels[:, is_seasonal], is_known[:, is_seasonal], season)

    # The other series fill a gap better than a series' own past, unless all have that gap.
    is_blank = ~observed.any(axis=1)
    levels = np.where(observed | is_blank[:, None], levels, np.nan)
    rows = slice(first, max(data.ends))
    if is_blank[rows].any():
        places = ", ".join(dates.labels(data.index[rows][is_blank[rows]][:4]))
        text = f"No series has a value in {is_blank[rows].sum()} of the periods, such as {places}"
        notify(Notice(f"{text}: each was filled from its own values.", "filled"))
    return AdjustedPanel(
        levels[rows], data.index[rows], data.columns, season, bool(is_seasonal.all())
    )


def _guess_period(data: Checked) -> int:
    """Return the first usual period at which many series have a season, or else 1."""
    for period in _USUAL_PERIODS:
        found = [len(y) >= 2 * period + 12 and has_seasonality(y, period) for y in data.series]
        if np.mean(found) >= _MANY:
            text = f"The index tells no season, but the series repeat every {period} rows"
            notify(Notice(f"{text}, so that is removed: give period if it is wrong.", "assumed"))
            return period
    return period_or_one(data.index, None)


def _usable(data: Checked, shortest: int, period: int) -> list[int]:
    """Return the positions of the series that can be used, and tell of the others."""
    faults = [_fault(y, shortest, period) for y in data.series]
    kept = [column for column, fault in enumerate(faults) if not fault]
    notices = [_left_out(data.columns[i], fault) for i, fault in enumerate(faults) if fault]
    _check_width(len(kept), notices)
    notify(*notices)
    return kept


def _left_out(name: Hashable, fault: str) -> Notice:
    return about(name, "left out", f"{fault}.", subject=f"Column {name!r} is left out: it")


def _fault(y: Floats, shortest: int, period: int) -> str:
    """Say why a series cannot be used, if it cannot."""
    count = int(np.isfinite(y).sum())
    if count < shortest:
        return f"has {count} observations, and needs {shortest}"
    if 2 * count < len(y) or 2 * np.isfinite(np.diff(y)).sum() < shortest:
        return f"lacks {len(y) - count:,} of its {len(y):,} periods"
    changes = y[period:] - y[:-period]
    changes = changes[np.isfinite(changes)]
    if not changes.size or np.ptp(changes) <= _ROUNDING * np.nanmax(np.abs(y)):
        return "is constant, or follows an exact pattern"
    return ""


def _check_width(count: int, reasons: Sequence[Notice]) -> None:
    if count < FEWEST_SERIES:
        raise InputError(
            f"Common factors need at least {FEWEST_SERIES} usable series, and the data have "
            f"{count}: pass {'more or longer ones' if reasons else 'more'}, one in each column."
            + "".join(f" {reason}" for reason in reasons[:1])
        )


def _check_overlap(data: Checked, observed: np.ndarray, shortest: int) -> int:
    """Refuse series that shared periods do not link, and return where the panel starts."""
    is_crowded = observed.sum(axis=1) >= FEWEST_SERIES
    seen = observed[is_crowded].astype(float)
    shared = seen.T @ seen
    _, groups = connected_components(shared >= shortest)
    is_inside = groups == np.bincount(groups).argmax()
    if not is_inside.all():
        outsider = int(is_inside.argmin())
        insider = int(np.where(is_inside, shared[outsider], -1).argmax())
        raise InputError(
            f"The series overlap too little. {data.describe(outsider)} shares "
            f"{shared[outsider, insider]:.0f} periods with {data.columns[insider]!r} and a third "
            f"series, and common factors need {shortest}: leave it out, or use series that cover "
            "the same periods."
        )
    return int(is_crowded.argmax())
