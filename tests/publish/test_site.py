import sys
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from filelock import FileLock

from comove.publish.destination import replace, staging
from support import needs_x13

HOSTILE = '<img src=x onerror=1> *a* `b` $c$ {doc}`d` | "e" \\n __import__("os") [f](g) &lt;'


def article(path):
    return BeautifulSoup(Path(path).read_text(encoding="utf-8"), "html.parser").article


def previous_site():
    page = Path("_build/html/index.html")
    page.parent.mkdir(parents=True)
    page.write_text("the previous site")
    return page


def test_build_executes_renders_and_says_what_produced_the_page(book):
    Path("_config.yml").write_text(  # The least that a book needs.
        "execute: {execute_notebooks: 'off'}\nbibtex_bibfiles: [book/references.bib]\n"
    )
    book.write(
        "import os, sys\nprint('total', size * 7, profile, os.environ['COMOVE_JOBS'])",
        f"assert sys.executable == {sys.executable!r}\nprint('to the terminal', file=sys.stderr)",
    )
    status, out, err = book.command("build", "--profile", "paper", "--jobs", "3", "--out", "site")
    assert (status, out) == (0, f"{Path('site/html/index.html')}\n")
    assert "to the terminal\n" in err
    page = article("site/html/notebooks/sums.html")
    assert [output.text.strip() for output in page.select(".cell_output")] == ["total 21 paper 3"]
    note = " ".join(page.select_one(".provenance").text.split())
    assert note.startswith("Profile: paper. Parameters: size = 3; label = plain.")
    assert not page.select(".stand-in")
    notebook = Path("site/html/_sources/notebooks/sums.ipynb").read_text(encoding="utf-8")
    assert "papermill" not in notebook
    assert "my {book}" not in notebook


def test_run_takes_parameters_and_keeps_text_as_text(book):
    site = previous_site()
    book.write(
        "import pandas as pd\nimport comove as cm\ncm.datasets.load_or_stand_in('industries-de')\n"
        "cm.tables.glue(label=label, count=size * 1000, round=2.0)",
        "frame = pd.DataFrame({label: [label]}, index=[label])\n"
        "cm.tables.table(frame, label, 'echo', folded=True)",
        prose="Prose: {glue:text}`label`; {glue:text}`count`; {glue:text}`round`. "
        "{doc}`Front <../book/front>`, {numref}`echo`, {cite:t}`silva2018`.\n\n"
        "```{exercise}\n:label: add\nAdd.\n```\n\n```{solution} add\nFive.\n```\n",
    )
    status, out, err = book.command("run", "sums", "-p", "size", "5", "-p", "label", HOSTILE)
    assert status == 0, err
    notebook, path = out.splitlines()
    assert '#add"> Exercise 1.1</a>' in Path(path).read_text(encoding="utf-8")
    cells = nbformat.read(notebook, 4).cells
    assert "Table 1.1" in cells[-2].source and "### Exercise 1.1" in cells[-2].source
    (injected,) = [cell for cell in cells if "injected-parameters" in cell.metadata.get("tags", [])]
    assert "size = 5" in injected.source

    page = article(path)
    assert not page.select("img, .math")

    def text(element):
        return element.text.translate(str.maketrans("“”", '""'))

    assert f"Prose: {HOSTILE}; 5,000; 2.00." in text(page)
    assert [text(cell) for cell in page.select("table td")] == [HOSTILE, HOSTILE]
    assert text(page.select_one("caption .caption-text")) == HOSTILE
    assert f"label = {HOSTILE} (changed)" in text(page.select_one(".provenance"))
    assert "Germany" in page.select_one(".stand-in").text
    assert "stand-in data" in err
    assert site.read_text(encoding="utf-8") == "the previous site"


