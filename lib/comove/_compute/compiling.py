"""How the library compiles its kernels."""

import os
from collections.abc import Callable
from functools import cache, partial
from typing import TypeVar, cast

import numba

from comove._base.notices import Notice, notify
from comove._base.paths import PACKAGE
from comove._compute.fingerprint import fingerprint, is_edited, reference_to

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk."""
    # Numba notices a change in a function's own file only. It files machine code by the function's
    # name, so the name gets the fingerprint of all that the code is made from.
    code = fingerprint(frozenset([reference_to(function)]))
    function.__qualname__ += f"_{code.digest[:12]}"
    compile_ = partial(
        numba.njit,
        error_model="numpy",
        # Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
        fastmath={"reassoc", "contract"},
    )
    try:
        return cast(_Function, compile_(function, cache=not is_edited(code.files)))
    except RuntimeError:  # Numba has found no folder that it can write to.
        _report_no_folder()
        return cast(_Function, compile_(function))


@cache
def _report_no_folder() -> None:
    folder = os.environ.get("NUMBA_CACHE_DIR") or PACKAGE
    text = (
        f"Compiled code cannot be kept in {folder} or in your own cache folder, so every run "
        "compiles it again: set NUMBA_CACHE_DIR to a folder that you can write to."
    )
    notify(Notice(text, "cache"))
