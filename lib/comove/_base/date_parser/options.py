"""What a user can say about the dates."""

import re
import zoneinfo
from dataclasses import dataclass
from typing import NamedTuple

from comove._base.arguments import one_of
from comove._base.date_parser import words
from comove._base.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
_FREQUENCIES = ("annual", "quarterly", "monthly", "weekly", "daily", "weekdays")
_CHOICES = {"date_order": DATE_ORDERS, "frequency": _FREQUENCIES, "aggregate": ("sum", "mean")}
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
class DateOptions:
    """The arguments of `read_series` that concern the dates, checked."""

    date_order: str | None = None
    frequency: str | None = None
    fiscal_year: str | None = None
    timezone: str | None = None
    aggregate: str | None = None
    #: What errors advise instead of these options, where the user cannot set them.
    remedy: str = ""

    @property
    def fiscal(self) -> FiscalYear | None:
        return FiscalYear.stated_in(f"year {self.fiscal_year}")

    def error(self, cause: str, remedy: str) -> InputError:
        """Return the error for dates that an option could settle."""
        return InputError(f"{cause}: {self.remedy or remedy}.")

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), allowed)
        if self.fiscal_year is not None and self.fiscal is None:
            raise InputError(
                f"fiscal_year is {self.fiscal_year!r}: give 'ending-june', 'starting-april' or the "
                "like, by the calendar year whose number a fiscal year has."
            )
        if self.timezone is not None and str(self.timezone) not in zoneinfo.available_timezones():
            raise InputError(f"timezone is {self.timezone!r}: name one such as 'Asia/Tokyo'.")
