"""Build the whole book, or one chapter."""

import shutil
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from comove._base import settings
from comove._base.notices import show
from comove._base.parallel import worker_count
from comove.publish import pdf, stage
from comove.publish.chapter import Chapter
from comove.publish.errors import BuildError
from comove.publish.execution import Terminal, execute
from comove.publish.kernels import own_kernels
from comove.publish.own_data import fit_to_files
from comove.publish.provenance import add_boxes
from comove.publish.record import Executed, record_page
from comove.publish.rendering import keep_one_chapter, render, with_launch_buttons
from comove.publish.results import prepare_scorecard
from comove.publish.sources import Book
from comove.publish.staging import replace, staging

_PDF = "common-movements.pdf"


@dataclass(frozen=True)
class Edition:
    """What a build leaves out, adds and refuses."""

    student: bool = False
    pdf: bool = False
    real_data: bool = False


def build(book: Book, out: Path, profile: str, jobs: int | None, edition: Edition) -> list[Path]:
    """Execute every chapter, render into ``out/html``, and return the front page and any PDF."""
    chapters = [
        Chapter.read(name, path, profile, student=edition.student)
        for name, path in book.chapters().items()
    ]
    config = with_launch_buttons(book.settings("_config.yml"), edition.student)
    target, workers = out / "html", worker_count(jobs)
    book.check_outside(target)
    if edition.pdf:
        pdf.check_tex()
    with staging(target) as scratch:
        sources = stage.prepare(book, scratch, config, edition.student)
        done = _execute(chapters, workers, edition.real_data)
        stage.add_chapters(sources, done, record_page(book.root, done, edition.student))
        with ThreadPoolExecutor(1) as pool:  # The renderer uses only one core.
            rendering = pool.submit(render, sources)
            store = prepare_scorecard(book, done, None if settings.scheduler() else workers)
            pages = rendering.result()
        stage.write_notebooks(sources, done, pages / "_sources" / "notebooks")
        if edition.pdf:
            show("Typesetting the PDF")
            shutil.copyfile(pdf.typeset(sources), pages / _PDF)
        replace(target, pages, scratch)
    store()
    return [target / "index.html", *[target / _PDF] * edition.pdf]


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
        sources = stage.prepare(book, scratch, config, student=False)
        done = _execute([chapter], workers, real_data=False)
        stage.add_chapters(sources, done, "")
        keep_one_chapter(sources, chapter.name, config)
        pages = render(sources)
        (download,) = stage.write_notebooks(sources, done, pages / "_sources" / "notebooks")
        shutil.copyfile(download, pages / notebook)
        replace(target, pages, scratch)
    return target / notebook, target / "notebooks" / f"{chapter.name}.html"


def _execute(chapters: list[Chapter], workers: int, real_data: bool) -> list[Executed]:
    terminal = Terminal()

    def run_one(position: int) -> Executed:
        chapter, start = chapters[position], time.monotonic()
        count = f"[{position + 1}/{len(chapters)}]"
        terminal.notice(f"{count} Running {chapter.name} ({chapter.profile} profile)")
        notebook, used = execute(chapter, kernels, terminal)
        if real_data and (missing := [name for name, stand_in in used.items() if stand_in]):
            raise BuildError(
                f"Chapter {chapter.name} ran on a stand-in for {', '.join(missing)}, and "
                "--real-data forbids that: run comove data fetch to see why."
            )
        add_boxes(notebook, chapter, used)
        terminal.notice(f"Finished {chapter.name} in {time.monotonic() - start:.0f} s")
        return Executed(chapter, notebook, used)

    with own_kernels(workers) as kernels:
        done = kernels.each(run_one, range(len(chapters)))
    if on_stand_in := [each.chapter.name for each in done if any(each.used.values())]:
        show(f"These chapters ran on stand-in data, and say so: {', '.join(on_stand_in)}.")
    show("Rendering the pages")
    return done
