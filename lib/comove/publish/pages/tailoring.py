"""Fit an executed chapter's text to the run that it shows."""

from nbformat import NotebookNode

from comove import chapters
from comove._base.markup import REDUCED
from comove.publish.execute.executed import Executed
from comove.publish.myst import is_for_parameters
from comove.publish.pages import findings
from comove.publish.pages.provenance import add_boxes


def tailor(done: Executed, has_findings_page: bool) -> None:
    """Drop the cells meant for other data, check the findings, and add the run's description."""
    cells = done.notebook.cells
    if done.run["on_file"]:
        cells[:] = [cell for cell in cells if not _is_for(cell, "book-data")]
    else:
        cells[:] = [cell for cell in cells if not _is_for(cell, "file-data")]
    findings.check_findings(done, has_findings_page)
    for cell in cells:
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


def _is_for(cell: NotebookNode, tag: str) -> bool:
    first_line = chapters.ONLY_ON_BOOK_DATA if tag == "book-data" else chapters.ONLY_ON_A_FILE
    return tag in cell.metadata.get("tags", []) or cell.source.lstrip().startswith(first_line)
