"""A country's code, and its weekends, holidays and moving feasts, from the package ``holidays``."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import holidays
import numpy as np
import pandas as pd
from dateutil.easter import EASTER_ORTHODOX, EASTER_WESTERN, easter

from comove._base import dates
from comove._base.errors import InputError

#: One code for all the series, or a code for each by its name.
Countries: TypeAlias = str | Mapping[Hashable, str | None] | None

# The feasts that follow the moon, by how their first day's English name begins.
_FEASTS = {
    "lunar new year": "(Chinese|Lunar|Korean) New Year(?!'s Eve)|Spring Festival",
    "mid-autumn": "Chuseok|Mid-Autumn",
    "eid al-fitr": "Eid[ -][aeu]l-Fit",
    "eid al-adha": "Eid[ -][aeu]l-Adha",
    "diwali": "Diwali|Deepavali",
    "passover": "Pesach|Passover",
    "rosh hashanah": "Rosh Hashanah",
}
_DAY = np.timedelta64(1, "D")
# A year in which the two Easters were five weeks apart.
_TWO_EASTERS = 2024


class Year(NamedTuple):
    """For each day of a year: is it outside the weekend, and do people work on it?"""

    is_weekday: np.ndarray
    is_worked: np.ndarray


def check_country(country: object, index: pd.Index) -> str | None:
    """Return a country's code in capitals, if ``holidays`` knows it and the index has dates."""
    if country is None:
        return None
    if not dates.is_dated(index):
        raise InputError("Holidays need dates: put them in the index, or leave country out.")
    code, _, region = str(country).strip().upper().partition("-")
    known = _countries()
    if not isinstance(country, str) or code not in known:
        raise InputError(f"country is {country!r}: give an ISO code such as 'DE' or 'GB-ENG'.")
    regions = {name.upper(): name for name in known[code]}
    if region and region not in regions:
        choices = f"choose from {', '.join(known[code])}, or " if regions else ""
        raise InputError(f"{code} has no region {region!r}: {choices}give {code!r} alone.")
    return f"{code}-{regions[region]}" if region else code


def countries_of(
    country: Countries, columns: Sequence[Hashable] | pd.Index, index: pd.Index
) -> list[str | None]:
    """Return each series' checked code, or None for a series that a mapping does not name.

    A mapping may name other series too, so that one serves for any selection of columns. But if it
    also leaves a column out, the two are probably the same name, spelt in two ways.
    """
    if not isinstance(country, Mapping | pd.Series):
        return [check_country(country, index)] * len(columns)
    codes = dict(country)
    strangers = [name for name in codes if name not in columns]
    unnamed = [name for name in columns if name not in codes]
    if strangers and unnamed:
        raise InputError(
            f"country names {strangers[0]!r}, which is no series, and not {unnamed[0]!r}, which "
            "is one: correct the name, or give None for a series with no country."
        )
    return [check_country(codes.get(name), index) for name in columns]


def covered_years(country: str) -> range:
    """Return the years for which a country's holidays are known."""
    rules = _rules(country, _TWO_EASTERS)
    return range(rules.start_year, rules.end_year + 1)


def days_of(year: int) -> np.ndarray:
    """Return every day of a year."""
    start = np.datetime64(year - 1970, "Y")
    return np.arange(start, start + np.timedelta64(1, "Y"), dtype="datetime64[D]")


@cache
def working_year(country: str | None, year: int) -> Year:
    """Apply the weekend that was then in force, the holidays, and their make-up days."""
    days = days_of(year)
    if country is None:
        is_weekday = np.is_busday(days)
        return Year(is_weekday, is_weekday)
    rules = _rules(country, year)
    is_weekday = ~np.array([rules.is_weekend(day) for day in days.tolist()])
    is_holiday = np.isin(days, np.array(list(rules), dtype="datetime64[D]"))
    is_made_up = np.isin(days, np.array(list(rules.weekend_workdays), dtype="datetime64[D]"))
    return Year(is_weekday, is_made_up | (is_weekday & ~is_holiday))


def easter_sundays(country: str | None, years: range) -> np.ndarray:
    """Return the Western Easters, or the Orthodox ones for a country that keeps only those."""
    method = EASTER_ORTHODOX if country and _is_orthodox(country) else EASTER_WESTERN
    return np.array([easter(year, method) for year in years], dtype="datetime64[D]")


def moving_feasts(country: str, years: range) -> dict[str, np.ndarray]:
    """Return the first days of each lunar feast that the country keeps in these years."""
    feasts = {}
    for feast in _FEASTS:
        days = np.concatenate([_days_named(country, year, feast) for year in years])
        if days.size:
            is_first = np.r_[True, np.diff(days) > 60 * _DAY]
            feasts[feast] = days[is_first]
    return feasts


@cache
def _countries() -> dict[str, list[str]]:
    return holidays.list_supported_countries()


@cache
def _rules(country: str, year: int) -> holidays.HolidayBase:
    code, _, region = country.partition("-")
    return holidays.country_holidays(code, region or None, year, expand=False, language="en_US")


@cache
def _days_named(country: str, year: int, feast: str) -> np.ndarray:
    pattern = re.compile(f"(^|; )({_FEASTS[feast]})")
    days = [day for day, names in _rules(country, year).items() if pattern.search(names)]
    return np.array(sorted(days), dtype="datetime64[D]")


@cache
def _is_orthodox(country: str) -> bool:
    free = np.array(list(_rules(country, _TWO_EASTERS)), dtype="datetime64[D]")
    names = _rules(country, _TWO_EASTERS).values()

    def keeps(method: int) -> bool:
        sunday = np.datetime64(easter(_TWO_EASTERS, method))
        near = np.abs(free - sunday) <= 2 * _DAY
        return any(re.search("Easter|Good Friday", name) for name in np.array(list(names))[near])

    return keeps(EASTER_ORTHODOX) and not keeps(EASTER_WESTERN)
