"""A chapter after it has run: its notebook, and the structured outputs of its cells."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from nbformat import NotebookNode

from comove._base.markup import STRUCTURED
from comove._base.provenance import Provenance
from comove.publish.execute.chapter import Chapter
from comove.publish.myst import figure_of


@dataclass(frozen=True)
class Executed:
    """A chapter and its executed notebook.

    Attributes
    ----------
    structured_outputs : list of dict
        In the order of the cells. The key "event" says what each is about: a "table", a "figure",
        a "number" in the prose, the "run", a "finding" that held, a "doubt" about one, the
        verdict on a "claim", or a lab's "answer".
    notices : tuple of str
        The lines as they went to the terminal.
    """

    chapter: Chapter
    notebook: NotebookNode
    structured_outputs: list[dict[str, Any]]
    provenance: Provenance = field(default_factory=Provenance)
    notices: tuple[str, ...] = ()
    is_reused: bool = False

    @classmethod
    def from_kernel(cls, chapter: Chapter, raw: NotebookNode, last: NotebookNode) -> "Executed":
        """Read papermill's notebook, and the `last` cell, which has output the provenance."""
        structured, errors = [], ""
        for cell in _code_cells(raw):
            structured += _take_structured_outputs(cell)
            errors += "".join(output.text for output in cell.outputs if _is_stderr(output))
            cell.outputs = [output for output in cell.outputs if not _is_stderr(output)]
        lines = errors.splitlines(keepends=True)
        notices = tuple(line for line in lines if line.startswith("comove: "))
        (facts,) = _take_structured_outputs(last)
        del facts["event"]
        facts |= {name: set(items) for name, items in facts.items() if isinstance(items, list)}
        provenance = Provenance(**facts)
        return cls(chapter, _with_outputs(chapter, raw), structured, provenance, notices)

    def reused_for(self, chapter: Chapter) -> "Executed":
        """Return these outputs amid the prose and captions of a chapter with the same code."""
        notebook = _with_outputs(chapter, self.notebook)
        return replace(self, chapter=chapter, notebook=notebook, is_reused=True)

    def events(self, kind: str) -> list[dict[str, Any]]:
        """Return the structured outputs of one kind."""
        return [output for output in self.structured_outputs if output["event"] == kind]

    @property
    def used(self) -> dict[str, bool]:
        """For each data set that it loaded, whether it got a stand-in."""
        return self.provenance.data

    @property
    def run(self) -> dict[str, Any]:
        """What `comove.chapters.Run.show` said or, in a notebook without it, what was asked for."""
        if shown := self.events("run"):
            return shown[-1]
        chapter = self.chapter
        parameters = chapter.defaults | chapter.given
        parameters.pop("profile", None)
        return {
            "profile": chapter.profile,
            "parameters": parameters,
            "changed": [k for k, value in parameters.items() if value != chapter.defaults[k]],
            "samples": [],
            "is_own": False,
            "is_reduced": False,
            "on_file": False,
        }


def _take_structured_outputs(cell: NotebookNode) -> list[dict[str, Any]]:
    """Remove and return a cell's structured outputs, whose MIME type Sphinx would warn of."""
    # A cell of the labs names the lab that it is from.
    origin = {"origin": cell.metadata.origin} if "origin" in cell.metadata else {}
    figure = {"name": figure_of(cell).get("name", "")}
    bundles = [output.data for output in cell.outputs if STRUCTURED in output.get("data", {})]
    found = [json.loads(bundle.pop(STRUCTURED)) | origin for bundle in bundles]
    cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    return [each | figure if each["event"] == "figure" else each for each in found]


def _with_outputs(chapter: Chapter, executed: NotebookNode) -> NotebookNode:
    """Return the chapter's notebook with another's outputs, but not its paths, times or ids."""
    notebook = chapter.parameterised()
    notebook.metadata["language_info"] = executed.metadata.language_info
    pairs = zip(_code_cells(notebook), _code_cells(executed), strict=True)
    for number, (cell, twin) in enumerate(pairs, 1):
        cell.outputs = twin.outputs
        cell.execution_count = twin.execution_count
        for part in (cell, *cell.outputs):
            if part.get("execution_count"):
                part["execution_count"] = number
    return notebook


def _code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _is_stderr(output: NotebookNode) -> bool:
    return bool(output.output_type == "stream" and output.name == "stderr")
