"""Build the whole book, or one chapter."""

import shutil
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from dataclasses import replace as changed
from pathlib import Path

import nbformat

from comove._base import settings
from comove._base.notices import show
from comove._compute.parallel import worker_count
from comove.publish.course.materials import Course
from comove.publish.destination import replace, staging
from comove.publish.execute import stored_results
from comove.publish.execute.build_cache import BuildCache
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.execute.runner import run_chapters
from comove.publish.export import pdf
from comove.publish.export.installing import install_cell
from comove.publish.export.notebook import without_outputs
from comove.publish.export.paper import write_material
from comove.publish.export.wheel import write_wheel
from comove.publish.pages import sphinx_sources
from comove.publish.pages.addresses import Addresses
from comove.publish.pages.doctrees import parsed_pages
from comove.publish.pages.record import record_page
from comove.publish.pages.rendering import Renderer, keep_one_chapter, render
from comove.publish.sources import Book

_PDF = "common-movements.pdf"
_REFERENCE = "book/api.md"


@dataclass(frozen=True)
class Edition:
    """What a build leaves out, adds and refuses."""

    student: bool = False
    pdf: bool = False
    real_data: bool = False
    recompute: bool = False


def build(
    book: Book, out: Path, profile: str | None, jobs: int | None, edition: Edition
) -> list[Path]:
    """Execute every chapter, render into ``out/html``, and return the front page and any PDF."""
    policy = stored_results.policy_for(edition.recompute)
    chapters = [
        Chapter.read(name, path, profile, student=edition.student)
        for name, path in book.chapters().items()
    ]
    course = Course.read(book, edition.student)
    config = book.settings("_config.yml")
    addresses = Addresses.read(config, edition.student)
    target = out / "html"
    workers = worker_count(jobs)
    book.check_outside(target)
    if edition.pdf:
        pdf.check_tex()
    with staging(target) as scratch, Renderer(_REFERENCE in book.pages()) as renderer:
        sources = sphinx_sources.prepare(book, scratch, addresses.with_buttons(config), addresses)
        if edition.recompute:
            policy = changed(policy, folder=str((scratch / "results").resolve()))
        cache = None if policy.recompute else BuildCache(book, profile, edition.student)
        due = [*chapters, *course.trials()]
        ran, policy = run_chapters(due, workers, policy, edition.real_data, cache)
        done, trials = ran[: len(chapters)], ran[len(chapters) :]
        record = record_page(book.root, done, edition.student, policy, trials)
        shown = sphinx_sources.add_chapters(sources, done, record)
        (sources / "_course.txt").write_text(course.solutions_page(), encoding="utf-8")
        teaching = course.files(
            shown, trials, sphinx_sources.bibliography(book), install_cell(addresses)
        )
        show("Rendering the pages")
        # Sphinx uses one core, so the scorecard is computed meanwhile.
        with parsed_pages(sources, cache), ThreadPoolExecutor(1) as pool:
            rendering = pool.submit(renderer.render, sources)
            claims = stored_results.scorecard_of(done, policy, workers, cache)
            pages = rendering.result()
        for name, text in teaching.items():
            (pages / name).parent.mkdir(exist_ok=True)
            (pages / name).write_text(text, encoding="utf-8")
        notebooks = sphinx_sources.write_notebooks(book, sources, done, pages, addresses)
        if edition.pdf:
            show("Typesetting the PDF")
            shutil.copyfile(pdf.typeset(sources), pages / _PDF)
        if edition.recompute:
            stored_results.store(book, done, policy, claims, edition.student)
        elif claims is not None:
            stored_results.check_scorecard(claims, policy)
        unrun = {name: nbformat.writes(without_outputs(each)) for name, each in notebooks.items()}
        write_wheel(pages, book, unrun, edition.student)
        site = replace(target, pages, scratch)
    return [site / "index.html", *[site / _PDF] * edition.pdf]


def run(
    book: Book,
    name: str,
    given: Iterable[tuple[str, str]],
    out: Path,
    profile: str | None,
    jobs: int | None,
    recompute: bool = False,
) -> tuple[Path, Path]:
    """Execute one chapter into ``out/run/NAME``, and return its notebook and its page."""
    chapter = Chapter.read(*book.chapter(name), profile, given)
    target = out / "run" / chapter.name
    workers = worker_count(jobs)
    check_settings(book)
    book.check_outside(target)
    with staging(target) as scratch:
        (done,) = run_for_a_paper([chapter], workers, recompute)
        site = replace(target, render_alone(book, done, scratch), scratch)
    show(f"The tables, the figures and record.json are in {site}.")
    return site / f"{target.name}.ipynb", site / "notebooks" / f"{chapter.name}.html"


def run_for_a_paper(chapters: list[Chapter], workers: int, recompute: bool) -> list[Executed]:
    """Execute chapters, and have their figures drawn as vectors too."""
    with settings.with_variable(settings.VECTORS, "1"):
        return run_chapters(chapters, workers, stored_results.policy_for(recompute))[0]


def check_settings(book: Book) -> None:
    """Report a fault in the settings before anything runs."""
    Addresses.read(book.settings("_config.yml"), student=False)


def render_alone(book: Book, done: Executed, scratch: Path) -> Path:
    """Return a folder with one chapter's page, its notebook, and its material for a paper."""
    config = book.settings("_config.yml")
    addresses = Addresses.read(config, student=False)
    sources = sphinx_sources.prepare(book, scratch, config, addresses)
    sphinx_sources.add_chapters(sources, [done], "")
    keep_one_chapter(sources, done.chapter.name)
    show("Rendering the pages")
    pages = render(sources)
    sphinx_sources.write_notebooks(book, sources, [done], pages, addresses)
    download = pages / sphinx_sources.DOWNLOADS / f"{done.chapter.name}.ipynb"
    shutil.copyfile(download, pages / download.name)
    write_material(pages, done, book.root)
    return pages
