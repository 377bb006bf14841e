"""Find, by its label, what a slide borrows from a chapter: a figure, table, equation or finding."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from comove.publish.execute.executed import Executed
from comove.publish.myst import blocks, figure_of, glued_values, markdown_cells, tables_of
from comove.publish.pages.findings import stated_in, statement
from comove.publish.pages.phone_figures import NARROW


class Exhibit(NamedTuple):
    """Something that a slide takes from a chapter.

    The `content` is Markdown, TeX, a number's text, or a PNG file in base 64.
    """

    kind: str
    label: str
    source: Executed
    content: str
    caption: str = ""
    alt: str = ""
    narrow: str = ""  # The figure as drawn for a phone, if it was.


class MissingExhibitError(LookupError):
    """No chapter has it. The message says what, and suggests what was meant."""


class Exhibits:
    """The exhibits of all the chapters of one build. A number's label is ``chapter/name``."""

    def __init__(self, done: Sequence[Executed]) -> None:
        self._done = done
        self._all = {(x.kind, x.label): x for each in done for x in _exhibits_of(each)}

    def find(self, kind: str, label: str) -> Exhibit:
        """Return an exhibit. It has no content if only this run of its chapter left it out."""
        if (kind, label) in self._all:
            return self._all[kind, label]
        for each in self._done:
            if not each.run["is_own"] and _is_named_in_code(each, kind, label):
                return Exhibit(kind, label, each, "")
        near = get_close_matches(label, [name for known, name in self._all if known == kind], 1)
        guess = f" Did you mean {near[0]}?" if near else ""
        raise MissingExhibitError(f"no chapter in _toc.yml has the {kind} {label}.{guess}")


def _exhibits_of(done: Executed) -> Iterator[Exhibit]:
    for name, text in glued_values(done.notebook).items():
        yield Exhibit("number", f"{done.chapter.name}/{name}", done, text)
    for block in stated_in(done.chapter.notebook):
        yield Exhibit("finding", block.options["name"], done, statement(block))
    for cell in markdown_cells(done.chapter.notebook):
        for block in blocks(cell.source):
            if block.kind == "equation" and block.name:
                yield Exhibit("equation", block.name, done, block.body.strip())
    for cell in done.notebook.cells:
        figure, outputs = figure_of(cell), cell.get("outputs", [])
        drawn = next((each for each in outputs if "image/png" in each.get("data", {})), None)
        if drawn and "name" in figure:
            picture = drawn["data"]["image/png"].strip()
            narrow = drawn["metadata"].get(NARROW, {}).get("png", "")
            alt = cell.metadata["mystnb"].get("image", {}).get("alt", "")
            caption = figure.get("caption", "")
            yield Exhibit("figure", figure["name"], done, picture, caption, alt, narrow)
        for table in tables_of(cell):
            yield Exhibit("table", table.options["name"], done, table.body, table.argument)


def _is_named_in_code(done: Executed, kind: str, label: str) -> bool:
    """Say if a chapter's code names it, as in a cell that a run on other data skips."""
    cells = [cell for cell in done.chapter.notebook.cells if cell.cell_type == "code"]
    if kind == "figure":
        return any(figure_of(cell).get("name") == label for cell in cells)
    code = "\n".join(cell.source for cell in cells)
    if kind == "table":
        return f'"{label}"' in code
    chapter, _, name = label.rpartition("/")
    is_glued = re.search(rf"\b{re.escape(name)}=", code)
    return kind == "number" and chapter == done.chapter.name and bool(is_glued)
