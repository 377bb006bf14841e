"""Run the chapter ``your_data`` on a file, and write it as one page."""

import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from comove._base.errors import InputError
from comove._base.paths import bundled_book, write_whole
from comove._compute.parallel import worker_count
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.kernels import own_kernels
from comove.publish.execute.runner import Terminal, execute
from comove.publish.export.single_page import generator, page_of
from comove.publish.pages.tailoring import for_this_run

_CHAPTER = "your_data"
_BOOK_ONLY = "book-only"


def write_report(file: str, parameters: dict[str, Any], out: Path | None, jobs: int | None) -> Path:
    """Write the report, and return its path. The chapter gets a dict in `parameters` as JSON."""
    source = Path(os.path.expanduser(file)).absolute()  # noqa: PTH111
    if file == "-" or (source.exists() and not source.is_file()):
        raise InputError(f"{file} is not a file: save the series in one, and give its path.")
    if not source.exists():
        raise InputError(f"{file}: Cannot open it (No such file): give the path of a file.")
    target = _target(source, out)
    chapter = Chapter.read(_CHAPTER, bundled_book() / "notebooks" / f"{_CHAPTER}.md", None)
    cells = chapter.notebook.cells
    cells[:] = [cell for cell in cells if _BOOK_ONLY not in cell.metadata.get("tags", [])]
    values = {k: json.dumps(x) if isinstance(x, dict) else x for k, x in parameters.items()}
    chapter = replace(chapter, given={"dataset": str(source), **values})
    try:
        with own_kernels(worker_count(jobs)) as kernels:
            run = partial(execute, kernels=kernels, terminal=Terminal())
            (done,) = kernels.each(run, [chapter])
    except InputError as error:
        reason = str(error).removeprefix(f"Chapter {_CHAPTER}: ")
        raise InputError(reason.replace(str(source), file, 1)) from None
    page = page_of(for_this_run(done), source.name)
    write_whole(target, page.encode("utf-8", errors="replace"))
    return target


def _target(source: Path, out: Path | None) -> Path:
    name = f"{source.stem}-report.html"
    target = Path(name) if out is None else out / name if out.is_dir() else out
    if target.exists() and not _may_replace(target, source, is_named=target == out):
        raise InputError(f"{target} exists, and is no report: choose another --out.")
    target.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(target.parent, os.W_OK):  # Better now than after the work.
        raise InputError(f"Cannot write in {target.parent.absolute()}: choose another --out.")
    return target


def _may_replace(target: Path, source: Path, is_named: bool) -> bool:
    """Allow an earlier report, or a page that the user named, but never data."""
    if not target.is_file() or target.samefile(source):
        return False
    with target.open("rb") as page:
        start = page.read(400)
    is_page = target.suffix.lower() in (".html", ".htm")
    return generator("report").encode() in start or not start or (is_named and is_page)
