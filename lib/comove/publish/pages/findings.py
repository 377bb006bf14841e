"""Findings: conclusions from the book's own run, which it checks and other runs leave out."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from nbformat import NotebookNode

from comove._base.errors import InputError
from comove.publish.errors import BuildError
from comove.publish.execute.executed import Executed
from comove.publish.myst import Block, blocks, markdown_cells, rewrite, roles, title_of

#: The staged file that names the findings for Sphinx, which refuses any other.
CHECKED = "_checked.txt"

# On the page of findings, these would show another run's values, or have a wrong relative path.
_LOCAL_ROLES = {"doc", "glue", "link", "numref", "ref"}


def findings_page(done: Sequence[Executed]) -> str:
    """Return Markdown for the page of findings to include."""
    sections = []
    for each in done:
        found = list(stated_in(each.chapter.notebook))
        if not found:
            continue
        sections.append(f"## {title_of(each.notebook) or each.chapter.name}\n")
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
            sections.append(f"(finding-{name})=\n{statement(block)}{link}\n")
    return "\n".join(sections)


def check_findings(done: Executed) -> None:
    """Make sure that each finding was checked or, in another run, leave only its label."""
    held = _names(done, "finding")
    checked = held | _names(done, "doubt")
    for block in stated_in(done.notebook):
        name = block.options.get("name", "")
        used = {role.name.partition(":")[0] for role in roles(statement(block))}
        if not name or used & _LOCAL_ROLES:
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
    for cell in markdown_cells(done.notebook):
        cell.source = rewrite(cell.source, lambda block: _label_instead(block, shown))


def list_checked(sources: Path, done: Sequence[Executed]) -> None:
    """Write the names of the findings that `check_findings` has left in the chapters."""
    names = [block.options["name"] for each in done for block in stated_in(each.notebook)]
    (sources / CHECKED).write_text("\n".join(names), encoding="utf-8")


def _names(done: Executed, event: str) -> set[str]:
    """Return the findings whose check ended so: "finding" if it held, "doubt" if it was excused."""
    return {entry["name"] for entry in done.events(event)}


def stated_in(notebook: NotebookNode) -> Iterator[Block]:
    """Yield a chapter's findings."""
    for cell in markdown_cells(notebook):
        yield from filter(is_finding, blocks(cell.source))


def statement(finding: Block) -> str:
    """Return a finding's text. In a box without a title, that begins on the directive's line."""
    first_line = "" if finding.name == "admonition" else finding.argument
    return f"{first_line}\n{finding.body}".strip()


def is_finding(block: Block) -> bool:
    """Say if a block is a finding."""
    return "finding" in block.options.get("class", "").lower().split()


def _label_instead(block: Block, shown: set[str]) -> str | None:
    if not is_finding(block) or block.options["name"] in shown:
        return None
    return f"({block.options['name']})="
