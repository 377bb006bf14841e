"""From Markdown notebooks to executed notebooks to a site. The commands are its interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from comove.publish.errors import BuildError

if TYPE_CHECKING:
    from comove.publish.report import write_report
    from comove.publish.site import Edition, build, run
    from comove.publish.sources import Book
    from comove.publish.sweep import sweep_chapter

__all__ = ["Book", "BuildError", "Edition", "build", "run", "sweep_chapter", "write_report"]

# Names load on first use, so that `comove --help` does not wait for Jupyter.
_HOMES = {
    "Book": "sources",
    "Edition": "site",
    "build": "site",
    "run": "site",
    "sweep_chapter": "sweep",
    "write_report": "report",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"comove.publish.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'comove.publish' has no attribute {name!r}")
