"""Structured outputs: facts about a run that a build reads from the executed notebook."""

from dataclasses import asdict

from IPython.core.getipython import get_ipython
from IPython.display import display

from comove._base.markup import structured_output
from comove._base.provenance import PROVENANCE


def emit(event: str, **facts: object) -> None:
    """Add a structured output to the running cell. Outside a notebook, do nothing."""
    if get_ipython():
        display(structured_output(event, **facts), raw=True)


def emit_provenance() -> None:
    """Output what this kernel's results rest on. A build calls this after a chapter's last cell."""
    facts = {k: sorted(v) if isinstance(v, set) else v for k, v in asdict(PROVENANCE).items()}
    emit("provenance", **facts)
