"""Show how far a long job has come, on standard error, and nothing for a short one."""

import math
from collections.abc import Iterator
from contextvars import ContextVar
from time import monotonic
from types import TracebackType
from typing import Self

from tqdm import tqdm

from comove._compute.sizes import duration

# A bar appears once a job has run this long, if it has as long again to go.
_QUIET_SECONDS = 2.0
# The first step may include compiling or starting workers. Only a longer one predicts the rest.
_LONG_STEP_SECONDS = 30.0
_KNOWN_END = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
_OPEN_END = "{desc}: {n}{postfix}"

_IS_INSIDE: ContextVar[bool] = ContextVar("is_inside", default=False)


class Progress:
    """A bar for a ``with`` block that does `total` work, in any unit. Jobs inside it show none.

    With no `total`, as for an iteration that runs until it converges, it only counts the steps.
    A long job first says how long it will take: at once if its `seconds` are known, or else as
    soon as its first steps tell.
    """

    def __init__(self, description: str, total: float | None = None, seconds: float = 0) -> None:
        self._seconds = seconds
        self._description = description
        self._total = total
        self._done = 0.0
        self._first: tuple[float, float] | None = None  # The time and the work after one step.
        self._bar: tqdm[None] | None = None

    def __enter__(self) -> Self:
        self._is_silent = _IS_INSIDE.get()
        self._before = _IS_INSIDE.set(True)
        self._began = monotonic()
        self._tell_duration()
        return self

    def __exit__(self, *error: type[BaseException] | BaseException | TracebackType | None) -> None:
        _IS_INSIDE.reset(self._before)
        if self._bar is not None:
            self._bar.close()

    def advance(self, work: float = 1, state: str = "") -> None:
        """Count some work as done. `state` tells how near an iteration is to its end."""
        self._done += work
        if self._bar is not None:
            self._bar.set_postfix_str(state, refresh=False)
            self._bar.update(self._count() - self._bar.n)
        elif not self._is_silent and self._is_long():
            self._bar = tqdm(
                desc=self._description,
                total=self._total,
                initial=self._count(),
                postfix=state,
                smoothing=0,
                miniters=0,
                bar_format=_OPEN_END if self._total is None else _KNOWN_END,
            )

    def _tell_duration(self) -> None:
        if self._seconds >= _LONG_STEP_SECONDS and not self._is_silent:
            _line(f"{self._description}: this will take about {duration(self._seconds)}")

    def _count(self) -> float:
        return round(self._done) if self._total is None else min(self._done, self._total)

    def _is_long(self) -> bool:
        now = monotonic()
        if self._first is None:
            self._first = now, self._done
            seconds, work, least = now - self._began, self._done, _LONG_STEP_SECONDS
        else:
            seconds, work, least = now - self._first[0], self._done - self._first[1], _QUIET_SECONDS
        if seconds < least or self._total is None:
            return seconds >= least
        left = seconds * (self._total - self._done) / work if work else math.inf
        if self._seconds < _LONG_STEP_SECONDS and work:
            self._seconds = left
            self._tell_duration()
        return left > _QUIET_SECONDS


def announce(job: str, seconds: float) -> None:
    """Say how long a job should take, if that is long and it has no short steps to count."""
    if seconds >= _LONG_STEP_SECONDS / 3 and not _IS_INSIDE.get():
        _line(f"{job}: about {duration(seconds)} of one core")


def _line(text: str) -> None:
    tqdm(desc=text, bar_format="{desc}").close()


def silenced() -> Progress:
    """Show no progress inside a block, which is one step of a job in another process."""
    return Progress("")


def counted(description: str, count: int) -> Iterator[int]:
    """Yield ``range(count)``, for a loop whose passes take equally long."""
    with Progress(description, count) as bar:
        for i in range(count):
            yield i
            bar.advance()
