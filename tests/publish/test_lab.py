from pathlib import Path

import nbformat

from comove.publish.export import jupyterlab
from comove.publish.sources import Book


def test_the_notebooks_need_no_build_and_a_changed_one_is_kept(book):
    prose = "See {eq}`sum` and {numref}`grid`.\n\n$$\na\n$$ (sum)"
    book.write('run = start("sums")', 'raise SystemExit("grid")', prose=prose)
    (copy,) = jupyterlab.copy_notebooks(Book.find(), Path("mine"))
    assert copy == Path("mine/01-sums.ipynb")
    *_, start, _, text = nbformat.read(copy, 4).cells
    assert text.source.startswith("See (1.1) and Table 1A.")
    assert start.source.endswith("run.table_numbers = {'grid': 'Table 1A'}")
    copy.write_text("my answers")
    jupyterlab.copy_notebooks(Book.find(), Path("mine"))
    assert copy.read_text(encoding="utf-8") == "my answers"


def test_without_jupyterlab_one_line_says_how_to_get_it(book, monkeypatch):
    monkeypatch.setattr(jupyterlab.importlib.util, "find_spec", lambda name: None)
    status, _, err = book.command("lab")
    assert (status, err.count("\n")) == (2, 1) and "pip install jupyterlab" in err
