"""Rewrite an executed chapter for Jupyter, which shows MyST's roles and directives as raw text."""

import re
from collections.abc import Mapping
from copy import deepcopy
from itertools import count

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from comove._base.markup import GLUED, markdown_text
from comove.publish.export.citations import Source
from comove.publish.myst import Block, blocks, figure_of, glued_values, is_for_parameters
from comove.publish.pages.phone_figures import NARROW

_ROLE = re.compile(r"\{([\w:]+)\}`([^`]*)`")
_EQUATION_END = re.compile(r"(?m)^( *)\$\$ \(([\w-]+)\) *$")
_TARGET = re.compile(r"(?m)^\([\w-]+\)=\n")
_LINK_TO_LABEL = re.compile(r"(?<!\\)\[([^\]\n]*(?:\n[^\]\n]*)?)\]\([\w-]+\)")
# As a paragraph, it would stand under its triangle.
_SUMMARY = re.compile(r"<summary>\n\n(.*)\n\n</summary>")
_TABLE_NAME = re.compile(r"(?m)^:name: ([\w-]+)$")
_HIDDEN = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
_NOTE = (
    "*The first cell installs the package `comove` if it is missing. Numbers in the text and "
    "captions are from the run that made this notebook: running it again changes the figures and "
    "tables, but not the text. A finding is about the book's own run. With other parameters in the "
    "profile `paper`, a first run can take many minutes.*"
)


def for_jupyter(
    executed: NotebookNode,
    titles: Mapping[str, str],
    sources: Mapping[str, Source],
    first_cell: NotebookNode,
    numbers: Mapping[str, str] | None = None,
) -> NotebookNode:
    """Return a notebook with the same code and plain Markdown.

    `titles` names the book's pages, and `numbers` has the number that the site gives each label.
    """
    notebook, cells = deepcopy(executed), []
    writer = _Writer(notebook, titles, sources, numbers or {})
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cell.source = _SUMMARY.sub(r"<summary>\1</summary>", writer.markdown(cell.source))
            cells += [cell] if cell.source.strip() else []
            continue
        cells += [new_markdown_cell(f"**{writer.numbers[name]}**") for name in _tables(cell)]
        cells.append(cell)
        if caption := (figure := figure_of(cell)).get("caption"):
            number = writer.numbers.get(figure.get("name", ""), "Figure")
            cells.append(new_markdown_cell(f"**{number}.** {writer.inline(caption)}"))
        _fold(cell, writer.in_solution)
    cells.insert(1, new_markdown_cell(_NOTE))
    cells.insert(0, deepcopy(first_cell))
    if writer.cited:
        lines = (
            f"- {s.authors} ({s.year}). {markdown_text(s.rest)}." for s in sorted(writer.cited)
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


class _Writer:
    """Turns one chapter's MyST into Markdown, from its first cell to its last."""

    def __init__(
        self,
        notebook: NotebookNode,
        titles: Mapping[str, str],
        sources: Mapping[str, Source],
        on_site: Mapping[str, str],
    ) -> None:
        self._glued, self._titles, self._sources = glued_values(notebook), titles, sources
        self._exercises = count(1)
        self.cited: set[Source] = set()
        self.in_solution = False
        self.numbers: dict[str, str] = {}
        figures, tables, equations = count(1), count(1), count(1)
        for cell in notebook.cells:
            self.numbers |= {name: f"Table {next(tables)}" for name in _tables(cell)}
            if name := figure_of(cell).get("name"):
                self.numbers[name] = f"Figure {next(figures)}"
            for _, name in _EQUATION_END.findall(cell.source):
                self.numbers[name] = str(next(equations))
        self.numbers |= on_site

    def markdown(self, text: str) -> str:
        parts: list[str] = []
        prose = ""
        for block in blocks(text):
            if block.name is None:
                prose += block.lines[0]
            else:
                whole = self._directive(block) if block.name else "".join(block.lines)
                parts, prose = [*parts, self.inline(prose), whole], ""
        return "".join([*parts, self.inline(prose)])

    def inline(self, text: str) -> str:
        text = _EQUATION_END.sub(lambda m: f"{m[1]}\\tag{{{self.numbers[m[2]]}}}\n{m[1]}$$", text)
        return _ROLE.sub(self._role, _LINK_TO_LABEL.sub(r"\1", _TARGET.sub("", text)))

    def _directive(self, block: Block) -> str:
        body, title = self.markdown(block.body).strip(), self.inline(block.title)
        match block.name:
            case "exercise":
                own = f"Exercise {next(self._exercises)}"
                number = self.numbers.get(block.options.get("label", ""), own)
                return f"### {number}{title and ': '}{title}\n\n{body}\n"
            case "solution":
                return f"<details>\n<summary>Solution</summary>\n\n{body}\n\n</details>\n"
            case "solution-start" | "solution-end":
                self.in_solution = block.name == "solution-start"
                return "#### Solution\n" if self.in_solution else ""
            case "table":
                number = self.numbers.get(block.options.get("name", ""), "Table")
                return f"**{number}.** {title}\n\n{body}\n"
        heading = title if block.name == "admonition" else f"{block.name} {title}".capitalize()
        return "".join(f"> {line}\n" for line in f"**{heading.strip()}**\n\n{body}".splitlines())

    def _role(self, found: re.Match[str]) -> str:
        role, content = found[1], found[2]
        if role == "glue:text":
            return markdown_text(self._glued.get(content.partition(":")[0], content))
        if role.startswith("cite"):
            cited = [
                self._sources[key] for key in re.split(r", *", content) if key in self._sources
            ]
            self.cited.update(cited)
            if role.startswith("cite:author"):
                return "; ".join(source.authors for source in cited)
            if role == "cite:t":
                return "; ".join(f"{source.authors} ({source.year})" for source in cited)
            return f"({'; '.join(f'{source.authors}, {source.year}' for source in cited)})"
        if own_text := re.fullmatch(r"(?s)(.+?)\s*<.*>", content):
            return own_text[1]
        if role == "doc":
            return self._titles.get(content.rpartition("/")[2], content)
        number = self.numbers.get(content, content)
        return f"({number})" if role == "eq" else number


def _tables(cell: NotebookNode) -> list[str]:
    """Return the names of the tables in a cell's text or among its outputs."""
    texts = [output.get("data", {}).get("text/markdown", "") for output in cell.get("outputs", [])]
    if cell.cell_type == "markdown":
        texts = ["".join(block.lines) for block in blocks(cell.source) if block.name == "table"]
    return _TABLE_NAME.findall("\n".join(texts))


def _fold(cell: NotebookNode, is_solution: bool) -> None:
    """Fold what the page hides, and drop the outputs that only Sphinx reads."""
    is_hidden = _HIDDEN & set(cell.metadata.get("tags", [])) and not is_for_parameters(cell)
    if is_solution or is_hidden:
        cell.metadata["jupyter"] = {"source_hidden": True}
    if is_solution:
        cell.metadata["jupyter"]["outputs_hidden"] = cell.metadata["collapsed"] = True
    cell.metadata.pop("mystnb", None)
    for output in cell.outputs:
        output.get("metadata", {}).pop(NARROW, None)
        data = output.get("data", {})
        for kind in [kind for kind in data if kind.startswith(GLUED)]:
            del data[kind]
        if "text/html" in data:
            data.pop("text/markdown", None)
    cell.outputs = [output for output in cell.outputs if output.get("data", True)]
