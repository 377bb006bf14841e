"""What a user can tell the reader, and how messages name those options."""

import codecs
import re
import zoneinfo
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove.io.cells import words

DATE_ORDERS = ("dmy", "mdy", "ymd")
FREQUENCIES = ("annual", "quarterly", "monthly", "weekly", "daily", "weekdays")
COMBINE = "--aggregate sum or --aggregate mean (aggregate= in Python)"
_CHOICES = {"date_order": DATE_ORDERS, "frequency": FREQUENCIES, "aggregate": ("sum", "mean")}
_FISCAL_YEAR = re.compile(r"\b(?:years?|fy) ([a-z]+) (?:in |on )?(?:[0-9]+[a-z]* )?([a-z]+)")


class FiscalYear(NamedTuple):
    """The month in which a year starts, and whether it has the number of that in which it ends."""

    start: int
    is_named_by_end: bool

    @classmethod
    def stated_in(cls, text: str) -> "FiscalYear | None":
        """Read words such as "year ended 30 June" or "year starting April"."""
        for verb, name in _FISCAL_YEAR.findall(words.heading(text)):
            month = words.months().get(name)
            if month and words.ENDING.match(verb):
                return cls(month % 12 + 1, is_named_by_end=True)
            if month and words.STARTING.match(verb):
                return cls(month, is_named_by_end=False)
        return None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `read_series`, checked."""

    series: tuple[str, ...]
    sheet: str | None
    date_column: str | None
    date_order: str | None
    frequency: str | None
    fiscal_year: str | None
    timezone: str | None
    aggregate: str | None
    by: str | None
    decimal: str | None
    missing: tuple[str, ...]
    zero: tuple[str, ...]
    separator: str | None
    encoding: str | None

    @property
    def fiscal(self) -> FiscalYear | None:
        return FiscalYear.stated_in(f"year {self.fiscal_year}")

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), allowed)
        if self.by is not None and self.aggregate is None:
            raise InputError(f"by says how to group rows: also set {option('aggregate')}.")
        if self.fiscal_year is not None and self.fiscal is None:
            raise InputError(
                f"fiscal_year is {self.fiscal_year!r}: give 'ending-june', 'starting-april' or the "
                "like, by the calendar year whose number a fiscal year has."
            )
        if self.timezone is not None and str(self.timezone) not in zoneinfo.available_timezones():
            raise InputError(f"timezone is {self.timezone!r}: name one such as 'Asia/Tokyo'.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal is {self.decimal!r}: choose '.' or ','.")
        mark = self.separator
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            raise InputError(f"separator is {mark!r}: give one character, or 'tab'.")
        try:
            b"x".decode(codecs.lookup(self.encoding or "utf-8").name, "ignore")
        except (LookupError, TypeError, UnicodeError):
            raise InputError(
                f"encoding is {self.encoding!r}: name one such as 'utf-8' or 'cp1252'."
            ) from None


def as_texts(values: object) -> tuple[str, ...]:
    """Read an argument that is None, one value or several."""
    if values is None:
        return ()
    many = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(map(str, values if many and isinstance(values, Iterable) else [values]))


def option(name: str) -> str:
    """Name an option for users of the command and of the library alike."""
    flag = f"--{name.replace('_', '-')}"
    return f"{flag} ({name}= in Python)"
