"""Read the labels of a pandas index as the same labels would be read in a file."""

import re

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.date_parser import languages, words
from comove._base.date_parser.agencies import agency_of
from comove._base.date_parser.calendar import calendar_of, with_centuries
from comove._base.date_parser.clock import in_local_time, timestamps
from comove._base.date_parser.fiscal import in_calendar_years
from comove._base.date_parser.options import DateOptions
from comove._base.date_parser.spellings import standardise
from comove._base.date_parser.stamps import (
    CLOCK,
    LEAST_DATED,
    NO_YEAR,
    YEARS,
    DateColumn,
    carry_years,
    days_in,
    parse_label,
)
from comove._base.errors import InputError
from comove._base.messages import quote

_OPTIONS = DateOptions(
    remedy="correct the index, or convert it with pd.to_datetime and a format, or pd.PeriodIndex"
)
_PACKED = re.compile(r"[0-9]{6}|[0-9]{8}")
_MORE_THAN_A_MONTH = 32


def parse_index(index: pd.Index) -> pd.Index | None:
    """Return the dates for which labels of text or numbers stand, or None if they are no dates."""
    heading = "" if index.name is None else str(index.name)
    labels = _as_text(index, heading)
    if labels is None:
        return None
    column = _parse(labels, heading)
    is_text = isinstance(index[0], str)
    if is_text and not all(column.stamps) and (months := languages.months_in(pd.unique(labels))):
        column = _parse(np.array([languages.in_english(x, months) for x in labels]), heading)
    is_dated = np.array([bool(stamp) for stamp in column.stamps])
    if is_dated.all():
        return _dates_of(column)
    if is_text and is_dated.mean() >= LEAST_DATED:
        odd = quote(labels[is_dated.argmin()])
        raise InputError(f"{odd} is not in the calendar, as the other labels are: correct it.")
    return None


def parse_period(label: str, quarters: str = "Q") -> pd.Period | None:
    """Return the one period that a label can name, or None. `quarters` may be a fiscal Q-MAR."""
    meanings = {stamp for stamp in parse_label(label).values() if stamp.year != NO_YEAR}
    if len(meanings) != 1:
        return None
    (stamp,) = with_centuries(list(meanings), [])
    if stamp.kind == "Q":
        return pd.Period(f"{stamp.year}Q{stamp.part}", quarters)
    days = days_in([stamp])
    if clock := CLOCK.search(label.lower()):
        (moment,) = timestamps([label], days)
        return pd.Period(moment.tz_localize(None), "s" if clock["second"] else "min")
    return None if stamp.kind == "H" else pd.Period(days[0], stamp.kind.replace("N", "M"))


def _as_text(index: pd.Index, heading: str) -> np.ndarray | None:
    """Return the labels as a file would hold them, or None if they cannot be dates."""
    if index.dtype.kind in "iuf":
        # 2019 may be a row's number, so only the likes of 201901 are dates under any name.
        firsts = (f"{number:.15g}" for number in index[:_MORE_THAN_A_MONTH])
        are_packed = all(_PACKED.fullmatch(text) and parse_label(text) for text in firsts)
        may_count_rows = index.dtype.kind != "f" and heading.lower() in ("period", "time")
        is_named = words.is_time(heading) and not may_count_rows
        if are_packed or (is_named and index.min() >= YEARS.start):
            return np.array([f"{number:.15g}" for number in index], dtype=object)
    elif all(isinstance(label, str) for label in index):
        labels = np.array([words.tidy(label) for label in index], dtype=object)
        return labels if re.search(r"\d\d", labels[0] + labels[-1]) else None
    return None


def _parse(labels: np.ndarray, heading: str) -> DateColumn:
    # Without their times, the labels of hourly data are few.
    rows, distinct = pd.factorize(np.array([CLOCK.sub("", x.lower()) for x in labels], object))
    agency = agency_of([heading, *map(str.upper, distinct)])
    texts = np.array([agency.period(text) for text in distinct], dtype=object)[rows]
    spelling = standardise(texts, words.is_time(heading))
    stamps = carry_years([parse_label(text) for text in spelling.texts])
    return DateColumn(list(labels), stamps, heading, spelling.is_split)


def _dates_of(column: DateColumn) -> pd.Index:
    """Return timestamps for labels that name days, as pandas would, and otherwise periods."""
    unheard: list[str] = []  # Every function checks its index, so notices would repeat.
    are_days = all(stamp.kind == "D" for each in column.stamps for stamp in each.values())
    if are_days and all("" in each for each in column.stamps):
        days = days_in(with_centuries([each[""] for each in column.stamps], unheard))
        if _is_even(moments := in_local_time(timestamps(column.labels, days))):
            return moments
    column = in_calendar_years(column, column.heading, _OPTIONS, unheard.append)
    calendar = calendar_of(column, np.ones(len(column.labels), bool), _OPTIONS, unheard.append)
    if (others := np.flatnonzero(calendar.positions < 0)).size:
        usual = column.labels[int(calendar.positions.argmax())]
        raise InputError(
            f"The index mixes frequencies, as in {quote(column.labels[others[0]])} and "
            f"{quote(usual)}: keep the rows of one."
        )
    periods = calendar.index[calendar.positions]
    if not are_days:
        return periods
    moments = in_local_time(timestamps(column.labels, calendar.days))
    # Holidays and years of 53 weeks make days uneven, though their weeks or quarters are not.
    needs_periods = calendar.kind != "D" and _is_even(periods) and not _is_even(moments)
    return periods if needs_periods else moments


def _is_even(index: pd.Index) -> bool:
    try:
        dates.check_index(index)
    except InputError:
        return False
    return True
