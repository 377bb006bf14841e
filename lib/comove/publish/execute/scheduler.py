"""Execute several chapters side by side, under one policy on stored results."""

import time
from collections.abc import Sequence
from dataclasses import replace

from comove._base.notices import show
from comove.publish.errors import BuildError
from comove.publish.execute.build_cache import Shelf
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.execute.kernels import own_kernels
from comove.publish.execute.papermill_run import Terminal, execute
from comove.results import Policy, following


def run_chapters(
    chapters: Sequence[Chapter],
    workers: int,
    policy: Policy,
    real_data: bool = False,
    shelf: Shelf | None = None,
) -> tuple[list[Executed], Policy]:
    """Return the executed chapters, and the policy with any study that proved stale.

    No page keeps a stored result of such a study: a chapter that had used one is run again.
    Those that are on the `shelf` are not run, and the caller must `recheck` their stored studies.
    """
    terminal = Terminal()
    done = _reused(chapters, shelf, policy, real_data, terminal) if shelf else {}
    waiting = [i for i in range(len(chapters)) if i not in done]
    while waiting:
        due = [chapters[i] for i in waiting]
        with following(policy):
            finished = _run_once(due, workers, real_data, None if policy.stale else shelf, terminal)
        done |= zip(waiting, finished, strict=True)
        stale = {entry["study"] for each in finished for entry in each.events("stale")}
        policy = replace(policy, stale=sorted({*policy.stale, *stale}))
        waiting = [i for i, each in done.items() if each.studies("stored") & stale]
    in_order = [done[i] for i in range(len(chapters))]
    if on_stand_in := [each.chapter.name for each in in_order if any(each.used.values())]:
        show(f"These chapters ran on stand-in data, and say so: {', '.join(on_stand_in)}.")
    return in_order, policy


def _reused(
    chapters: Sequence[Chapter], shelf: Shelf, policy: Policy, real_data: bool, terminal: Terminal
) -> dict[int, Executed]:
    found = {i: done for i, chapter in enumerate(chapters) if (done := shelf.take(chapter))}
    found = {
        i: done for i, done in found.items() if done.studies("stored").isdisjoint(policy.stale)
    }
    for done in found.values():
        if real_data:
            _refuse_stand_ins(done)
        terminal.write("".join(done.notices))
    if names := [done.chapter.name for done in found.values()]:
        terminal.notice(f"Unchanged, and so not run again: {', '.join(names)}.")
    return found


def _run_once(
    chapters: Sequence[Chapter],
    workers: int,
    real_data: bool,
    shelf: Shelf | None,
    terminal: Terminal,
) -> list[Executed]:
    def run_one(position: int) -> Executed:
        chapter = chapters[position]
        start = time.monotonic()
        terminal.notice(f"[{position + 1}/{len(chapters)}] Running {chapter.name}")
        done = execute(chapter, kernels, terminal, shelf is not None)
        if real_data:
            _refuse_stand_ins(done)
        if shelf:
            shelf.keep(done)
        seconds = time.monotonic() - start
        profile = f" ({done.run['profile']} profile)" if chapter.profile else ""
        terminal.notice(f"Finished {chapter.name} in {seconds:.0f} s{profile}")
        return done

    with own_kernels(workers) as kernels:
        return kernels.each(run_one, range(len(chapters)))


def _refuse_stand_ins(done: Executed) -> None:
    if missing := [name for name, is_stand_in in done.used.items() if is_stand_in]:
        raise BuildError(
            f"{done.chapter.subject} ran on a stand-in for {', '.join(missing)}, and "
            "--real-data forbids that: run comove data fetch to see why."
        )
