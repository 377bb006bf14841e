from pathlib import Path

import nbformat

from comove.publish.export import jupyterlab
from comove.publish.sources import Book


def test_the_book_is_built_once_and_a_changed_notebook_is_kept(book, no_renderer, monkeypatch):
    (copy,) = jupyterlab.copy_notebooks(Book.find(), Path("mine"))
    assert copy == Path("mine/01-sums.ipynb")
    assert "size * 7" in nbformat.read(copy, 4).cells[-1].source
    monkeypatch.delattr(jupyterlab, "build")
    copy.write_text("my answers")
    jupyterlab.copy_notebooks(Book.find(), Path("mine"))
    assert copy.read_text(encoding="utf-8") == "my answers"
    assert jupyterlab.copy_notebooks(Book.find(), Path("other"))[0].is_file()


def test_without_jupyterlab_one_line_says_how_to_get_it(book, monkeypatch):
    monkeypatch.setattr(jupyterlab.importlib.util, "find_spec", lambda name: None)
    status, _, err = book.command("lab")
    assert (status, err.count("\n")) == (2, 1) and "pip install jupyterlab" in err
