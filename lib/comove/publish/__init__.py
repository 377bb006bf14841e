"""From Markdown notebooks to executed notebooks to a site. The commands are its interface."""

from typing import TYPE_CHECKING

from comove._base.lazy import load_on_use
from comove.publish.errors import BuildError

if TYPE_CHECKING:
    from comove.publish.execute.sweep import sweep_chapter
    from comove.publish.export.jupyterlab import open_lab
    from comove.publish.export.report import write_report
    from comove.publish.site import Edition, build, run
    from comove.publish.sources import Book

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

__getattr__ = load_on_use(__name__)
