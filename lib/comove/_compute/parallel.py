"""The one parallel map: all cores or a cluster, a progress bar, and a cache of the results."""

import os
import threading
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

import joblib
import psutil
from filelock import FileLock
from threadpoolctl import threadpool_limits

from comove._base import settings, x13_program
from comove._base.arguments import whole_number
from comove._base.errors import note_transient_failures, watch_transient_failures
from comove._base.notices import Notice, collect_notices, notify
from comove._compute import cache, cluster, sizes
from comove._compute.progress import Progress, silenced

Task = TypeVar("Task")
Result = TypeVar("Result")

_WATCH_SECONDS = 0.5


class _Outcome(NamedTuple):
    """A task's result, and the notices and transient failures that arose when it ran."""

    result: Any
    notices: tuple[Notice, ...]
    transient_failures: tuple[str, ...] = ()


def worker_count(n_jobs: int | None) -> int:
    """Resolve `n_jobs`: -1 is every core, and None is ``COMOVE_JOBS`` or else every core."""
    name = "n_jobs"
    chosen: object = n_jobs
    if n_jobs is None:
        name, text = "COMOVE_JOBS", os.environ.get("COMOVE_JOBS") or "-1"
        chosen = int(text) if text.removeprefix("-").isdecimal() else text
    if chosen == -1:
        return joblib.cpu_count()
    return whole_number(name, chosen, 1, why="or -1 for every core")


def parallel_map(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    n_jobs: int | None,
    description: str,
    cached: bool = False,
    costs: Sequence[float] | None = None,
) -> list[Result]:
    """Return ``[function(task) for task in tasks]``, computed on `n_jobs` processes.

    If `n_jobs` is None and ``COMOVE_SCHEDULER`` is set, that cluster does the work. With `cached`,
    each result is stored as soon as it exists and is never computed again, unless its task holds
    a user's code or met a transient failure, such as a time-out. The tasks' notices and failures
    are passed on in this process, in the order of the tasks. With their `costs`, in seconds of
    one core, a long job says how long it will take before it starts.
    """
    entries = [cache.entry(function, task) if cached else None for task in tasks]
    call = partial(_call_with_settings, function, sizes.are_lifted(), len(tasks) > 1)
    outcomes = _outcomes(call, tasks, entries, n_jobs, description, costs)
    notices = [notice for outcome in outcomes for notice in outcome.notices]
    # This one is about the machine, and every task would repeat it.
    notify(*{notice for notice in notices if notice == x13_program.OWN_SEARCH})
    notify(*(notice for notice in notices if notice != x13_program.OWN_SEARCH))
    note_transient_failures(*(each for outcome in outcomes for each in outcome.transient_failures))
    return [outcome.result for outcome in outcomes]


def _call_with_settings(
    function: Callable[[Any], Any], has_no_limits: bool, is_one_of_many: bool, task: Any
) -> _Outcome:
    with (
        sizes.lifted(has_no_limits),
        silenced() if is_one_of_many else nullcontext(),
        collect_notices() as notices,
        watch_transient_failures() as failures,
    ):
        result = function(task)
    return _Outcome(result, tuple(notices), tuple(dict.fromkeys(failures)))


def _cache_if_repeatable(outcome: _Outcome, entry: cache.CacheEntry | None) -> None:
    if entry and cache.is_repeatable(outcome.transient_failures):
        entry.write(outcome)


def _outcomes(
    function: Callable[[Task], _Outcome],
    tasks: Sequence[Task],
    entries: Sequence[cache.CacheEntry | None],
    n_jobs: int | None,
    description: str,
    costs: Sequence[float] | None,
) -> list[_Outcome]:
    workers = worker_count(n_jobs)
    address = settings.scheduler() if n_jobs is None else None
    results: list[Any] = [cache.MISSING] * len(tasks)

    def look_up() -> dict[int, Task]:
        for i, entry in enumerate(entries):
            if entry and results[i] is cache.MISSING:
                results[i] = entry.read()
        return {i: tasks[i] for i, result in enumerate(results) if result is cache.MISSING}

    if not look_up():
        return results
    turns = os.environ.get(settings.TURNS) if n_jobs is None else None
    with FileLock(turns, is_singleton=True) if turns else nullcontext():
        todo = look_up()  # The previous holder of the lock may have cached some of them.
        if address and todo:
            finished = _on_cluster(address, function, todo, entries)
        else:
            finished = _on_this_machine(min(workers, len(todo) or 1), function, todo, entries)
        # A single task has no steps to count here, and may show its own.
        work = costs or [1.0] * len(tasks)
        total = sum(work[i] for i in todo)
        seconds = total / workers if costs and not address else 0
        bar = Progress(description, total, seconds) if len(todo) > 1 else None
        with bar or nullcontext(), closing(finished):
            for i, result in finished:
                results[i] = result
                if bar:
                    bar.advance(work[i])
    return results


def _on_this_machine(
    workers: int,
    function: Callable[[Any], Any],
    todo: Mapping[int, Any],
    entries: Sequence[cache.CacheEntry | None],
) -> Generator[tuple[int, Any], None, None]:
    calls = (joblib.delayed(_run)(function, task, i, entries[i]) for i, task in todo.items())
    watch = {"initializer": _exit_with_parent, "initargs": (os.getpid(), x13_program.identity())}
    # The matrices are small: BLAS threads would only compete with the workers for cores.
    with threadpool_limits(1), joblib.parallel_config("loky", inner_max_num_threads=1):
        yield from joblib.Parallel(workers, return_as="generator_unordered", **watch)(calls)


def _on_cluster(
    address: str,
    function: Callable[[Any], Any],
    todo: Mapping[int, Any],
    entries: Sequence[cache.CacheEntry | None],
) -> Generator[tuple[int, Any], None, None]:
    for i, result in cluster.results(address, function, todo):
        _cache_if_repeatable(result, entries[i])
        yield i, result


def _run(
    function: Callable[[Any], _Outcome], task: Any, i: int, entry: cache.CacheEntry | None
) -> tuple[int, _Outcome]:
    # Another build that shares the cache may have got there first.
    if entry and (found := entry.read()) is not cache.MISSING:
        return i, found
    with cache.sharing(entry is not None):
        outcome = function(task)
    with collect_notices() as cache_notices:
        _cache_if_repeatable(outcome, entry)
    return i, outcome._replace(notices=(*outcome.notices, *cache_notices))


def _exit_with_parent(parent: int, _program: str = "") -> None:
    """End this worker when its parent process ends, even if that was killed.

    A worker keeps the environment that it started in. joblib starts new ones if these arguments
    change, and so if another X-13 program has been chosen.
    """

    def watch() -> None:
        if os.name == "posix":
            while os.getppid() == parent:
                time.sleep(_WATCH_SECONDS)
        else:  # A launcher may stand between the two, and a parent's id outlives it.
            with suppress(psutil.NoSuchProcess):
                psutil.Process(parent).wait()
        os._exit(1)

    os.environ.pop(settings.TURNS, None)  # The parent already holds that lock.
    threading.Thread(target=watch, daemon=True).start()
