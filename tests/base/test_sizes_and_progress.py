import re
from functools import partial

import numba
import numpy as np
import pytest

import comove as cm
from comove._compute import cache, compiling, progress, sizes
from comove._compute.parallel import parallel_map
from comove._compute.progress import Progress, announce


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


def work(clock, seconds, total):
    with Progress("Job", total) as bar:
        for each in seconds:
            clock[0] += each
            bar.advance()


def too_long(days):
    sizes.check_size("The job", "do less", seconds=86_400 * days)
    return days


def test_a_refusal_gives_the_need_the_limit_the_remedy_and_the_way_past():
    with pytest.raises(cm.InputError) as caught:
        too_long(3.04)
    assert str(caught.value) == (
        "The job would need about 3 days of one core, and the limit is 60 minutes: do less. To go "
        "ahead anyway, set the environment variable COMOVE_NO_LIMITS=1."
    )
    with pytest.raises(cm.InputError, match=r"about 7\.5 GiB of memory, and the limit is 4 GiB"):
        sizes.check_size("The job", "do less", numbers=10**9)


def test_the_limits_are_lifted_in_workers_that_are_already_running(monkeypatch):
    check = partial(sizes.check_size, remedy="do less", seconds=1e9)
    with pytest.raises(cm.InputError, match="do less"):
        parallel_map(check, "ab", n_jobs=1, description="")
    assert parallel_map(abs, [-1, -2], n_jobs=2, description="") == [1, 2]
    monkeypatch.setenv("COMOVE_NO_LIMITS", "1")
    assert parallel_map(check, "ab", n_jobs=2, description="") == [None, None]


@pytest.mark.parametrize(
    ("seconds", "is_shown"),
    [
        ([0.1] * 30, False),
        ([20] + [0.1] * 10, False),  # The first step compiled.
        ([100], False),
        ([1] * 10, True),
        ([100, 100], True),
    ],
)
def test_only_a_job_with_long_to_go_shows_a_bar(clock, capsys, seconds, is_shown):
    work(clock, seconds, len(seconds))
    assert ("Job: 100%" in capsys.readouterr().err) == is_shown


@pytest.mark.parametrize(("steps", "said"), [(20, []), (123, ["2 minutes"])])
def test_a_long_job_says_how_long_after_its_first_steps(clock, capsys, steps, said):
    work(clock, [1] * steps, steps)
    lines = re.findall(r"Job: this will take about ([\w .]+)\n", capsys.readouterr().err)
    assert lines == said


def test_a_job_of_known_cost_says_how_long_before_it_starts(capsys):
    said = parallel_map(
        lambda _: capsys.readouterr().err, [1, 2], n_jobs=1, description="Job", costs=[60, 120]
    )
    assert "Job: this will take about 3 minutes" in said[0]


def test_an_open_iteration_counts_and_promises_nothing(clock, capsys):
    work(clock, [1] * 10, None)
    shown = capsys.readouterr().err
    assert "Job: 10" in shown
    assert "%" not in shown


def test_a_job_inside_another_is_silent(clock, capsys):
    with Progress("Outer", 1):
        work(clock, [1] * 10, 10)
        announce("Job", 100)
    assert not capsys.readouterr().err
    announce("Job", 100)
    assert "Job: about 1.7 minutes" in capsys.readouterr().err


def test_the_bar_weighs_tasks_by_their_cost(clock, capsys):
    def wait(seconds):
        clock[0] += seconds

    parallel_map(wait, [1, 4, 95], n_jobs=1, description="Job", costs=[1, 4, 95])
    assert "Job:   5%" in capsys.readouterr().err


CALLS = []


def slow_step(value):
    CALLS.append(value)
    return -value


def task_with_a_shared_step(value):
    return value + cache.shared(slow_step, 10)


@pytest.mark.parametrize(("cached", "calls"), [(True, 1), (False, 2)])
def test_only_cached_tasks_share_their_steps(cached, calls):
    CALLS.clear()
    found = parallel_map(task_with_a_shared_step, [1, 2], n_jobs=1, description="", cached=cached)
    assert (found, len(CALLS)) == ([-9, -8], calls)


def doubled(values):
    return 2 * values[0]


def test_kernels_run_where_compiled_code_cannot_be_kept(monkeypatch, tmp_path):
    njit = numba.njit

    def without_a_folder(function, cache=False, **options):
        if cache:
            raise RuntimeError("cannot cache function: no locator available")
        return njit(function, **options)

    monkeypatch.setattr(numba, "njit", without_a_folder)
    monkeypatch.setattr(compiling, "is_edited", lambda files: False)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with cm.collect_notices() as notices:
        assert compiling.compiled(doubled)(np.ones(1)) == 2
    assert str(tmp_path) in notices[0]
