"""What a user can tell the reader."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass

from comove._base.date_parser.options import DateOptions
from comove._base.errors import InputError
from comove._base.messages import option

COMBINE = "--aggregate sum or --aggregate mean (aggregate= in Python)"


@dataclass(frozen=True, kw_only=True)
class Options(DateOptions):
    """The arguments of `read_series`, checked."""

    series: tuple[str, ...]
    sheet: str | None
    date_column: str | None
    by: str | None
    decimal: str | None
    missing: tuple[str, ...]
    zero: tuple[str, ...]
    separator: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.by is not None and self.aggregate is None:
            raise InputError(f"by says how to group rows: also set {option('aggregate')}.")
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
