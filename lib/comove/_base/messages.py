"""Word notices and errors briefly, however large the user's input."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

#: Takes a notice.
Say: TypeAlias = Callable[[str], None]

_LONGEST_QUOTE = 60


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


def option(name: str) -> str:
    """Name an option for users of the command and of the library alike."""
    flag = f"--{name.replace('_', '-')}"
    return f"{flag} ({name}= in Python)"
