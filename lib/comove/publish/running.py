"""Execute several chapters side by side, under one policy on stored results."""

import time
from collections.abc import Sequence
from dataclasses import replace

from comove._base.notices import show
from comove.publish.chapter import Chapter
from comove.publish.errors import BuildError
from comove.publish.executed import Executed
from comove.publish.execution import Terminal, execute
from comove.publish.kernels import own_kernels
from comove.results import Policy, following


def run_chapters(
    chapters: Sequence[Chapter], workers: int, policy: Policy, real_data: bool = False
) -> tuple[list[Executed], Policy]:
    """Return the executed chapters, and the policy with any study that proved stale.

    No page keeps a stored result of such a study: a chapter that had used one is run again.
    """
    done: dict[int, Executed] = {}
    waiting = list(range(len(chapters)))
    while waiting:
        with following(policy):
            finished = _run_once([chapters[i] for i in waiting], workers, real_data)
        done |= zip(waiting, finished, strict=True)
        stale = {entry["study"] for each in finished for entry in each.events("stale")}
        policy = replace(policy, stale=sorted({*policy.stale, *stale}))
        waiting = [i for i, each in done.items() if each.studies("stored") & stale]
    if on_stand_in := [each.chapter.name for each in done.values() if any(each.used.values())]:
        show(f"These chapters ran on stand-in data, and say so: {', '.join(on_stand_in)}.")
    return list(done.values()), policy


def _run_once(chapters: Sequence[Chapter], workers: int, real_data: bool) -> list[Executed]:
    terminal = Terminal()

    def run_one(position: int) -> Executed:
        chapter = chapters[position]
        start = time.monotonic()
        terminal.notice(f"[{position + 1}/{len(chapters)}] Running {chapter.name}")
        done = execute(chapter, kernels, terminal)
        missing = [name for name, is_stand_in in done.used.items() if is_stand_in]
        if real_data and missing:
            raise BuildError(
                f"Chapter {chapter.name} ran on a stand-in for {', '.join(missing)}, and "
                "--real-data forbids that: run comove data fetch to see why."
            )
        seconds = time.monotonic() - start
        profile = done.run["profile"]
        terminal.notice(f"Finished {chapter.name} in {seconds:.0f} s ({profile} profile)")
        return done

    with own_kernels(workers) as kernels:
        return kernels.each(run_one, range(len(chapters)))
