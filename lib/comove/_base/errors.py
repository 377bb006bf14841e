"""The library's exceptions."""

from collections.abc import Iterator
from contextlib import contextmanager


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
    """Say what an error inside the block is about."""
    try:
        yield
    except (InputError, FitError) as error:
        raise type(error)(f"{subject}: {error}") from error.__cause__
