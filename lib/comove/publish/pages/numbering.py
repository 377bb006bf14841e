"""The numbers that Sphinx gives the figures, tables, equations and exercises."""

import json
from pathlib import Path

from docutils.nodes import make_id
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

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


def read_numbers(sources: Path) -> dict[str, str]:
    """Return what `write_numbers` saved, if these sources have been rendered."""
    path = sources / _FILE
    return json.loads(path.read_bytes()) if path.is_file() else {}
