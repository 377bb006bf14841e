"""Rewrite a chapter for Jupyter, which shows MyST's roles and directives as raw text.

Text that depends on the run becomes the output of a folded cell, so that it follows a re-run.
"""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from pprint import pformat
from textwrap import dedent
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from comove import chapters, tables
from comove._base.markup import FOR_PRINT, GLUED, markdown_text
from comove.publish import myst
from comove.publish.pages.findings import is_finding
from comove.publish.pages.phone_figures import NARROW
from comove.publish.pages.tailoring import applies, condition_of
from comove.publish.roles import RoleResolver

_HIDDEN = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
_START = re.compile(r"(?m)^(\w+) = [\w.]*\bstart\(")
_SOLUTION = "#### Solution"
_NOTE = (
    "*Change a parameter below, and run all the cells. Each caption, number and conclusion that "
    "depends on the run is the output of a folded cell, and changes with it.*"
)


def for_jupyter(
    chapter: NotebookNode,
    resolver: RoleResolver,
    first_cell: NotebookNode,
    run: Mapping[str, Any] | None = None,
) -> NotebookNode:
    """Return a notebook with plain Markdown and no checks. An executed chapter needs its `run`."""
    resolver = replace(resolver, cited=set())
    pieces = list(_pieces(deepcopy(chapter), resolver))
    cells = _joined(_with_text_as_outputs(pieces, run, myst.glued_values(chapter)))
    if _start_of(cells):
        parameters = next(i for i, cell in enumerate(cells) if myst.is_for_parameters(cell))
        cells.insert(parameters, new_markdown_cell(_NOTE))
    _number_tables(cells, resolver)
    if resolver.cited:
        lines = (
            f"- {each.authors} ({each.year}). {markdown_text(each.title_and_venue)}."
            for each in sorted(resolver.cited)
        )
        cells.append(new_markdown_cell("\n".join(["## References\n", *lines])))
    cells.insert(0, deepcopy(first_cell))
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
        _tidy(cell)
    return new_notebook(cells=cells, metadata=deepcopy(chapter.metadata))


def without_outputs(plain: NotebookNode) -> NotebookNode:
    """Return a notebook that is yet to be run."""
    notebook = deepcopy(plain)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = []
            cell.execution_count = None
    return notebook


def _pieces(chapter: NotebookNode, resolver: RoleResolver) -> Iterator[NotebookNode]:
    """Yield the code cells, and a Markdown cell for each paragraph, box and caption.

    Each has in its metadata the `condition` under which it is shown, and if it is `in_solution`.
    """
    writer = _MarkdownWriter(resolver)

    def marked(cell: NotebookNode, condition: str | None) -> NotebookNode:
        cell.metadata.update(condition=condition, in_solution=writer.in_solution)
        return cell

    for cell in chapter.cells:
        condition = condition_of(cell)
        if cell.cell_type == "code" and "check" not in cell.metadata.get("tags", []):
            yield marked(cell, condition)
            if caption := (figure := myst.figure_of(cell)).get("caption"):
                number = resolver.number(figure.get("name", ""), "Figure")
                caption = f"**{number}.** {myst.replace_inline(caption, resolver)}"
                yield marked(new_markdown_cell(caption), condition)
        for part in myst.top_level_parts(cell.source) if cell.cell_type == "markdown" else ():
            only = "own-run" if any(map(is_finding, myst.blocks(part))) else condition
            # A heading is a piece by itself, since JupyterLab folds a section from there.
            for text in re.split(r"\A(#+ .*)", writer.markdown(part).strip()):
                if text.strip():
                    yield marked(new_markdown_cell(text.strip()), only)


def _with_text_as_outputs(
    pieces: list[NotebookNode], run: Mapping[str, Any] | None, all_values: Mapping[str, str]
) -> Iterator[NotebookNode]:
    """Turn each text that depends on the run into a code cell, after the cells that it needs."""
    start = _start_of(pieces)
    name = ""
    values: dict[str, str] = {}
    waiting: list[NotebookNode] = []
    for piece in pieces:
        if piece.cell_type == "code":
            name = start[1] if start and piece is start[0] else name
            values |= myst.glued_values(new_notebook(cells=[piece]))
            yield piece
        else:
            waiting.append(piece)
        while waiting:
            text, condition = waiting[0].source, waiting[0].metadata.condition
            is_shown = run is not None and applies(condition, run)
            names = chapters.glued_names(text)
            if not (names or condition):
                yield waiting.pop(0)
            elif not start:  # Such a chapter cannot follow another run.
                waiting[0].source = chapters.filled(text, all_values) * is_shown
                yield waiting.pop(0)
            elif name and not (is_shown and names & all_values.keys() - values.keys()):
                cell = new_code_cell(_call(name, text, condition), metadata=waiting.pop(0).metadata)
                cell.metadata.update(tags=["remove-input"], is_text=True)
                if is_shown:
                    data = {"text/markdown": chapters.filled(text, values)}
                    cell.outputs = [new_output("display_data", data)]
                yield cell
            else:
                break


