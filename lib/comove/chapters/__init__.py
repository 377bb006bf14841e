"""What a chapter knows about its own run: its parameters, its data, its size and its findings.

The notebook settles all of this itself, so Jupyter, papermill and ``comove run`` agree.
"""

from typing import TYPE_CHECKING

from comove._base.lazy import load_on_use

# For the rest of the library, and not public.
from comove.chapters._parameters import PROFILES as PROFILES
from comove.chapters._parameters import book_parameters as book_parameters
from comove.chapters._parameters import declared as declared
from comove.chapters._parameters import overrides as overrides

if TYPE_CHECKING:
    from comove.chapters._lab import Lab
    from comove.chapters._methods import forecasters, separators
    from comove.chapters._outputs import emit_provenance as emit_provenance
    from comove.chapters._own_data import ONLY_ON_A_FILE as ONLY_ON_A_FILE
    from comove.chapters._own_data import ONLY_ON_BOOK_DATA as ONLY_ON_BOOK_DATA
    from comove.chapters._run import Run, start
    from comove.chapters._text import CONDITIONS as CONDITIONS
    from comove.chapters._text import FINDING_TITLE as FINDING_TITLE
    from comove.chapters._text import TEXT_MAGICS as TEXT_MAGICS
    from comove.chapters._text import applies as applies
    from comove.chapters._text import filled as filled
    from comove.chapters._text import glued_names as glued_names
    from comove.chapters._text import quoted as quoted

__all__ = ["Lab", "Run", "forecasters", "separators", "start"]

__getattr__ = load_on_use(__name__)


def __dir__() -> list[str]:
    return sorted(__all__)  # The reference lists a package's names from here.
