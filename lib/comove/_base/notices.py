"""What the library assumed, filled or left out on the way to a result.

A notice travels outwards through the calls that are open, and each keeps it for its result. The
first `collect_notices` block ends its way. With none, it reaches standard error, once.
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


# Where a notice goes: the lists of the open calls, and whether it then goes on to the terminal.
_ROUTE: ContextVar[tuple[tuple[list[Notice], ...], bool]] = ContextVar("route", default=((), True))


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
    return _listening((), is_printed=False)


def notify(*notices: Notice) -> None:
    """Send notices outwards."""
    lists, is_printed = _ROUTE.get()
    for notice in notices:
        for heard in lists:
            heard.append(notice)
        if is_printed:
            show(notice)


def about(series: Hashable, kind: str, what: str, subject: str = "") -> Notice:
    """Return the notice that a series `what`, as in "has no intervals.". `subject` may name it."""
    return Notice(f"{subject or repr(series)} {what}", kind, series, f"It {what}")


def carries_notices(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Put the notices of each call on its result: a pandas object, or a dataclass with a field."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with _listening(*_ROUTE.get()) as heard:
            result: Any = function(*arguments, **options)
        if is_dataclass(result) and not isinstance(result, type):
            result = replace(result, notices=tuple(heard))
        elif hasattr(result, "attrs"):
            result.attrs["notices"] = tuple(heard)
        return result

    return call


def show(message: str) -> None:
    """Write one line to standard error. Only the commands call this themselves."""
    print(f"comove: {message}", file=sys.stderr, flush=True)


@contextmanager
def _listening(outer: tuple[list[Notice], ...], is_printed: bool) -> Iterator[list[Notice]]:
    heard: list[Notice] = []
    before = _ROUTE.set(((*outer, heard), is_printed))
    try:
        yield heard
    finally:
        _ROUTE.reset(before)
