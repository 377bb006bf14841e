"""Fit an executed chapter's text to the run that it shows."""

from copy import deepcopy
from dataclasses import replace

from nbformat import NotebookNode

from comove import chapters
from comove._base.markup import REDUCED
from comove.publish.execute.executed import Executed
from comove.publish.myst import is_for_parameters
from comove.publish.pages import findings
from comove.publish.pages.provenance import add_boxes


def tailored(done: Executed) -> Executed:
    """Drop the cells meant for other data, check the findings, and add the run's description."""
    done = replace(done, notebook=deepcopy(for_this_run(done)))
    findings.check_findings(done)
    for cell in done.notebook.cells:
        figure = cell.metadata.get("mystnb", {}).get("figure")
        if figure and done.run["is_reduced"]:
            figure["caption"] = f"{REDUCED}. {figure.get('caption', '')}"
        # The box under the title has the values that were really used.
        if is_for_parameters(cell) and done.events("run"):
            cell.metadata["tags"].append("hide-input")
            which = "default" if "parameters" in cell.metadata["tags"] else "given"
            cell.metadata["mystnb"] = {
                "code_prompt_show": f"Show the {which} parameters",
                "code_prompt_hide": f"Hide the {which} parameters",
            }
    add_boxes(done)
    return done


def for_this_run(done: Executed) -> NotebookNode:
    """Return the notebook without the cells that are meant for another kind of run."""
    cells = [cell for cell in done.notebook.cells if chapters.applies(condition_of(cell), done.run)]
    return NotebookNode(done.notebook, cells=cells)


def condition_of(cell: NotebookNode) -> str | None:
    """Return the kind of run to which a cell is limited, by its tag or its first line."""
    lines = {chapters.ONLY_ON_BOOK_DATA: "book-data", chapters.ONLY_ON_A_FILE: "file-data"}
    tagged = (tag for tag in cell.metadata.get("tags", []) if tag in chapters.CONDITIONS)
    return next(tagged, lines.get(cell.source.lstrip().partition("\n")[0].strip()))
