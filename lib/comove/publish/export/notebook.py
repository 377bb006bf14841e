"""Rewrite an executed chapter for Jupyter, which shows MyST's roles and directives as raw text."""

import re
from copy import deepcopy
from textwrap import dedent

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from comove._base.markup import FOR_PRINT, GLUED, markdown_text
from comove.publish import myst
from comove.publish.pages.phone_figures import NARROW
from comove.publish.roles import RoleResolver

# As a paragraph, it would stand under its triangle.
_SUMMARY = re.compile(r"<summary>\n\n(.*)\n\n</summary>")
_HIDDEN = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
_NOTE = (
    "*The first cell installs the package `comove` if it is missing. Numbers in the text and "
    "captions are from the run that made this notebook: running it again changes the figures and "
    "tables, but not the text. A finding is about the book's own run. With other parameters in the "
    "profile `paper`, a first run can take many minutes.*"
)


def for_jupyter(
    executed: NotebookNode, resolver: RoleResolver, first_cell: NotebookNode
) -> NotebookNode:
    """Return a notebook with the same code and plain Markdown."""
    notebook, cells = deepcopy(executed), []
    writer = _MarkdownWriter(resolver)
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cell.source = _SUMMARY.sub(r"<summary>\1</summary>", writer.markdown(cell.source))
            cells += [cell] if cell.source.strip() else []
            continue
        for table in myst.tables_of(cell):
            number = resolver.number(table.options["name"], "Table")
            cells.append(new_markdown_cell(f"**{number}**"))
        cells.append(cell)
        if caption := (figure := myst.figure_of(cell)).get("caption"):
            number = resolver.number(figure.get("name", ""), "Figure")
            caption = myst.replace_inline(caption, resolver)
            cells.append(new_markdown_cell(f"**{number}.** {caption}"))
        _fold(cell, writer.in_solution)
    cells.insert(1, new_markdown_cell(_NOTE))
    cells.insert(0, deepcopy(first_cell))
    if resolver.cited:
        lines = (
            f"- {each.authors} ({each.year}). {markdown_text(each.title_and_venue)}."
            for each in sorted(resolver.cited)
        )
        cells.append(new_markdown_cell("\n".join(["## References\n", *lines])))
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
    notebook.cells = cells
    return notebook


def without_outputs(plain: NotebookNode) -> NotebookNode:
    """Return a notebook that is yet to be run."""
    notebook = deepcopy(plain)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
    return notebook


class _MarkdownWriter:
    """Turns one chapter's MyST into Markdown, from its first cell to its last."""

    def __init__(self, resolver: RoleResolver) -> None:
        self._resolver = resolver
        self.in_solution = False

    def markdown(self, text: str) -> str:
        return myst.rewrite(text, self._block)

    def _block(self, block: myst.Block) -> str | None:
        match block.kind:
            case "target":
                return ""
            case "equation":
                number = self._resolver.number(block.name, "")
                tag = f"\\tag{{{number}}}\n" if number else ""
                return f"$$\n{dedent(block.body).strip()}\n{tag}$$"
            case "div":
                return self.markdown(block.body)
            case "directive" if block.holds_myst:
                return self._directive(block)
            case "directive":
                fence = block.source.replace(":", "~")
                return f"{fence}{block.argument}\n{block.body.rstrip()}\n{fence}"
        return myst.resolved(block, self._resolver)

    def _directive(self, block: myst.Block) -> str:
        body = self.markdown(block.body).strip()
        title = myst.replace_inline(block.argument, self._resolver)
        match block.name:
            case "exercise":
                number = self._resolver.number(block.options.get("label", ""), "Exercise")
                return f"### {number}{title and ': '}{title}\n\n{body}"
            case "solution":
                return f"<details>\n<summary>Solution</summary>\n\n{body}\n\n</details>"
            case "solution-start" | "solution-end":
                self.in_solution = block.name == "solution-start"
                return "#### Solution" if self.in_solution else ""
            case "table":
                number = self._resolver.number(block.options.get("name", ""), "Table")
                return f"**{number}.** {title}\n\n{body}"
        heading = title if block.name == "admonition" else f"{block.name.capitalize()} {title}"
        return "\n".join(f"> {line}" for line in f"**{heading.strip()}**\n\n{body}".splitlines())


def _fold(cell: NotebookNode, is_solution: bool) -> None:
    """Fold what the page hides, and drop the outputs that only Sphinx reads."""
    is_hidden = _HIDDEN & set(cell.metadata.get("tags", [])) and not myst.is_for_parameters(cell)
    if is_solution or is_hidden:
        cell.metadata["jupyter"] = {"source_hidden": True}
    if is_solution:
        cell.metadata["jupyter"]["outputs_hidden"] = cell.metadata["collapsed"] = True
    cell.metadata.pop("mystnb", None)
    for output in cell.outputs:
        for key in (NARROW, FOR_PRINT):
            output.get("metadata", {}).pop(key, None)
        data = output.get("data", {})
        for kind in [kind for kind in data if kind.startswith(GLUED)]:
            del data[kind]
        if "text/html" in data:
            data.pop("text/markdown", None)
    cell.outputs = [output for output in cell.outputs if output.get("data", True)]
