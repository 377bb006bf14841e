"""Execute chapters with papermill, side by side and under one policy on stored results."""

import logging
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import replace

import papermill
from nbclient.exceptions import DeadKernelError
from nbformat.v4 import new_code_cell

from comove._base.errors import InputError
from comove._base.notices import show
from comove.publish.errors import BuildError, without_colours
from comove.publish.execute.build_cache import BuildCache, chapter_key
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.execute.kernels import Kernels, own_kernels
from comove.publish.pages import phone_figures
from comove.results import Policy, following

# It runs after every chapter, so no page can omit its data, whichever function loaded them.
_LAST_CELL = "from comove.chapters import emit_provenance\nemit_provenance()"
# These errors' messages are complete, so their tracebacks are not shown.
_PLAIN_FAILURES = ("FindingError", "FitError", "StaleResultsError", "X13Error")


class Terminal:
    """Pass kernels' progress bars and notices on, each notice once in a build."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._in_line = False
        self._lock = threading.Lock()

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


def run_chapters(
    chapters: Sequence[Chapter],
    workers: int,
    policy: Policy,
    real_data: bool = False,
    cache: BuildCache | None = None,
) -> tuple[list[Executed], Policy]:
    """Return the executed chapters, and the policy with any study that proved stale.

    A chapter that is in the `cache` is not run. But one that used the stored results of a stale
    study is run again, so that no page shows them.
    """
    terminal = Terminal()

    def run_one(position: int) -> Executed:
        chapter = chapters[position]
        start = time.monotonic()
        terminal.notice(f"[{waiting.index(position) + 1}/{len(waiting)}] Running {chapter.name}")
        key = chapter_key(chapter) if cache else None
        executed = execute(chapter, kernels, terminal)
        if real_data:
            _refuse_stand_ins(executed)
        if cache and not policy.stale:
            cache.keep(executed, key)
        seconds = time.monotonic() - start
        profile = f" ({executed.run['profile']} profile)" if chapter.profile else ""
        terminal.notice(f"Finished {chapter.name} in {seconds:.0f} s{profile}")
        return executed

    done = _reused(chapters, cache, real_data, terminal) if cache else {}
    waiting = [i for i in range(len(chapters)) if i not in done]
    while waiting:
        with following(policy), own_kernels(workers) as kernels:
            finished = kernels.each(run_one, waiting)
        done |= zip(waiting, finished, strict=True)
        stale = {study for each in finished for study in each.provenance.stale}
        policy = replace(policy, stale=sorted({*policy.stale, *stale}))
        waiting = [i for i, each in done.items() if each.provenance.stored & stale]
    in_order = [done[i] for i in range(len(chapters))]
    if on_stand_in := [each.chapter.name for each in in_order if any(each.used.values())]:
        show(f"These chapters ran on stand-in data, and say so: {', '.join(on_stand_in)}.")
    return in_order, policy


def execute(chapter: Chapter, kernels: Kernels, terminal: Terminal) -> Executed:
    """Run a chapter in a kernel of its own."""
    # Figures for phones are left out of a run with other parameters, to keep it quick.
    first_cell = phone_figures.LISTEN if chapter.profile and not chapter.given else ""
    notebook = chapter.parameterised()
    notebook.cells = [new_code_cell(first_cell), *notebook.cells, new_code_cell(_LAST_CELL)]
    # papermill logs that it writes no file, and after an interruption asyncio logs the abandoned
    # cell's traceback. Every real failure is raised.
    for noisy in ("papermill", "asyncio"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL)
    try:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            progress_bar=False,
            stderr_file=terminal,
            **kernels.options,
        )
    except papermill.PapermillExecutionError as error:
        # A cell of the labs names the lab that it is from.
        subject = notebook.cells[error.cell_index].metadata.get("origin", chapter.subject)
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
    _, *notebook.cells, last_cell = notebook.cells
    if not last_cell.outputs:  # papermill takes sys.exit(0) for success, and skips the later cells.
        raise BuildError(f"{chapter.subject} failed: a cell exited before the chapter's end.")
    return Executed.from_kernel(chapter, notebook, last_cell)


def _reused(
    chapters: Sequence[Chapter], cache: BuildCache, real_data: bool, terminal: Terminal
) -> dict[int, Executed]:
    """Return the chapters that are in the cache, by position, and repeat their notices."""
    found = {i: done for i, chapter in enumerate(chapters) if (done := cache.take(chapter))}
    for done in found.values():
        if real_data:
            _refuse_stand_ins(done)
        terminal.write("".join(done.notices))
    if names := [done.chapter.name for done in found.values()]:
        terminal.notice(f"Same code and data, and so not run again: {', '.join(names)}.")
    return found


def _refuse_stand_ins(done: Executed) -> None:
    if missing := [name for name, is_stand_in in done.used.items() if is_stand_in]:
        raise BuildError(
            f"{done.chapter.subject} ran on a stand-in for {', '.join(missing)}, and "
            "--real-data forbids that: run comove data fetch to see why."
        )
