"""What a user can tell the reader, and how messages name those options."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass

from comove._base.arguments import one_of
from comove._base.errors import InputError

DATE_ORDERS = ("dmy", "mdy", "ymd")
FREQUENCIES = ("annual", "quarterly", "monthly", "weekly", "daily", "weekdays")


@dataclass(frozen=True)
class Options:
    """The arguments of `read_series`, checked."""

    series: tuple[str, ...]
    sheet: str | None
    date_column: str | None
    date_order: str | None
    frequency: str | None
    decimal: str | None
    missing: tuple[str, ...]
    separator: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        choices = {"date_order": DATE_ORDERS, "frequency": FREQUENCIES}
        for name, allowed in choices.items():
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), allowed)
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
