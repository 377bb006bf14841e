"""What the first cell asks of pip. `tests/site/test_notebooks.py` lets it install for real."""

import re
from importlib.metadata import version
from pathlib import Path

import pytest

from comove.publish.export import first_cell
from comove.publish.export.installing import install_cell
from comove.publish.pages.addresses import Addresses


@pytest.fixture
def calls(monkeypatch, tmp_path):
    """Record each call of pip, with the text of its constraints in the place of their file."""
    made = []

    def record(*words):
        made.append(
            [Path(w).read_text(encoding="utf-8") if w.endswith("held.txt") else w for w in words]
        )

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(first_cell, "_pip_install", record)
    return made


@pytest.fixture
def missing(monkeypatch):
    monkeypatch.setattr(first_cell.importlib.util, "find_spec", lambda name: None)


def test_nothing_happens_if_the_library_is_there(calls):
    first_cell.install_comove("https://a.org/c.whl", "c.whl", ["absent-thing"])
    assert not calls


def test_only_what_is_missing_is_added_and_all_else_is_held(calls, missing, capsys):
    needs = ["absent-thing>=2", "numpy>=1.10", "scikit-learn>=99.1"]
    first_cell.install_comove("https://a.org/c.whl", "c.whl", needs)
    (*_, held, added), last = calls
    assert added == "absent-thing>=2"
    assert f"ipykernel=={version('ipykernel')}" in held.splitlines()
    assert last == ["--no-deps", "https://a.org/c.whl"]
    assert re.findall(r"upgrade (\S+ to \S+)", capsys.readouterr().out) == ["scikit-learn to 99.1"]


def test_with_no_address_it_says_what_to_do_and_that_works(calls, missing):
    with pytest.raises(RuntimeError, match=r"Download c\.whl .* beside this notebook"):
        first_cell.install_comove("", "c.whl", [])
    Path("c.whl").touch()
    first_cell.install_comove("", "c.whl", [])
    assert calls == [["--no-deps", "c.whl"]]


def test_the_cell_stands_alone_and_asks_for_no_part_of_jupyter():
    code = install_cell(Addresses.read({}, student=False)).source
    needs = eval(code.rpartition("needs=")[2].removesuffix(")"))
    assert "numba" in str(needs) and not re.search(
        "ipykernel|ipython|jupyter|sphinx|pytest", str(needs)
    )
    exec(code, names := {})
    assert "install_comove" in names
