"""Rewrite a chapter for Jupyter, which shows MyST's roles and directives as raw text.

Text that depends on the run becomes the output of a folded cell, so that it follows a re-run.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cache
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
from comove.publish.pages.tailoring import condition_of
from comove.publish.roles import RoleResolver

_HIDDEN = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
_START = re.compile(r"(?m)^(\w+) = [\w.]*\bstart\(")
_NO_VALUE = re.compile(r"[\w.]*\b(display|glue|judge|notes|print|say|show)\(")
_LABEL = "# The text below follows the run."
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
    pieces: list[NotebookNode], run: Mapping[str, Any] | None, values: Mapping[str, str]
) -> Iterator[NotebookNode]:
    """Turn each text that depends on the run into a code cell, after the cells that it needs."""
    start, run_name = _start_of(pieces) or (None, "")
    to_come = [(piece, _glued_by(piece)) for piece in pieces if piece.cell_type == "code"]
    waiting: list[NotebookNode] = []

    def must_wait(text: NotebookNode) -> bool:
        names = chapters.glued_names(text.source)
        is_needed = (cell is start or names & glued for cell, glued in to_come)
        return bool(names or text.metadata.condition) and any(is_needed)

    for piece in pieces:
        if piece.cell_type == "code":
            del to_come[0]
            yield piece
        else:
            waiting.append(piece)
        while waiting and not must_wait(waiting[0]):
            yield _as_output(waiting.pop(0), run_name, run, values)


def _glued_by(cell: NotebookNode) -> set[str]:
    """Return the names that a cell has glued or, if it has not run, that its code may glue."""
    if cell.execution_count:
        return set(myst.glued_values(NotebookNode(cells=[cell])))
    calls = (x for x in ast.walk(_syntax(cell.source)) if isinstance(x, ast.Call))
    glues = (call for call in calls if ast.unparse(call.func).endswith("glue"))
    return {str(keyword.arg) for call in glues for keyword in call.keywords}


@cache
def _syntax(code: str) -> ast.Module:
    try:
        return ast.parse(code)
    except SyntaxError:  # It has a magic command.
        return ast.parse("")


def _as_output(
    piece: NotebookNode, run_name: str, run: Mapping[str, Any] | None, values: Mapping[str, str]
) -> NotebookNode:
    text, condition = piece.source, piece.metadata.condition
    if not (condition or chapters.glued_names(text)):
        return piece
    shown = chapters.filled(text, values) if run and chapters.applies(condition, run) else ""
    if not run_name:  # A chapter that starts no run cannot follow another.
        return new_markdown_cell(shown, metadata=piece.metadata)
    literal = repr(text) if '"""' in text else f'r"""\n{text}\n"""'
    only = f', only="{condition}"' if condition else ""
    metadata = piece.metadata | {"tags": ["remove-input"], "is_text": True}
    outputs = [new_output("display_data", {"text/markdown": shown})] if shown else []
    return new_code_cell(f"{run_name}.say({literal}{only})", metadata=metadata, outputs=outputs)


def _start_of(cells: list[NotebookNode]) -> tuple[NotebookNode, str] | None:
    """Return the cell that starts the run, and the run's name."""
    code = (cell for cell in cells if cell.cell_type == "code")
    return next(((cell, x[1]) for cell in code if (x := _START.search(cell.source))), None)


def _joined(pieces: Iterator[NotebookNode]) -> list[NotebookNode]:
    """Join neighbouring Markdown, and add each cell that has no code to read to a folded one."""
    cells: list[NotebookNode] = []
    for piece in (piece for piece in pieces if piece.source):
        if not cells or not _can_join(cells[-1], piece):
            cells.append(piece)
            if _is_auxiliary(piece) and not piece.source.startswith("#"):
                piece.source = f"{_LABEL}\n{piece.source}"
        elif piece.cell_type == "code":
            cells[-1].source = f"{_with_value_displayed(cells[-1])}\n\n{piece.source}"
            cells[-1].outputs += piece.outputs
        else:
            cells[-1].source += f"\n\n{piece.source}"
    return cells


def _can_join(last: NotebookNode, piece: NotebookNode) -> bool:
    if last.cell_type != piece.cell_type or last.metadata.in_solution != piece.metadata.in_solution:
        return False
    if piece.cell_type == "markdown":
        return bool(last.source != _SOLUTION != piece.source)
    # A first line may skip the whole cell. The book's own run is on the book's data.
    needed = "book-data" if piece.metadata.condition == "own-run" else piece.metadata.condition
    allowed = [needed, None] if piece.metadata.get("is_text") else [needed]
    is_plain_python = bool(_syntax(last.source).body)
    return (
        _is_hidden(last)
        and is_plain_python
        and _is_auxiliary(piece)
        and condition_of(last) in allowed
    )


def _with_value_displayed(cell: NotebookNode) -> str:
    """Return a cell's code, so that a table that ends it is still shown if more code follows."""
    code, last = str(cell.source), _syntax(cell.source).body[-1]
    value = str(ast.get_source_segment(code, last))
    if not isinstance(last, ast.Expr) or code.endswith(";") or _NO_VALUE.match(value):
        return code
    before, _, after = code.rpartition(value)
    return f"{before}display({value}){after}"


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
