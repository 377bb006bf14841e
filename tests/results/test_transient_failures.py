"""A failure that is due to the machine or the moment leaves no trace in what is kept."""

import secrets
from pathlib import Path

import pytest

import comove as cm
from comove._base.errors import note_transient_failures, watch_transient_failures
from comove._compute.parallel import parallel_map
from comove.results import Policy, Study, Unit, following, look_up, write_all


def best_or_fallback(path):
    """Fall back without a word while a file says that the machine is busy."""
    if Path(path).exists():
        note_transient_failures("It ran out of time.")
        return 0.0
    return 1.0


def mapped(path, n_jobs=1):
    return parallel_map(
        best_or_fallback, [path, path + "2"], n_jobs=n_jobs, description="", cached=True
    )


def nested(path):
    return parallel_map(mapped, [path], n_jobs=1, description="", cached=True)[0]


STUDY = Study("toy", lambda tasks, n_jobs: [{"value": best_or_fallback(task)} for task in tasks])


@pytest.fixture
def busy(tmp_path):
    (tmp_path / "busy").touch()
    return tmp_path / "busy"


@pytest.mark.parametrize("compute", [mapped, nested, lambda path: mapped(path, 2)])
def test_a_fallback_is_not_cached_and_the_other_tasks_are(compute, busy):
    with watch_transient_failures() as seen:
        assert compute(str(busy)) == [0, 1]
    assert set(seen) == {"It ran out of time."}
    busy.rename(f"{busy}2")
    assert compute(str(busy)) == [1, 1]


def test_a_build_refuses_to_store_it(busy, tmp_path):
    storing = following(Policy(recompute=True, folder=str(tmp_path / "scratch")))
    with storing, pytest.raises(cm.FitError, match=r"cannot be stored\. It ran out of time"):
        look_up(STUDY, [Unit("one", str(busy))], 1)
    assert not (tmp_path / "scratch").exists()


def test_a_check_that_meets_it_is_skipped_and_the_stored_result_serves(folder, tmp_path):
    units = [Unit("one", str(tmp_path / "busy"))]
    with following(Policy(recompute=True, folder=str(tmp_path / "scratch"))):
        look_up(STUDY, units, 1)
    write_all(tmp_path / "scratch", folder, {})
    (tmp_path / "busy").touch()
    with following(Policy(strict=True, seed=secrets.randbits(60))):
        assert look_up(STUDY, units, 1) == [{"value": 1}]