def _start_of(cells: list[NotebookNode]) -> tuple[NotebookNode, str] | None:
    """Return the cell that starts the run, and the run's name."""
    code = (cell for cell in cells if cell.cell_type == "code")
    return next(((cell, x[1]) for cell in code if (x := _START.search(cell.source))), None)


def _call(run: str, text: str, condition: str | None) -> str:
    literal = repr(text) if '"""' in text else f'r"""\n{text}\n"""'
    return f'{run}.say({literal}, only="{condition}")' if condition else f"{run}.say({literal})"


def _joined(pieces: Iterator[NotebookNode]) -> list[NotebookNode]:
    """Join neighbouring Markdown, and add each cell that has no code to read to a folded one."""
    cells: list[NotebookNode] = []
    for piece in pieces:
        if not cells or not _can_join(cells[-1], piece):
            cells += [piece] if piece.source else []
            continue
        cells[-1].source += f"\n\n{piece.source}"
        if piece.cell_type == "code":
            cells[-1].outputs += piece.outputs
    return cells


def _can_join(last: NotebookNode, piece: NotebookNode) -> bool:
    if last.cell_type != piece.cell_type or last.metadata.in_solution != piece.metadata.in_solution:
        return False
    if piece.cell_type == "markdown":
        return bool(last.source != _SOLUTION != piece.source)
    # Only a cell's last value is shown, so nothing may follow a table.
    is_open = _is_auxiliary(last) or (_is_hidden(last) and last.source.endswith(";"))
    if piece.metadata.get("is_text"):
        is_skipped_alike = condition_of(last) in (None, piece.metadata.condition)
    else:
        is_skipped_alike = condition_of(last) == condition_of(piece)
    return is_open and _is_auxiliary(piece) and is_skipped_alike


def _is_auxiliary(cell: NotebookNode) -> bool:
    """Say if a cell only glues values, shows text or judges a claim."""
    is_verdict = _is_hidden(cell) and ".judge(" in cell.source
    return bool(cell.metadata.get("is_text") or is_verdict or "remove-cell" in _tags(cell))


def _is_hidden(cell: NotebookNode) -> bool:
    return bool(_HIDDEN & _tags(cell)) and not myst.is_for_parameters(cell)


def _tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def _number_tables(cells: list[NotebookNode], resolver: RoleResolver) -> None:
    """Give the tables the numbers by which the text refers to them, now and in a re-run."""
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    known = resolver.numbers.items()
    numbers = {k: number for k, number in known if "Table" in number and f'"{k}"' in code}
    for cell in cells:
        for output in cell.get("outputs", []):
            for table in myst.tables_of(new_code_cell(outputs=[output])):
                name = table.options["name"]
                numbers[name] = resolver.number(name, "Table")
                output.data["text/html"] = tables.numbered(output.data["text/html"], numbers[name])
    if numbers and (start := _start_of(cells)):
        start[0].source += f"\n\n{start[1]}.table_numbers = {pformat(numbers, sort_dicts=False)}"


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
                return _SOLUTION if self.in_solution else ""
            case "table":
                number = self._resolver.number(block.options.get("name", ""), "Table")
                return f"**{number}.** {title}\n\n{body}"
        heading = title if block.name == "admonition" else f"{block.name.capitalize()} {title}"
        return chapters.quoted(heading.strip(), body)


def _tidy(cell: NotebookNode) -> None:
    """Fold the solutions and what the page hides, and drop what only a build reads."""
    in_solution = cell.metadata.get("in_solution")
    for key in ("condition", "in_solution", "is_text", "mystnb"):
        cell.metadata.pop(key, None)
    if cell.cell_type == "markdown":
        if cell.source == _SOLUTION:
            cell.metadata["jp-MarkdownHeadingCollapsed"] = True
        return
    if _is_hidden(cell):  # A tool that obeyed the other tags would remove text.
        cell.metadata["tags"] = ["hide-input"]
    if in_solution or _is_hidden(cell):
        cell.metadata["jupyter"] = {"source_hidden": True}
    if in_solution:
        cell.metadata["jupyter"]["outputs_hidden"] = cell.metadata["collapsed"] = True
    for output in cell.outputs:
        for key in (NARROW, FOR_PRINT):
            output.get("metadata", {}).pop(key, None)
        data = output.get("data", {})
        for kind in [kind for kind in data if kind.startswith(GLUED)]:
            del data[kind]
        if "text/html" in data:
            data.pop("text/markdown", None)
    cell.outputs = [output for output in cell.outputs if output.get("data", True)]
