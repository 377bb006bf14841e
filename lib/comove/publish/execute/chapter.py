"""A chapter that has been read and checked, and is ready to run."""

import shlex
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jupytext
import yaml
from jupytext.myst import MystMetadataParsingError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from papermill.parameterize import parameterize_notebook

from comove import chapters
from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove.publish.execute.kernels import PORTABLE
from comove.publish.export.student import without_solutions
from comove.publish.myst import figure_of, text_magic
from comove.publish.sources import read_text


@dataclass(frozen=True)
class Chapter:
    """A notebook, its parameters' defaults, and the values that were given for some of them."""

    name: str
    notebook: NotebookNode
    profile: str
    defaults: dict[str, Any]
    given: dict[str, Any]
    #: The command that runs it with those values.
    command: str = ""

    @classmethod
    def read(
        cls,
        name: str,
        path: Path,
        profile: str | None,
        given: Iterable[tuple[str, str]] = (),
        student: bool = False,
    ) -> "Chapter":
        """Read a MyST notebook, with a profile and parameters as typed on the command line."""
        text = without_solutions(read_text(path), path.name) if student else read_text(path)
        notebook = notebook_from(text, f"Chapter {name}")
        cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
        if len(cells) != 1:
            raise InputError(
                f"Chapter {name} has {len(cells)} cells tagged parameters: give it exactly one."
            )
        parameters = chapters.declared(name, cells[0].source)
        defaults = {key: parameter.default for key, parameter in parameters.items()}
        given = list(given)
        values = chapters.overrides(name, parameters, given)
        options = [word for pair in given for word in ("-p", *pair)]
        options += ["--profile", profile] if profile else []
        if profile and values.get("profile", profile) != profile:
            raise InputError("--profile and -p profile disagree: give one of them.")
        profile = str(profile or values.get("profile") or defaults.get("profile", "quick"))
        if "profile" in parameters and profile != defaults["profile"]:
            values["profile"] = profile
        return cls(
            name, notebook, profile, defaults, values, shlex.join(["comove", "run", name, *options])
        )

    def parameterised(self) -> NotebookNode:
        """Return a copy of the notebook to execute, with papermill's cell of the given values."""
        notebook = deepcopy(self.notebook)
        notebook.metadata.update(kernelspec=dict(PORTABLE), papermill={})
        for cell in notebook.cells:
            cell.metadata.setdefault("tags", [])
        if self.given:
            notebook = parameterize_notebook(notebook, self.given)
        for key in ("papermill", "jupytext"):
            notebook.metadata.pop(key, None)
        for position, cell in enumerate(notebook.cells):
            cell.id = f"cell-{position}"
        return notebook

    @property
    def subject(self) -> str:
        """Its name in an error message."""
        return f"Chapter {self.name}" if self.profile else self.name.capitalize()

    @classmethod
    def of_code(cls, name: str, cells: Iterable[str]) -> "Chapter":
        """Return code cells to execute that are not a page of the book, and have no profile."""
        return cls(name, new_notebook(cells=list(map(new_code_cell, cells))), "", {}, {})


def notebook_from(text: str, name: str) -> NotebookNode:
    """Read MyST Markdown as a notebook."""
    try:
        notebook = jupytext.reads(text, fmt="md:myst")
    except (MystMetadataParsingError, yaml.YAMLError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"{name} has metadata that are not YAML: {reason}") from None
    notebook.cells = _with_text_as_markdown(notebook.cells, name)
    return notebook


def _with_text_as_markdown(cells: list[NotebookNode], name: str) -> list[NotebookNode]:
    """Turn the cells that only output text into Markdown, so that editing them executes nothing."""
    found: list[NotebookNode] = []
    for cell in cells:
        magic, words, body = text_magic(cell.source if cell.cell_type == "code" else "")
        if magic == "caption":
            figures = [each for each in found if figure_of(each)]
            if not figures or "caption" in figure_of(figures[-1]):
                raise InputError(f"{name} has a caption with no figure of its own: {body}")
            figures[-1].metadata["mystnb"]["figure"]["caption"] = " ".join(body.split())
        elif magic == "finding":
            label, _, title = words.partition(" ")
            options = f":class: finding\n:name: {label}"
            box = f"::::{{admonition}} {title or chapters.FINDING_TITLE}\n{options}\n\n{body}\n::::"
            found.append(new_markdown_cell(box, metadata={"tags": cell.metadata.get("tags", [])}))
        elif magic:
            tags = [one_of("condition", x, chapters.CONDITIONS) for x in words.split()]
            found.append(new_markdown_cell(body, metadata={"tags": cell.metadata.get("tags", [])}))
            found[-1].metadata["tags"] += tags
        else:
            found.append(cell)
    return found
