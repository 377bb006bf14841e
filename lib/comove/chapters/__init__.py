"""What a chapter knows about its own run: its parameters, its data, its size and its findings.

The notebook settles all of this itself, so Jupyter, papermill and ``comove run`` agree.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# For the rest of the library, and not public.
from comove.chapters._parameters import PROFILES as PROFILES
from comove.chapters._parameters import Parameter as Parameter
from comove.chapters._parameters import declared as declared
from comove.chapters._parameters import overrides as overrides

if TYPE_CHECKING:
    from comove.chapters._own_data import ONLY_ON_A_FILE as ONLY_ON_A_FILE
    from comove.chapters._own_data import ONLY_ON_BOOK_DATA as ONLY_ON_BOOK_DATA
    from comove.chapters._own_data import following_files as following_files
    from comove.chapters._run import Run, start

__all__ = ["Run", "start"]

# These load on first use, so that `comove --help` does not wait for pandas.
_HOMES = {
    "ONLY_ON_A_FILE": "_own_data",
    "ONLY_ON_BOOK_DATA": "_own_data",
    "following_files": "_own_data",
    "Run": "_run",
    "start": "_run",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"comove.chapters.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'comove.chapters' has no attribute {name!r}")
