"""The little of MyST's syntax that the editions of the book must understand."""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from nbformat import NotebookNode

from comove._base.markup import GLUED

GLUED_TEXT = f"{GLUED}text/plain"
TITLE = re.compile(r"^# (.*)$", re.MULTILINE)

_OPENING = re.compile(r"\s*(`{3,}(?!.*```)|:{3,}|~{3,})\s*(?:\{([\w:-]+)\})?\s*(.*)")


class Block(NamedTuple):
    """A fenced block with the name and title of its directive, or one line outside any."""

    lines: list[str]
    name: str | None = None  # None outside a fence, and "" for plain code
    title: str = ""

    @property
    def options(self) -> dict[str, str]:
        found = {}
        for line in self.lines[1:]:
            if not (option := re.fullmatch(r"\s*:([\w-]+):\s*(.*?)\s*", line)):
                break
            found[option[1]] = option[2]
        return found

    @property
    def body(self) -> str:
        return "".join(self.lines[1 + len(self.options) : -1])


def blocks(text: str) -> Iterator[Block]:
    """Split Markdown into its outermost fenced blocks and the lines between them."""
    lines = iter(text.splitlines(keepends=True))
    for line in lines:
        if not (opening := _OPENING.match(line)):
            yield Block([line])
            continue
        fence, inside = opening[1], [line]
        for later in lines:
            inside.append(later)
            if later.strip().startswith(fence) and not later.strip().strip(fence[0]):
                break
        else:
            inside.append("")  # As in Markdown, the end of the text closes it.
        yield Block(inside, opening[2] or "", opening[3].strip())


def glued_values(notebook: NotebookNode) -> dict[str, str]:
    """Return the text that an executed chapter handed to its prose, by name."""
    return {
        output.metadata["scrapbook"]["name"]: _unquoted(output.data[GLUED_TEXT])
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if GLUED_TEXT in output.get("data", {})
    }


def figure_of(cell: NotebookNode) -> dict[str, str]:
    """Return the name and caption of a cell's figure, as far as it has them."""
    return dict(cell.metadata.get("mystnb", {}).get("figure", {}))


def is_for_parameters(cell: NotebookNode) -> bool:
    """Say if a cell holds a chapter's parameters, or papermill's values for them."""
    return bool({"parameters", "injected-parameters"} & set(cell.metadata.get("tags", [])))


def _unquoted(text: str) -> str:
    try:
        return str(ast.literal_eval(text))
    except (SyntaxError, ValueError):  # MyST-NB's own glue takes any object.
        return text
