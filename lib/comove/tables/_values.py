"""How the book writes a single value, in a table or in a chapter's prose."""

from numbers import Integral, Real

import numpy as np
import pandas as pd
from IPython.display import display

from comove._base.markup import GLUED, structured_output

#: The text of each value that has been glued in this run.
GLUED_VALUES: dict[str, str] = {}


def as_text(value: object, digits: int = 2) -> str:
    """Write a number, truth value, period or list for a reader; a missing one is a dash."""
    if isinstance(value, list | tuple | pd.Index):
        words = [as_text(item, digits) for item in value]
        return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "none"
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}".replace("-", "−")
    if isinstance(value, Real):
        return f"{float(value):z,.{digits}f}".replace("-", "−")
    if isinstance(value, pd.Period) and value.freqstr == "M":
        return value.strftime("%B %Y")
    return str(value)


def as_json(value: object) -> object:
    """Return an unrounded value in Python's own types, or None if it is missing."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    return value.item() if isinstance(value, np.generic) else value


def to_significant(value: float, count: int) -> str:
    """Write a number to so many significant digits, but keep all those before its point."""
    if not np.isfinite(value) or not value:
        return as_text(value, 0)
    size = int(f"{value:.{count - 1}e}".partition("e")[2])
    if -6 <= size < 15:
        return as_text(value, max(count - 1 - size, 0))
    return f"{value:.{count - 1}e}".replace("-", "−")


def glue(**values: object) -> None:
    """Name values, so that the page's prose can show them with the ``glue:text`` role.

    Parameters
    ----------
    **values
        Text stays as it is. A float gets two decimals, a month reads "February 2014", and a list
        reads "a, b and c".
    """
    for name, value in values.items():
        GLUED_VALUES[name] = as_text(value)
        metadata = {"scrapbook": {"name": name, "mime_prefix": GLUED}}
        # MyST-NB reads the text as a Python literal: unquoted, "1,225" would become a pair.
        glued = {f"{GLUED}text/plain": repr(GLUED_VALUES[name])}
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        unrounded = as_json(value) if is_number else as_text(value)
        number = structured_output("number", name=name, value=unrounded)
        display(glued | number, raw=True, metadata=metadata)
