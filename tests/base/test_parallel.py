import importlib
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import comove as cm
from comove._base import cache
from comove._base.parallel import parallel_map, worker_count
from comove._base.paths import cache_folder

CALLS = []
BROKEN = set()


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


@pytest.fixture
def study(tmp_path, monkeypatch):
    """A function that imports a kernel by way of a method, and a way to edit them all."""
    (tmp_path / "study.py").write_text("def f(x):\n    from comove.method import g\n")
    (tmp_path / "method.py").write_text("from comove import kernel\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)

    def entry(kernel, unrelated):
        (tmp_path / "kernel.py").write_text(kernel)
        (tmp_path / "plots.py").write_text(unrelated)
        cache._digest.cache_clear()
        return cache.entry(importlib.import_module("study").f, 1)

    yield entry
    del sys.modules["study"]
    cache._sources.cache_clear()


def test_a_change_in_imported_code_changes_the_key(study):
    assert study("a = 1", "b = 1") == study("a = 1", "b = 2") != study("a = 2", "b = 2")


def test_a_new_version_of_a_numerical_package_changes_the_key(study, monkeypatch):
    before = study("", "")
    monkeypatch.setattr(cache, "version", lambda name: "99")
    assert study("", "") != before


def test_code_edited_after_it_was_loaded_stores_nothing(study, capsys):
    entry = study("a = 1", "")
    entry.write(7)
    assert entry.read() is cache.MISSING
    assert "restart Python" in capsys.readouterr().err
    entry._replace(loaded_at=time.time()).write(7)
    assert entry.read() == 7


def test_the_code_of_an_argument_is_part_of_the_key():
    def files(argument):
        return {Path(source).name for source in cache.entry(total, argument).sources}

    assert "_arima.py" in files({"models": [cm.forecasting.Airline()]}) - files(1)
    assert "_naive.py" not in files({"models": [cm.forecasting.Airline()]})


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
