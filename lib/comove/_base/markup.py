"""Keep text as text in Markdown pages and spreadsheets."""

import json
import re

#: What precedes the type of a glued value. MyST-NB reads such outputs, and Jupyter hides them.
GLUED = "application/papermill.record/"

#: The key, in an output's metadata, of its Markdown for the PDF, which cannot show HTML.
FOR_PRINT = "comove_print"

#: What each table, figure and CSV of a run on less than the full work says.
REDUCED = "Reduced run: not for quoting"

#: The MIME type of a structured output: JSON that a build reads, and that Jupyter does not show.
STRUCTURED = "application/vnd.comove.output"

_MARKUP = re.compile(r"[\\`*_{}\[\]<>|$&~]")


def structured_output(event: str, **facts: object) -> dict[str, str]:
    """Return a MIME bundle with these facts. It holds JSON as text, since a value may be NaN."""
    return {STRUCTURED: json.dumps({"event": event, **facts}, default=str)}


def markdown_text(value: object) -> str:
    """Return one line of Markdown that shows `value` literally, anywhere inside a line."""
    return _MARKUP.sub(r"\\\g<0>", " ".join(str(value).split()))


def spreadsheet_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value
