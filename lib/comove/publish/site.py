"""Build the whole book, or one chapter."""

import shutil
import time
from collections.abc import Iterable
from itertools import compress
from pathlib import Path

import nbformat

from comove._base import settings
from comove._base.errors import notice
from comove._base.parallel import worker_count
from comove.publish.chapter import Chapter
from comove.publish.execution import Terminal, execute
from comove.publish.kernels import own_kernels
from comove.publish.own_data import fit_to_files
from comove.publish.provenance import add_boxes, catalogue_page
from comove.publish.rendering import keep_one_chapter, render
from comove.publish.results import store_scorecard
from comove.publish.sources import Book
from comove.publish.staging import replace, staging


def build(book: Book, out: Path, profile: str, jobs: int | None) -> Path:
    """Execute every chapter, render the book into ``out/html``, and return its front page."""
    chapters = [Chapter.read(name, path, profile) for name, path in book.chapters().items()]
    book.settings("_config.yml")
    target, workers = out / "html", worker_count(jobs)
    book.check_outside(target)
    with staging(target) as scratch:
        stage, on_stand_in = _execute(book, chapters, scratch, workers)
        replace(target, render(stage), scratch)
    if profile == "paper" and "scorecard" in set(book.chapters()) - set(on_stand_in):
        store_scorecard(book, None if settings.scheduler() else workers)
    return target / "index.html"


def run(
    book: Book,
    name: str,
    given: Iterable[tuple[str, str]],
    out: Path,
    profile: str | None,
    jobs: int | None,
) -> tuple[Path, Path]:
    """Execute one chapter into ``out/run/NAME``, and return its notebook and its page."""
    given = list(given)
    chapter = fit_to_files(Chapter.read(*book.chapter(name), profile, given), set(dict(given)))
    config = book.settings("_config.yml")
    target, workers = out / "run" / chapter.name, worker_count(jobs)
    book.check_outside(target)
    notebook = f"{target.name}.ipynb"
    with staging(target) as scratch:
        stage, _ = _execute(book, [chapter], scratch, workers)
        keep_one_chapter(stage, chapter.name, config)
        pages = render(stage)
        shutil.copyfile(stage / "notebooks" / f"{chapter.name}.ipynb", pages / notebook)
        replace(target, pages, scratch)
    return target / notebook, target / "notebooks" / f"{chapter.name}.html"


def _execute(
    book: Book, chapters: list[Chapter], scratch: Path, workers: int
) -> tuple[Path, list[str]]:
    """Return a copy of the sources with these chapters executed, and those that used stand-ins."""
    stage, terminal = scratch / "sources", Terminal()
    book.copy_to(stage)
    (stage / "_catalogue.txt").write_text(catalogue_page(), encoding="utf-8")

    def run_one(position: int) -> bool:
        chapter, start = chapters[position], time.monotonic()
        count = f"[{position + 1}/{len(chapters)}]"
        terminal.notice(f"{count} Running {chapter.name} ({chapter.profile} profile)")
        notebook, used = execute(chapter, kernels, terminal)
        add_boxes(notebook, chapter, used)
        nbformat.write(notebook, stage / "notebooks" / f"{chapter.name}.ipynb")
        (stage / "notebooks" / f"{chapter.name}.md").unlink()
        terminal.notice(f"Finished {chapter.name} in {time.monotonic() - start:.0f} s")
        return any(used.values())

    with own_kernels(workers) as kernels:
        stand_ins = kernels.each(run_one, range(len(chapters)))
    on_stand_in = [chapter.name for chapter in compress(chapters, stand_ins)]
    if on_stand_in:
        notice(f"These chapters ran on stand-in data, and say so: {', '.join(on_stand_in)}.")
    notice("Rendering the pages")
    return stage, on_stand_in
