"""Hand computed values to a chapter's prose."""

from numbers import Real

from IPython.display import display

from comove._base.markup import GLUED, structured_output
from comove.tables._values import as_json, as_text


def glue(**values: object) -> None:
    """Name values, so that the page's prose can show them with the ``glue:text`` role.

    Parameters
    ----------
    **values
        Text stays as it is. A float gets two decimals, a month reads "February 2014", and a list
        reads "a, b and c".
    """
    for name, value in values.items():
        metadata = {"scrapbook": {"name": name, "mime_prefix": GLUED}}
        # MyST-NB reads the text as a Python literal: unquoted, "1,225" would become a pair.
        glued = {f"{GLUED}text/plain": repr(as_text(value))}
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        unrounded = as_json(value) if is_number else as_text(value)
        number = structured_output("number", name=name, value=unrounded)
        display(glued | number, raw=True, metadata=metadata)
