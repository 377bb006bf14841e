"""Execute a chapter with papermill."""

import json
import logging
import pickle
import sys
import threading
from copy import deepcopy
from itertools import count
from uuid import uuid4

import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from comove._base.errors import InputError
from comove._base.journal import JOURNAL
from comove.publish.errors import BuildError, without_colours
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.execute.footprint import Watcher
from comove.publish.execute.kernels import PORTABLE, Kernels
from comove.publish.pages import phone_figures

# A first cell listens to the library's journal, and a last one reports what it heard. So no page
# can omit its data, whichever function loaded them.
_LISTEN = f"""import logging as _logging
_journal = []
_logging.getLogger({JOURNAL!r}).setLevel("INFO")
_logging.getLogger({JOURNAL!r}).addFilter(lambda record: _journal.append(record.msg))"""
_REPORT = "print('[' + ', '.join(_journal) + ']')"
_WATCH = f"from {Watcher.__module__} import Watcher as _Watcher\n_watcher = _Watcher()"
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


def execute(
    chapter: Chapter, kernels: Kernels, terminal: Terminal, watched: bool = False
) -> Executed:
    """Run a chapter in a kernel of its own. If it is `watched`, note what else it reads."""
    notebook = deepcopy(chapter.notebook)
    first, last, trace = _LISTEN, _REPORT, kernels.folder / f"{uuid4()}.footprint"
    if watched:
        first += f"\n{_WATCH}"
        last += f"\n_watcher.write({str(trace)!r})"
    notebook.cells = [new_code_cell(first), *notebook.cells, new_code_cell(last)]
    notebook.metadata["kernelspec"] = dict(PORTABLE)
    if (
        chapter.profile and not chapter.given
    ):  # A run with other parameters is read at a desk, and should be quick.
        notebook.cells[0].source += phone_figures.LISTEN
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
        # A cell of the labs, which get no cell of parameters, says where it is from.
        failed = notebook.cells[min(error.cell_index, len(notebook.cells) - 1)]
        subject = failed.metadata.get("origin", chapter.subject)
        if error.ename in ("InputError", "DataUnavailableError"):
            raise InputError(f"{subject}: {error.evalue}") from None
        if error.ename in _PLAIN_FAILURES:
            raise BuildError(f"{subject} failed: {error.evalue}") from None
        report = without_colours("\n".join(error.traceback))
        raise BuildError(f"{subject} failed with {error.ename}: {error.evalue}\n{report}") from None
    except DeadKernelError:
        raise BuildError(
            f"{chapter.subject} failed: its kernel died. If memory ran out, lower --jobs."
        ) from None
    answer = [output.text for output in notebook.cells.pop().outputs if _is(output, "stdout")]
    if not answer:  # papermill takes sys.exit(0) for success, and skips the remaining cells.
        raise BuildError(f"{chapter.subject} failed: a cell exited before the chapter's end.")
    del notebook.cells[0]
    notices = _notices(notebook)
    footprint = pickle.loads(trace.read_bytes()) if trace.is_file() else None
    return Executed(chapter, _tidy(notebook), json.loads("".join(answer)), notices, footprint)


def _notices(notebook: NotebookNode) -> tuple[str, ...]:
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    said = "".join(output.text for output in outputs if _is(output, "stderr"))
    return tuple(line for line in said.splitlines(keepends=True) if line.startswith("comove: "))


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
