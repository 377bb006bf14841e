import numpy as np
import pytest

import comove as cm
from comove._base.notices import notify
from comove._base.paths import cache_folder
from comove._compute import cache
from comove._compute.parallel import parallel_map, worker_count

CALLS = []
BROKEN = set()
NOTICES = [cm.Notice(f"About {name}.", "assumed", name) for name in "abc"]


def total(values):
    CALLS.append(values[0])
    if values[0] in BROKEN:
        raise KeyboardInterrupt
    return float(np.sum(values))


def run(*tasks):
    CALLS.clear()
    return parallel_map(total, [np.array(t) for t in tasks], n_jobs=1, description="", cached=True)


def test_an_interrupted_map_resumes():
    BROKEN.add(3)
    with pytest.raises(KeyboardInterrupt):
        run([1], [2], [3], [4])
    BROKEN.clear()
    assert run([1], [2], [3], [4]) == [1, 2, 3, 4]
    assert CALLS == [3, 4]


def test_changed_data_are_computed_again():
    run([1, 2], [5, 6])
    assert run([1, 2], [5, 7]) == [3, 12]
    assert CALLS == [5]


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-3], lambda b: b[:-2] + b"7."])
def test_a_damaged_entry_is_computed_again(damage):
    run([1, 2])
    (entry,) = (cache_folder() / "results").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert run([1, 2]) == [3]
    assert CALLS == [1]


def test_another_results_file_is_not_taken_for_this_one():
    run([1, 2], [5, 6])
    first, second = (cache.entry(total, np.array(task)).path for task in ([1, 2], [5, 6]))
    first.write_bytes(second.read_bytes())
    assert run([1, 2]) == [3]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_notices_come_back_in_order_from_workers_and_from_the_cache(n_jobs, capfd):
    for _ in ("computed", "cached"):
        with cm.collect_notices() as notices:
            parallel_map(notify, NOTICES, n_jobs=n_jobs, description="", cached=True)
        assert [(each.kind, each.series) for each in notices] == [("assumed", x) for x in "abc"]
    assert len(list((cache_folder() / "results").iterdir())) == 3
    assert "About" not in capfd.readouterr().err


def test_an_unwritable_cache_still_gives_results(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("COMOVE_CACHE", str(tmp_path / "file"))
    assert run([1], [2]) == [1, 2]
    assert capsys.readouterr().err.count("COMOVE_CACHE") == 1


def test_results_keep_the_order_of_the_tasks():
    assert parallel_map(abs, range(-20, 0), n_jobs=2, description="") == list(range(20, 0, -1))


def test_the_environment_sets_the_default_number_of_workers(monkeypatch):
    monkeypatch.setenv("COMOVE_JOBS", "3")
    assert (worker_count(None), worker_count(1)) == (3, 1)
    monkeypatch.setenv("COMOVE_JOBS", "many")
    with pytest.raises(cm.InputError, match="COMOVE_JOBS is 'many'"):
        worker_count(None)
