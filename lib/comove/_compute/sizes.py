"""Refuse a job that is too large, before it starts.

Each method estimates its own needs from the sizes of its input. The estimates and the limits are
the same on every machine, so a call that is accepted here is accepted everywhere.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from comove._base.errors import InputError

NO_LIMITS = "COMOVE_NO_LIMITS"
MOST_SECONDS = 3600
MOST_GIB = 4

_NUMBERS_PER_GIB = 2**30 // 8
_UNITS = {"years": 365 * 86_400, "days": 86_400, "hours": 3600, "minutes": 60}
# A worker keeps the environment that it started in, so each task brings its caller's choice.
_CALLERS_CHOICE: ContextVar[bool | None] = ContextVar("callers_choice", default=None)


class Cost(NamedTuple):
    """The seconds that a job takes on one core, and the most numbers that it holds at once."""

    seconds: float
    numbers: float


def check_size(job: str, remedy: str, *, seconds: float = 0, numbers: float = 0) -> None:
    """Refuse a `job` that takes so many `seconds` of one core, or holds so many `numbers` at once.

    The message reads "`job` would need about 3 days of one core ...: `remedy`."
    """
    if (seconds <= MOST_SECONDS and numbers <= MOST_GIB * _NUMBERS_PER_GIB) or are_lifted():
        return
    if numbers > MOST_GIB * _NUMBERS_PER_GIB:
        need = f"{_rounded(numbers / _NUMBERS_PER_GIB)} GiB of memory"
        limit = f"{MOST_GIB} GiB"
    else:
        need = f"{duration(seconds)} of one core"
        limit = duration(MOST_SECONDS)
    raise InputError(
        f"{job} would need about {need}, and the limit is {limit}: {remedy}. To go ahead anyway, "
        f"set the environment variable {NO_LIMITS}=1."
    )


def check_horizon(horizon: int, series: int = 1, lags: int = 0, rank: int = 0) -> None:
    """Refuse too long a forecast, of which each value is made from `lags` or `rank` others."""
    values = horizon * series
    check_size(
        f"A forecast of {horizon:,} periods",
        "lower horizon",
        seconds=values * (5e-6 + 1e-9 * lags),
        numbers=values * (16 + rank),  # Each comes with its date, and is copied a few times.
    )


def check_replications(count: int, seconds_each: float) -> None:
    """Refuse a simulation of too many replications."""
    job = f"A study of {count:,} replications"
    check_size(job, "lower replications, or the size of each", seconds=count * seconds_each)


def duration(seconds: float) -> str:
    """Put a time in words, to two digits."""
    for unit, length in _UNITS.items():
        if seconds >= 1.5 * length:
            return f"{_rounded(seconds / length)} {unit}"
    return f"{_rounded(seconds)} seconds"


def are_lifted() -> bool:
    """Say if the user has asked to go ahead at any size."""
    choice = _CALLERS_CHOICE.get()
    if choice is None:
        return os.environ.get(NO_LIMITS, "").lower() not in ("", "0", "false", "no")
    return choice


@contextmanager
def lifted(choice: bool) -> Iterator[None]:
    """Follow another process's choice inside a block."""
    before = _CALLERS_CHOICE.set(choice)
    try:
        yield
    finally:
        _CALLERS_CHOICE.reset(before)


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.15g}"
