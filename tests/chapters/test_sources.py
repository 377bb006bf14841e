"""The committed chapters are fit to run as they are: paired by Jupytext, or from their pages."""

import ast
import subprocess
import sys

import jupytext
import pytest

from comove import chapters
from comove.publish.myst import figure_of, text_magic
from comove.publish.sources import Book
from support import ROOT

CHAPTERS = Book(ROOT).chapters()


@pytest.fixture(params=CHAPTERS)
def cells(request):
    return jupytext.read(CHAPTERS[request.param]).cells


def tags_of(cell):
    return set(cell.metadata.get("tags", []))


def code_of(cells, without=()):
    code = (cell for cell in cells if cell.cell_type == "code" and not text_magic(cell.source)[0])
    return [cell.source for cell in code if not tags_of(cell) & set(without)]


def test_no_markdown_cell_depends_on_the_run(cells):
    for cell in cells:
        assert "caption" not in figure_of(cell)
        if cell.cell_type == "markdown":
            assert not chapters.glued_names(cell.source), cell.source
            assert not tags_of(cell) & chapters.CONDITIONS.keys(), cell.source
            assert ":class: finding" not in cell.source


def test_each_value_is_glued_before_the_text_that_shows_it(cells):
    glued, early = set(), []
    for cell in cells:
        if text_magic(cell.source)[0]:
            early += sorted(chapters.glued_names(cell.source) - glued)
        for source in code_of([cell], without=["check"]):
            calls = (x for x in ast.walk(ast.parse(source)) if isinstance(x, ast.Call))
            glues = (call for call in calls if ast.unparse(call.func).endswith("glue"))
            glued |= {keyword.arg for call in glues for keyword in call.keywords}
    assert early == []


def test_the_checks_are_in_cells_of_their_own(cells):
    assert not [code for code in code_of(cells, without=["check"]) if "run.check(" in code]


@pytest.mark.parametrize("without", [["check"], ["remove-cell", "remove-input"]], ids=str)
def test_the_cells_that_a_reader_gets_define_every_name_that_they_use(cells, without):
    lint = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", "-"]
    code = "\n".join(code_of(cells, without))
    done = subprocess.run(lint, input=code, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout
