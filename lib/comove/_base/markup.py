"""Keep text as text in Markdown pages and spreadsheets."""

import re

#: What precedes the type of a glued value. MyST-NB reads such outputs, and Jupyter hides them.
GLUED = "application/papermill.record/"

#: The key, in an output's metadata, of its Markdown for the PDF, which cannot show HTML.
FOR_PRINT = "comove_print"

#: What each table, figure and CSV of a run on less than the full work says.
REDUCED = "Reduced run: not for quoting"

_MARKUP = re.compile(r"[\\`*_{}\[\]<>|$&~]")


def markdown_text(value: object) -> str:
    """Return one line of Markdown that shows `value` literally, anywhere inside a line."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(str(value).split()))


def spreadsheet_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
