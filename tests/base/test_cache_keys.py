"""A key changes with the code that a result depends on, and with no other."""

import importlib
import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.kernel_ridge import KernelRidge

import comove as cm
from comove import forecasting as f
from comove._base.paths import PACKAGE
from comove._compute import cache, fingerprint
from comove.forecasting.evaluation.rolling import roll
from comove.studies import practice
from comove.studies._steps import indicator_search
from support import monthly

LIBRARY = {
    "__init__.py": "",
    "method/__init__.py": "from comove.method._a import used\nfrom comove.method._b import other",
    "method/_a.py": (
        "from math import sin as wave\n"
        "from comove import kernel\n"
        "def used(x):\n"
        "    'A docstring.'\n"
        "    return wave(x) + kernel.SIZE  # A comment.\n"
        "def unused(): return 'unused'\n"
    ),
    "method/_b.py": "def other(): return 'other'\n",
    "kernel.py": "SIZE = 1\nSPARE = 'spare'\nprint('effect')\n",
}


def forget():
    for memory in (fingerprint.fingerprint, fingerprint._read, fingerprint._library_file):
        memory.cache_clear()
    cache._versions.cache_clear()


@pytest.fixture
def entry_after(tmp_path, monkeypatch):
    """Return the entry of a study that uses a small library, after an edit to that library."""
    (tmp_path / "study.py").write_text("def f(x):\n    from comove import method\n    method.used")
    (tmp_path / "method").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path)

    def entry(old="", new=""):
        assert any(old in text for text in LIBRARY.values())
        for name, text in LIBRARY.items():
            (tmp_path / name).write_text(text.replace(old, new))
        forget()
        return cache.entry(importlib.import_module("study").f, 1)

    yield entry
    del sys.modules["study"]
    forget()


@pytest.mark.parametrize(
    ("old", "new"),
    [("x) +", "x) -"), ("SIZE = 1", "SIZE = 2"), ("sin", "cos"), ("'effect'", "'another'")],
    ids=["a function", "a constant in another file", "an import", "a statement that runs"],
)
def test_an_edit_to_code_that_is_used_changes_the_key(entry_after, old, new):
    assert entry_after().path != entry_after(old, new).path


@pytest.mark.parametrize("old", ["docstring", "comment", "unused", "spare", "other"])
def test_any_other_edit_keeps_the_key(entry_after, old):
    assert entry_after().path == entry_after(old, "edited").path


def test_a_new_version_of_a_numerical_package_changes_the_key(entry_after, monkeypatch):
    before = entry_after()
    monkeypatch.setattr(cache, "version", lambda name: "99")
    assert entry_after() != before


def test_code_edited_after_it_was_loaded_stores_nothing(entry_after, capsys):
    entry = entry_after()
    entry.write(7)
    assert entry.read() is cache.MISSING
    assert "restart Python" in capsys.readouterr().err
    entry._replace(loaded_at=time.time()).write(7)
    assert entry.read() == 7


def files(function, argument):
    sources = cache.entry(function, argument).sources
    return {Path(source).relative_to(PACKAGE).as_posix() for source in sources}


def test_a_backtest_depends_on_its_own_model_and_on_no_other():
    used = files(roll, {"models": [f.Airline()]})
    assert {"forecasting/models/arima.py", "_arima/likelihood.py", "_compute/lanes.py"} <= used
    assert not {name for name in used if name.startswith(("ssa", "ica", "io", "stats"))}
    assert "forecasting/models/arima.py" not in files(roll, f.Naive())


def test_a_search_depends_on_the_kernels_and_not_on_the_rest_of_ssa():
    used = files(indicator_search._search_batch, None)
    assert {
        "ssa/kernels.py",
        "ssa/updating.py",
        "_compute/lanes.py",
        "_compute/compiling.py",
    } <= used
    assert not used & {"ssa/model.py", "ssa/grouping.py", "ssa/red_noise.py"}


SHARPNESS = [1.0]


def bump(first, second):
    return np.exp(-SHARPNESS[0] * np.sum((first - second) ** 2))


class Mine(f.Naive):
    pass


def test_a_study_follows_a_change_in_a_users_kernel():
    frame = monthly(20).to_frame()
    models = {"Kernel": f.LagRegression(KernelRidge(kernel=bump))}
    before = practice.run(frame, models, 2, [1], n_jobs=1)
    SHARPNESS[0] = 5.0
    after = practice.run(frame, models, 2, [1], n_jobs=1)
    assert (after["forecast"] != before["forecast"]).all()
    pd.testing.assert_frame_equal(after, f.backtest(frame, models, 2, 1).forecasts)


@pytest.mark.parametrize("own", [Mine(), bump, partial(bump), lambda: 1, np.vectorize(bump)])
def test_a_users_code_at_any_depth_is_not_cached(own):
    assert cache.entry(roll, f.Adjusted(f.TSICA(own))) is None


def test_the_books_own_models_are_cached():
    models = [practice.ladder("DE"), cm.studies.tsica.predictors(2), monthly(5)]
    assert cache.entry(roll, models) is not None


KERNEL = """
import numpy as np
from comove._compute.compiling import compiled
from comove._compute.lanes import spread, store

@compiled
def double(out, x):
    store(out, 0, spread(x) + spread(x))

out = np.zeros((1, 8))
double(out, 3.0)
print(out[0, 0], sum(double.stats.cache_hits.values()))
"""


def test_compiled_code_follows_an_edit_to_another_file(tmp_path):
    copy = tmp_path / "comove"
    for name in ("_base", "_compute"):
        shutil.copytree(PACKAGE / name, copy / name, ignore=shutil.ignore_patterns("*.nb?"))
    (copy / "__init__.py").touch()
    (copy / "kernel.py").write_text(KERNEL)

    def result_and_hits():
        command = [sys.executable, "-c", "import comove.kernel"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output(command, env=environment, text=True).split()

    assert result_and_hits() == ["6.0", "0"]
    assert result_and_hits() == ["6.0", "1"]
    lanes = copy / "_compute" / "lanes.py"
    lanes.write_text(lanes.read_text().replace('add, "fadd")', 'add,  "fmul")'))
    assert result_and_hits() == ["9.0", "0"]
