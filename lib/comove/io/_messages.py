"""Word the reader's notices and errors briefly, however large the file."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from comove._base.errors import InputError

#: Takes a notice.
Say: TypeAlias = Callable[[str], None]

_LONGEST_QUOTE = 60


class NoTableError(InputError):
    """Nothing in the cells looks like series, as in a workbook's sheet of notes."""


def quote(text: object) -> str:
    """Quote the start of a user's text."""
    text = str(text)
    return repr(text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}...")


def some(items: Sequence[object], word: Callable[[object], str] = str, most: int = 5) -> str:
    """List the first few items, and count the rest."""
    listed = ", ".join(map(word, items[:most]))
    return listed if len(items) <= most else f"{listed} and {len(items) - most:,} more"


def count(number: int, noun: str) -> str:
    """Put a number before a noun."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
