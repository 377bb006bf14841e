"""The environment variables that more than one part of the library reads."""

import math
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from comove._base.errors import InputError

SCHEDULER = "COMOVE_SCHEDULER"
#: A build names a lock file here, so that only one chapter at a time runs parallel work.
TURNS = "_COMOVE_TURNS"
#: If this is set, a chapter draws each figure as a PDF too.
VECTORS = "_COMOVE_VECTORS"

_DEFAULT_TIMEOUT = "30"


def timeout_seconds() -> float:
    """Return how long to wait for a silent server."""
    text = os.environ.get("COMOVE_TIMEOUT") or _DEFAULT_TIMEOUT
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise InputError(f"COMOVE_TIMEOUT is {text!r}: give a positive number of seconds.")
    return seconds


def scheduler() -> str | None:
    """Return the address of the Dask scheduler, if there is one."""
    return os.environ.get(SCHEDULER) or None


def using_scheduler(address: str | None) -> AbstractContextManager[None]:
    """Name a scheduler to this process and those that it starts. None changes nothing."""
    return with_variable(SCHEDULER, address or scheduler() or "")


@contextmanager
def with_variable(name: str, value: str) -> Iterator[None]:
    """Set an environment variable inside a block. An empty one counts as unset."""
    before = os.environ.get(name, "")
    os.environ[name] = value
    try:
        yield
    finally:
        os.environ[name] = before
