"""The numbers that Sphinx gives the figures, tables, equations and exercises."""

import json
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from docutils.nodes import make_id
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from comove.publish import myst

_FILE = Path("_build", "numbers.json")


def prefix_chapter_number(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Give a chapter that is rendered alone the numbers that it has in the book."""
    if chapter := app.config.comove_chapter_number:
        for numbers in env.toc_fignumbers.get(app.config.root_doc, {}).values():
            numbers.update({anchor: (chapter, *number) for anchor, number in numbers.items()})
    return []  # No further page needs writing.


def write_numbers(app: Sphinx, failure: Exception | None) -> None:
    """Save what the site calls each label: "Table 6.3", or "6.1" for an equation."""
    names = {}
    for kinds in app.env.toc_fignumbers.values():
        for kind, numbers in kinds.items():
            form = app.config.numfig_format.get(kind, "%s").replace("Fig.", "Figure")
            for anchor, number in numbers.items():
                label = anchor.removeprefix("equation-") if kind == "displaymath" else anchor
                names[make_id(label)] = form % ".".join(map(str, number))
    Path(app.srcdir, _FILE).write_text(json.dumps(names), encoding="utf-8")


def count_labels(chapters: Sequence[NotebookNode]) -> dict[str, str]:
    """Number the labels of chapters that have not run, as Sphinx would.

    Only a run tells how many tables there are. So those that the text refers to get letters.
    """
    texts = [[x.source for x in myst.markdown_cells(chapter)] for chapter in chapters]
    captions = [myst.figure_of(x).get("caption", "") for each in chapters for x in each.cells]
    roles = (role for text in chain(captions, *texts) for role in myst.roles(text))
    referred = dict.fromkeys(role.target for role in roles if role.name == "numref")
    names: dict[str, str] = {}
    for number, (chapter, prose) in enumerate(zip(chapters, texts, strict=True), 1):
        found = [block for text in prose for block in myst.blocks(text)]
        labels: dict[str, list[Any]] = {
            "Figure ": [myst.figure_of(cell).get("name") for cell in chapter.cells],
            "Exercise ": [x.options.get("label") for x in found if x.directive == "exercise"],
            "": [block.name for block in found if block.kind == "equation"],
        }
        for kind, each in labels.items():
            counted = enumerate(filter(None, each), 1)
            names |= {make_id(label): f"{kind}{number}.{k}" for k, label in counted}
        source = "\n".join(cell.source for cell in chapter.cells)
        tables = (x for x in referred if f'"{x}"' in source or f":name: {x}\n" in source)
        names |= {x: f"Table {number}{k}" for x, k in zip(tables, ascii_uppercase, strict=False)}
    return names


def read_numbers(sources: Path) -> dict[str, str]:
    """Return what `write_numbers` saved, if these sources have been rendered."""
    path = sources / _FILE
    return json.loads(path.read_bytes()) if path.is_file() else {}
