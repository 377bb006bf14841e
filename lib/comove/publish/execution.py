"""Execute a chapter with papermill."""

import json
import logging
import sys
import threading
from copy import deepcopy
from itertools import count

import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from comove._base.errors import InputError
from comove._base.journal import JOURNAL
from comove.publish.chapter import Chapter
from comove.publish.errors import BuildError, without_colours
from comove.publish.executed import Executed
from comove.publish.kernels import PORTABLE, Kernels

# A first cell listens to the library's journal, and a last one reports what it heard. So no page
# can omit its data, whichever function loaded them.
_LISTEN = f"""import logging as _logging
_journal = []
_logging.getLogger({JOURNAL!r}).setLevel("INFO")
_logging.getLogger({JOURNAL!r}).addFilter(lambda record: _journal.append(record.msg))"""
_REPORT = "print('[' + ', '.join(_journal) + ']')"
# Their messages say all, and no traceback would help.
_PLAIN_FAILURES = ("FindingError", "FitError", "StaleResultsError", "X13Error")


class Terminal:
    """Pass kernels' progress bars and notices on, each notice once in a build."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._in_line, self._lock = False, threading.Lock()

    def write(self, text: str) -> None:
        with self._lock:
            for piece in text.splitlines(keepends=True):
                if piece in self._said:
                    continue
                if piece.startswith("comove: "):
                    self._said.add(piece)
                    sys.stderr.write("\n" * self._in_line)  # Another chapter's bar may be there.
                sys.stderr.write(piece)
                self._in_line = not piece.endswith("\n")

    def notice(self, message: str) -> None:
        self.write(f"comove: {message}\n")
        self.flush()

    def flush(self) -> None:
        sys.stderr.flush()


def execute(chapter: Chapter, kernels: Kernels, terminal: Terminal) -> Executed:
    """Run a chapter in a kernel of its own."""
    notebook = deepcopy(chapter.notebook)
    notebook.cells = [new_code_cell(_LISTEN), *notebook.cells, new_code_cell(_REPORT)]
    notebook.metadata["kernelspec"] = dict(PORTABLE)
    # papermill logs its doubts about parameters that we have checked, and after an interruption
    # asyncio logs the abandoned cell's traceback. Every real failure is raised.
    for noisy in ("papermill", "asyncio"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL)
    try:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            parameters=chapter.given,
            progress_bar=False,
            stderr_file=terminal,
            **kernels.options,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "DataUnavailableError"):
            raise InputError(f"Chapter {chapter.name}: {error.evalue}") from None
        if error.ename in _PLAIN_FAILURES:
            raise BuildError(f"Chapter {chapter.name} failed: {error.evalue}") from None
        report = without_colours("\n".join(error.traceback))
        raise BuildError(
            f"Chapter {chapter.name} failed with {error.ename}: {error.evalue}\n{report}"
        ) from None
    except DeadKernelError:
        raise BuildError(
            f"Chapter {chapter.name} failed: its kernel died. If memory ran out, lower --jobs."
        ) from None
    answer = [output.text for output in notebook.cells.pop().outputs if _is(output, "stdout")]
    if not answer:  # papermill takes sys.exit(0) for success, and skips the remaining cells.
        raise BuildError(f"Chapter {chapter.name} failed: a cell exited before the chapter's end.")
    del notebook.cells[0]
    return Executed(chapter, _tidy(notebook), json.loads("".join(answer)))


def _tidy(notebook: NotebookNode) -> NotebookNode:
    """Remove what belongs to one run: paths, times, random ids and what went to the terminal."""
    for key in ("papermill", "jupytext"):
        notebook.metadata.pop(key, None)
    notebook.metadata["kernelspec"] = dict(PORTABLE)
    counts = count(1)
    for position, cell in enumerate(notebook.cells):
        cell.id = f"cell-{position}"
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not _is(output, "stderr")]
            number = next(counts)  # Without the cell that listened.
            for part in (cell, *cell.outputs):
                if part.get("execution_count"):
                    part["execution_count"] = number
    return notebook


def _is(output: NotebookNode, stream: str) -> bool:
    return bool(output.output_type == "stream" and output.name == stream)
