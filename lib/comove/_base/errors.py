"""The library's exceptions, and a record of the failures that another try might not meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from comove._base.provenance import PROVENANCE

# The lists of the open `watch_transient_failures` blocks.
_WATCHERS: ContextVar[tuple[list[str], ...]] = ContextVar("watchers", default=())


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""

    __module__ = "comove"


class DataUnavailableError(RuntimeError):
    """No source could supply a data file. The message lists what was tried."""

    __module__ = "comove"


class FitError(RuntimeError):
    """A model could not be estimated on input that was itself usable."""

    __module__ = "comove"


@contextmanager
def naming(subject: str) -> Iterator[None]:
    """Put `subject` before the message of an error that is raised inside the block."""
    try:
        yield
    except (InputError, FitError) as error:
        raise type(error)(f"{subject}: {error}") from error.__cause__


def note_transient_failures(*reasons: str) -> None:
    """Record failures that are due to the machine or the moment, such as a time-out.

    The caller may catch the error and skip that fit, or fall back on another. Its result could
    then differ the next time, so it must be neither cached nor stored.
    """
    for seen in _WATCHERS.get():
        seen.extend(reasons)
    PROVENANCE.transient_failures.update(reasons)


@contextmanager
def watch_transient_failures() -> Iterator[list[str]]:
    """Gather a block's transient failures, caught or not. Enclosing blocks see them too."""
    seen: list[str] = []
    before = _WATCHERS.set((*_WATCHERS.get(), seen))
    try:
        yield seen
    finally:
        _WATCHERS.reset(before)
