"""How the library compiles its kernels."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from comove._base.fingerprint import fingerprint, is_edited, reference_to

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk."""
    # Numba notices a change in a function's own file only. It files machine code by the function's
    # name, so the name gets the fingerprint of all that the code is made from.
    code = fingerprint(frozenset([reference_to(function)]))
    function.__qualname__ += f"_{code.digest[:12]}"
    compile_ = numba.njit(
        cache=not is_edited(code.files),
        error_model="numpy",
        # Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
        fastmath={"reassoc", "contract"},
    )
    return cast(_Function, compile_(function))