@pytest.mark.parametrize(
    ("cell", "status", "message"),
    [
        ("1 / 0", 1, "Chapter sums failed with ZeroDivisionError"),
        ("import os; os._exit(1)", 1, "Chapter sums failed: its kernel died"),
        ("raise SystemExit(0)", 1, "Chapter sums failed: a cell exited"),
        pytest.param(
            "import comove as cm; cm.forecasting.AutoARIMA(period=1, time_limit=1e-9)"
            ".fit([k * k % 17 for k in range(99)])",
            1,
            "Chapter sums failed: X-13ARIMA-SEATS was stopped",
            marks=needs_x13,
        ),
        ("import comove; comove.SSA(99).fit([1, 2, 3])", 2, "Chapter sums: window is 99"),
    ],
)
def test_a_failing_cell_names_its_chapter_and_leaves_the_site(book, cell, status, message):
    site = previous_site()
    book.write(cell)
    result, out, err = book.command("build")
    assert (result, out) == (status, "")
    assert message in err
    assert status == 1 or "Traceback" not in err
    assert site.read_text(encoding="utf-8") == "the previous site"


def test_a_dead_link_an_unchecked_finding_or_a_remaining_solution_fails_the_build(book):
    site = previous_site()
    Path("notebooks/answer.txt").write_text(":::{solution} add\nFive.\n:::\n")
    book.write(
        prose="See {numref}`nowhere`.\n\n:::{exercise}\n:label: add\nAdd.\n:::\n\n"
        "```{include} answer.txt\n```\n\n"
        "```{eval-rst}\n.. note::\n   :class: finding\n\n   It is odd.\n```\n"
    )
    status, _, err = book.command("build", "--student")
    assert status == 1
    assert str(Path("notebooks/sums")) in err.split("render cleanly")[1]
    assert "nowhere" in err and "\x1b" not in err
    assert "finding cannot be checked" in err and "solution cannot be removed" in err
    assert site.read_text(encoding="utf-8") == "the previous site"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "sum"], "Did you mean 'sums'?"),
        (["run", "../book/front"], "Unknown chapter"),
        (["run", "sums", "-p", "sise", "4"], "Did you mean 'size'?"),
        (["run", "sums", "-p", "size", "4.5"], "give a whole number"),
        (["run", "sums", "-p", "size", "4", "-p", "size", "5"], "given twice"),
        (["run", "sums", "-p", "profile", "slow"], "choose from quick, paper"),
        (["run", "sums", "--profile", "quick", "-p", "profile", "paper"], "disagree"),
        (["build", "--out", "book/site"], "inside the book's book/"),
        (["build", "--out", "_toc.yml"], "Cannot use _toc.yml"),
    ],
)
def test_a_mistake_is_one_line_before_anything_runs(book, arguments, message):
    book.write("open('ran', 'w').close()")
    status, out, err = book.command(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("_toc.yml", b"root: [", "not valid YAML"),
        ("_toc.yml", b"root: notebooks/gone", "gone.md is missing"),
        ("_config.yml", b"", "holds no settings"),
        ("notebooks/sums.md", b"# Sums\n", "0 cells tagged parameters"),
        ("notebooks/sums.md", b"# Caf\xe9\n", "not UTF-8"),
        ("notebooks/sums.md", b"```{code-cell}\n:tags: [a\n\n1\n```\n", "not YAML"),
    ],
)
def test_a_damaged_source_is_one_line(book, name, content, message):
    Path(name).write_bytes(content)
    status, _, err = book.command("build")
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


def test_two_builds_do_not_share_a_folder(book):
    Path("_build").mkdir()
    with FileLock("_build/.comove-html.lock"):
        status, _, err = book.command("build")
    assert status == 2
    assert "Another build" in err


def test_replacing_a_site_drops_old_pages_but_never_a_users_file(tmp_path):
    target = tmp_path / "html"

    def publish(page):
        with staging(target) as scratch:
            (scratch / "new").mkdir()
            (scratch / "new" / page).touch()
            replace(target, scratch / "new", scratch)
        return sorted(f"{path.parent.name}/{path.name}" for path in tmp_path.glob("html*/[!.]*"))

    publish("first")
    assert publish("second") == ["html/second"]
    (target / "notes").touch()
    assert publish("third") == ["html-kept-1/notes", "html-kept-1/second", "html/third"]
