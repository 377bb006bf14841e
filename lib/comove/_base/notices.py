"""What the library assumed, filled or left out on the way to a result.

A notice propagates up the call stack, and each function with `carries_notices` keeps it for its
result. The innermost `collect_notices` block stops it. With none, it is printed to standard error.
"""

import sys
from collections.abc import Callable, Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, Self, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Notice(str):
    """One sentence on what was assumed, filled or left out. It is also that text.

    A result keeps its own in ``notices`` or, if it is a pandas object, in ``attrs["notices"]``.

    Attributes
    ----------
    kind : str
        "assumed", "filled", "left out", "ignored", "short series", "no intervals", "odd",
        "explodes", "failed fits", "not settled", "other data", "reading", "cache" or
        "stored results".
    series : str or None
        The series that it is about, if it is about one.
    detail : str
        The sentence without that series' name.
    """

    __module__ = "comove"

    kind: str
    series: Hashable
    detail: str

    def __new__(cls, text: str, kind: str = "", series: Hashable = None, detail: str = "") -> Self:
        notice = super().__new__(cls, text)
        notice.kind = kind
        notice.series = series
        notice.detail = detail or str(text)
        return notice

    def __deepcopy__(self, memo: object) -> Self:
        return self  # pandas copies a frame's attrs at every operation.


# The lists that receive each notice, and whether it is also printed.
_SINKS: ContextVar[tuple[tuple[list[Notice], ...], bool]] = ContextVar("sinks", default=((), True))


def collect_notices() -> AbstractContextManager[list[Notice]]:
    """Gather the notices of a ``with`` block in a list, and print none of them.

    Examples
    --------
    >>> import comove as cm
    >>> with cm.collect_notices() as notices:
    ...     table = cm.forecast([1, 2, None, 4, 5], horizon=1, model="naive")
    >>> [notice.kind for notice in notices]
    ['assumed', 'filled']
    >>> table.attrs["notices"][1]
    'The series: filled row 2 from its other values.'
    """
    return _receiving((), is_printed=False)


def notify(*notices: Notice) -> None:
    """Send notices to the enclosing calls, and print them unless a block collects them."""
    lists, is_printed = _SINKS.get()
    for notice in notices:
        for received in lists:
            received.append(notice)
        if is_printed:
            show(notice)


def about(series: Hashable, kind: str, what: str, subject: str = "") -> Notice:
    """Return the notice that a series `what`, as in "has no intervals.". `subject` may name it."""
    return Notice(f"{subject or repr(series)} {what}", kind, series, f"It {what}")


def carries_notices(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Put the notices of each call on its result: a pandas object, or a dataclass with a field."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with _receiving(*_SINKS.get()) as received:
            result: Any = function(*arguments, **options)
        if is_dataclass(result) and not isinstance(result, type):
            result = replace(result, notices=tuple(received))
        elif hasattr(result, "attrs"):
            result.attrs["notices"] = tuple(received)
        return result

    return call


def show(message: str) -> None:
    """Write one line to standard error. Only the commands call this themselves."""
    print(f"comove: {message}", file=sys.stderr, flush=True)


@contextmanager
def _receiving(outer: tuple[list[Notice], ...], is_printed: bool) -> Iterator[list[Notice]]:
    received: list[Notice] = []
    before = _SINKS.set(((*outer, received), is_printed))
    try:
        yield received
    finally:
        _SINKS.reset(before)
