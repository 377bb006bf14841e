"""The copy of the sources that is rendered, and what a build adds to it."""

import base64
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode

from comove.publish.execute.executed import Executed
from comove.publish.export.installing import get_it_page, install_cell
from comove.publish.export.notebook import for_jupyter
from comove.publish.export.student import without_solutions
from comove.publish.myst import figure_of, title_block
from comove.publish.pages import findings
from comove.publish.pages.addresses import Addresses
from comove.publish.pages.numbering import read_numbers
from comove.publish.pages.provenance import catalogue_page
from comove.publish.pages.tailoring import tailored
from comove.publish.roles import Publication, RoleResolver, read_bibliography
from comove.publish.sources import Book, read_text, with_sphinx_options

#: Where a site has the notebooks behind its download buttons.
DOWNLOADS = Path("_sources", "notebooks")
_EXTENSION = "comove.publish.extension"


def prepare(book: Book, scratch: Path, config: dict[str, Any], addresses: Addresses) -> Path:
    """Copy the sources with these settings, and return their folder."""
    sources = scratch / "sources"
    book.copy_to(sources)
    for path in Book(sources).course():  # Sphinx does not render the slides and labs.
        path.unlink()
    config = _with_extension(with_sphinx_options(config, comove_student=addresses.student))
    (sources / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    (sources / "_catalogue.txt").write_text(catalogue_page(), encoding="utf-8")
    (sources / "_get_it.txt").write_text(get_it_page(addresses), encoding="utf-8")
    for page in sources.rglob("*.md") if addresses.student else ():
        page.write_text(without_solutions(read_text(page), page.name), encoding="utf-8")
    return sources


def _with_extension(config: dict[str, Any]) -> dict[str, Any]:
    """Add the book's extension to the settings' full list if they have one, or else as an extra."""
    sphinx = config["sphinx"]
    if "extensions" in sphinx["config"]:
        return with_sphinx_options(config, extensions=[*sphinx["config"]["extensions"], _EXTENSION])
    extras = [*(sphinx.get("extra_extensions") or []), _EXTENSION]
    return config | {"sphinx": sphinx | {"extra_extensions": extras}}


def add_chapters(sources: Path, done: Sequence[Executed], record: str) -> list[Executed]:
    """Add the chapters and what other pages show of them, and return them as they were added."""
    (sources / "_record.txt").write_text(record, encoding="utf-8")
    (sources / "_figures").mkdir()
    done = list(map(tailored, done))
    (sources / "_findings.txt").write_text(findings.findings_page(done), encoding="utf-8")
    findings.list_checked(sources, done)
    for each in done:
        chapter, notebook = each.chapter, each.notebook
        nbformat.write(notebook, sources / "notebooks" / f"{chapter.name}.ipynb")
        (sources / "notebooks" / f"{chapter.name}.md").unlink()
        for cell in notebook.cells:
            name = str(figure_of(cell).get("name", ""))
            for output in cell.outputs if re.fullmatch(r"[\w-]+", name) else ():
                if picture := output.get("data", {}).get("image/png"):
                    (sources / "_figures" / f"{name}.png").write_bytes(base64.b64decode(picture))
    return done


def bibliography(book: Book) -> dict[str, Publication]:
    """Return what the book may cite, by key."""
    files = book.settings("_config.yml").get("bibtex_bibfiles") or []
    return read_bibliography(book.root / name for name in files)


def notebook_resolver(book: Book, numbers: Mapping[str, str]) -> RoleResolver:
    """Return a resolver of all roles but the glued values, which a notebook's kernel fills in."""
    texts = {Path(page).stem: read_text(book.root / page) for page in book.pages()}
    titles = {name: title.body for name, text in texts.items() if (title := title_block(text))}
    return RoleResolver(None, bibliography(book), numbers, titles)


def write_notebooks(
    book: Book, sources: Path, done: Sequence[Executed], pages: Path, addresses: Addresses
) -> dict[str, NotebookNode]:
    """Write each chapter among the pages as a notebook that reads well in Jupyter."""
    resolver, first_cell = notebook_resolver(book, read_numbers(sources)), install_cell(addresses)
    plain = {x.chapter.name: for_jupyter(x.notebook, resolver, first_cell, x.run) for x in done}
    for name, notebook in plain.items():
        path = pages / DOWNLOADS / f"{name}.ipynb"
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, path)
    return plain
