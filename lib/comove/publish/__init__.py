"""From Markdown notebooks to executed notebooks to a site. The commands are its interface."""

from typing import TYPE_CHECKING

from comove._base.lazy import load_on_use
from comove.publish.errors import BuildError

if TYPE_CHECKING:
    from comove.publish.lab import open_lab
    from comove.publish.report import write_report
    from comove.publish.site import Edition, build, run
    from comove.publish.sources import Book
    from comove.publish.sweep import sweep_chapter

__all__ = [
    "Book",
    "BuildError",
    "Edition",
    "build",
    "open_lab",
    "run",
    "sweep_chapter",
    "write_report",
]

_HOMES = {
    "Book": "sources",
    "Edition": "site",
    "build": "site",
    "open_lab": "lab",
    "run": "site",
    "sweep_chapter": "sweep",
    "write_report": "report",
}
__getattr__ = load_on_use(__name__, _HOMES)
