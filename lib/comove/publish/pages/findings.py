"""Findings: plain statements about the book's own run, which no other run may show as its own."""

import re
from collections.abc import Iterator, Sequence

from nbformat import NotebookNode

from comove._base.errors import InputError
from comove.publish.errors import BuildError
from comove.publish.execute.executed import Executed
from comove.publish.myst import TITLE, Block, blocks

#: The page that lists them all, whatever run the chapters around it show.
PAGE = "book/findings"

# These would point into the run at hand, or away from the chapter's folder.
_LOCAL = re.compile(r"\{(glue:\w+|numref|ref|doc)\}`|\]\(")


def findings_page(done: Sequence[Executed]) -> str:
    """Return Markdown for the page of findings to include."""
    sections = []
    for each in done:
        found = list(stated_in(each.chapter.notebook))
        if not found:
            continue
        prose = "\n".join(cell.source for cell in each.notebook.cells if cell.cell_type != "code")
        title = TITLE.search(prose)
        sections.append(f"## {title[1] if title else each.chapter.name}\n")
        if not each.run["is_own"]:
            sections.append(
                "*This copy shows another run of the chapter, and did not check these.*\n"
            )
        held = _names(each, "finding")
        for block in found:
            name = block.options["name"]
            link = ""
            if each.run["is_own"]:
                words = "See the evidence." if name in held else "This copy's run differs."
                link = f" {{ref}}`{words} <{name}>`"
            sections.append(f"(finding-{name})=\n{block.body.strip()}{link}\n")
    return "\n".join(sections)


def settle(done: Executed, has_page: bool) -> None:
    """Make sure that each finding was checked or, in another run, put a link in its place."""
    held = _names(done, "finding")
    checked = held | _names(done, "doubt")
    for block in stated_in(done.notebook):
        name = block.options.get("name", "")
        if not name or _LOCAL.search(block.body):
            raise InputError(
                f"Chapter {done.chapter.name}: the finding {name!r} must have a name, and no link "
                "or glued number, since other runs list it too. Move those to the text beside it."
            )
        if not done.events("run") or (done.run["is_own"] and name not in checked):
            raise BuildError(
                f"Chapter {done.chapter.name} does not check its finding {name}: call the run's "
                "show and check."
            )
    shown = held if done.run["is_own"] else set()
    for cell in done.notebook.cells:
        if cell.cell_type == "markdown":
            parts = (_or_link(block, shown, has_page) for block in blocks(cell.source))
            cell.source = "".join(parts)


def _names(done: Executed, event: str) -> set[str]:
    """Return the findings whose check ended so: "finding" if it held, "doubt" if it was excused."""
    return {entry["name"] for entry in done.events(event)}


def stated_in(notebook: NotebookNode) -> Iterator[Block]:
    """Yield a chapter's findings."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield from filter(_is_finding, blocks(cell.source))


def _is_finding(block: Block) -> bool:
    return block.name == "admonition" and "finding" in block.options.get("class", "").split()


def _or_link(block: Block, shown: set[str], has_page: bool) -> str:
    if not _is_finding(block) or block.options["name"] in shown:
        return "".join(block.lines)
    name = block.options["name"]
    words = "what the book's own run finds"
    link = f"{{ref}}`{words} <finding-{name}>`" if has_page else words
    return f"({name})=\n*This run may differ from {link}.*\n"
