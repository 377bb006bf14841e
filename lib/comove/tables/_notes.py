"""A list of remarks that stay plain text."""

import html
from collections.abc import Iterable

from IPython.display import display


def notes(lines: Iterable[str]) -> None:
    """Show remarks as a list, or nothing if there are none.

    Parameters
    ----------
    lines : list of str
        Plain text.
    """
    lines = list(lines)
    if items := "".join(f"<li>{html.escape(line)}</li>" for line in lines):
        # MathJax would otherwise typeset what stands between two dollar signs.
        listed = f'<ul class="notes tex2jax_ignore mathjax_ignore">{items}</ul>'
        display({"text/html": listed, "text/plain": "\n".join(lines)}, raw=True)
