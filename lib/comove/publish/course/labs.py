"""A course's lab notebooks: with starters and with solutions, and the test of their checks."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from comove.publish.errors import BuildError
from comove.publish.execute.chapter import Chapter, notebook_from
from comove.publish.execute.executed import Executed
from comove.publish.execute.kernels import PORTABLE
from comove.publish.export.student import without_solutions
from comove.publish.myst import Block, rewrite
from comove.publish.sources import read_text

# The labs share a kernel, to import the libraries once. Each starts without the last one's names.
_BEGIN = "%reset_selective -f ^[^_]"


@dataclass(frozen=True)
class LabSource:
    """A lab as it is handed out and, unless its source is a student's, with its solutions."""

    name: str
    starters: NotebookNode
    solutions: NotebookNode | None

    @classmethod
    def read(cls, path: Path) -> "LabSource":
        text = read_text(path)
        bare = without_solutions(text, path.name)
        starters = _for_jupyter(notebook_from(bare, path.name))
        if bare == text:
            return cls(path.stem, starters, None)
        solutions = notebook_from(rewrite(text, _plain_solution), path.name)
        solutions.cells = [cell for cell in solutions.cells if not _is_tagged(cell, "starter")]
        return cls(path.stem, starters, _for_jupyter(solutions))

    def origin(self, part: str) -> str:
        return f"The lab {self.name}, with its {part},"


def trial_of(labs: Sequence[LabSource]) -> Chapter:
    """Return a chapter that runs each lab with its starters, and then with its solutions."""
    trial = Chapter.of_code("the labs", [])
    for lab in labs:
        for part, notebook in (("starters", lab.starters), ("solutions", lab.solutions)):
            if notebook is None:
                continue
            trial.notebook.cells.append(new_code_cell(_BEGIN))
            for cell in deepcopy(notebook.cells):
                cell.metadata["origin"] = lab.origin(part)
                trial.notebook.cells.append(cell)
    for position, cell in enumerate(trial.notebook.cells):
        cell.id = f"cell-{position}"
    return trial


def judge(labs: Sequence[LabSource], trial: Executed) -> None:
    """Fail unless every check refuses its starter and accepts its solution."""
    faults = []
    for lab in labs:
        before = _answers(trial, lab.origin("starters"))
        after = _answers(trial, lab.origin("solutions"))
        if not before:
            faults.append(f"The lab {lab.name} checks nothing: call a Lab's check for each task.")
        faults += [
            f"In {lab.name}, the check of {each['task']} accepts the starter: make it stricter."
            for each in before
            if each["is_right"]
        ]
        faults += [_refusal(lab, each) for each in after if not each["is_right"]]
    if faults:
        raise BuildError("\n".join(faults))


def worked(lab: LabSource, trial: Executed) -> NotebookNode:
    """Return a lab with its solutions and their outputs."""
    origin = lab.origin("solutions")
    cells = [deepcopy(c) for c in trial.notebook.cells if c.metadata.get("origin") == origin]
    for cell in cells:
        del cell.metadata["origin"]
    for number, cell in enumerate((cell for cell in cells if cell.cell_type == "code"), 1):
        for part in (cell, *cell.outputs):
            if "execution_count" in part:
                part["execution_count"] = number
    return new_notebook(cells=cells, metadata={"kernelspec": dict(PORTABLE)})


def as_file(notebook: NotebookNode, *first_cells: NotebookNode) -> str:
    """Return the text of a lab's file, with any cells that go before its own."""
    whole = deepcopy(notebook)
    whole.cells[:0] = map(deepcopy, first_cells)
    for position, cell in enumerate(whole.cells):
        cell.id = f"cell-{position}"
    return str(nbformat.writes(whole))


def _answers(trial: Executed, origin: str) -> list[dict[str, Any]]:
    return [answer for answer in trial.events("answer") if answer["origin"] == origin]


def _refusal(lab: LabSource, answer: dict[str, Any]) -> str:
    fault = (
        f"In {lab.name}, the check of {answer['task']} refuses the solution: {answer['outcome']}."
    )
    return f"{fault} If that is right, its seal is {answer['seal']}." if answer["seal"] else fault


def _plain_solution(block: Block) -> str | None:
    """Turn a solution's markup into text that Jupyter can show."""
    if block.directive == "solution":
        return f"**Answer.** {block.body.strip()}"
    return "" if block.directive in ("solution-start", "solution-end") else None


def _for_jupyter(source: NotebookNode) -> NotebookNode:
    for cell in source.cells:
        if _is_tagged(cell, "check"):  # Its hints are for those who need them.
            cell.metadata |= {"cellView": "form", "jupyter": {"source_hidden": True}}
    return new_notebook(cells=source.cells, metadata={"kernelspec": dict(PORTABLE)})


def _is_tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])
