import re
import zipfile
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup

import comove as cm
from comove.publish.execute.chapter import Chapter
from comove.publish.export.student import without_solutions
from comove.publish.export.wheel import WHEEL
from comove.publish.sources import Book
from support import ROOT

CHAPTER = """
## Parts

As {cite:t}`silva2018` say of {glue:text}`count` series {cite:p}`comon1994`, see {eq}`sum`,
{numref}`line`, {numref}`grid`, [below](later) and {doc}`../book/front`.

$$
a + b
$$ (sum)

(later)=
## Later

```{code-cell}
---
mystnb:
  figure:
    name: line
    caption: Of {glue:text}`count` points.
---
import matplotlib.pyplot as plt
plt.plot([1, 2]);
```

:::{warning}
Mind it.
:::

:::{exercise} On paper
:label: one

Questionword one.
:::

:::{solution} one
:class: dropdown

Secretprose $x$.
:::

:::{exercise} In code
:label: two

Questionword two.
:::

:::{solution-start} two
:class: dropdown
:::

Secretlead.

```{code-cell}
print("secretcode", 6 * 7)
```

:::{solution-end}
:::

Afterword.
"""
CELL = """import pandas as pd
import comove as cm
cm.tables.glue(count=1234)
cm.tables.notes(["A remark."])
cm.tables.table(pd.DataFrame({"a": [1.0]}), "A grid. [Published values.]", "grid")"""


def everything(folder):
    return b"".join(path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()).lower()


def in_the_wheel(ending):
    with zipfile.ZipFile(Path("_build/html", WHEEL)) as wheel:
        return b"".join(wheel.read(name) for name in wheel.namelist() if name.endswith(ending))


def soup(path):
    return BeautifulSoup(Path(path).read_text(encoding="utf-8"), "html.parser")


def test_the_full_edition_has_solutions_a_launch_button_and_a_plain_notebook(book, monkeypatch):
    monkeypatch.setenv("COMOVE_REPOSITORY", "https://github.com/owner/name.git")
    book.write(CELL, prose=CHAPTER)
    status, _, err = book.command("build")
    assert status == 0, err
    assert "secretpros" in Path("_build/html/searchindex.js").read_text(encoding="utf-8")
    page = soup("_build/html/notebooks/sums.html")
    assert page.select_one("a[href*=binder]")["href"] == (
        "https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/notebooks/sums.ipynb"
    )
    assert page.select_one("a[href*=colab]")["href"] == (
        "https://colab.research.google.com/github/owner/name/blob/notebooks/sums.ipynb"
    )
    assert b"secretcode" in in_the_wheel("notebooks/sums.md")
    assert page.select_one("caption .caption-text").text == "A grid."
    cells = nbformat.read("_build/html/_sources/notebooks/sums.ipynb", 4).cells
    text = " ".join(" ".join(c.source for c in cells if c.cell_type == "markdown").split())
    for expected in (
        "As Silva et al. (2018) say of 1,234 series (Comon, 1994), see (1), Figure 1, Table 1, "
        r"below and Front. $$ a + b \tag{1} $$ ## Later **Figure 1.** Of 1,234 points.",
        "> **Warning** > > Mind it. ### Exercise 1: On paper",
        "<summary>Solution</summary> Secretprose $x$. </details>",
        "## References - Comon (1994). Independent component analysis",
    ):
        assert expected in text
    first, _, table, _, solution = (cell for cell in cells if cell.cell_type == "code")
    assert first is cells[0] and "'https://github.com/owner/name/archive/main.zip'" in first.source
    assert [list(output.data) for output in table.outputs] == [["text/html", "text/plain"]] * 2
    assert solution.metadata["jupyter"] == {"source_hidden": True, "outputs_hidden": True}
    assert solution.outputs[0].text == "secretcode 42\n"


def test_the_student_edition_has_no_solution_in_any_file(book, monkeypatch):
    monkeypatch.setenv("COMOVE_REPOSITORY", "https://github.com/someone/thing")
    book.write(CELL, prose=CHAPTER)
    with Path("book/front.md").open("a") as front:
        front.write("\n```{solution} one\nSecretelsewhere.\n```\n")
    Path("notebooks/exam.md").write_text("Secretexam")
    status, _, err = book.command("build", "--student")
    assert status == 0, err
    secrets = rb"secret(pro|lead|code|else|exam)|someone/thing(?!/(blob|raw)/student-notebooks/)"
    assert not re.search(secrets, everything("_build") + in_the_wheel("").lower())
    assert b"Questionword" in in_the_wheel("lab/sums.ipynb")
    chapter = in_the_wheel("notebooks/your_data.md")
    assert b"{exercise}" in chapter and b"{solution" not in chapter
    page = soup("_build/html/notebooks/sums.html")
    (launch,) = page.select(".dropdown-launch-buttons a")
    assert launch["href"].endswith("/github/someone/thing/blob/student-notebooks/sums.ipynb")
    page = page.article
    assert page.text.count("Questionword") == 2 and "Afterword" in page.text
    assert "Questionword" in Path("_build/html/_sources/notebooks/sums.ipynb").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("name", Book(ROOT).chapters())
def test_a_chapter_for_students_loses_its_solutions_and_nothing_before_them(name):
    path = Book(ROOT).chapters()[name]
    whole = path.read_text(encoding="utf-8")
    kept = without_solutions(whole, name)
    assert "{solution" not in kept
    assert kept.count("{exercise}") == whole.count("{exercise}")
    assert kept.startswith(whole.partition(":::{solution")[0])
    # No code follows the first solution, so none can depend on one.
    cells = Chapter.read(name, path, None, student=True).notebook.cells
    opening = whole.partition(":::{solution")[0]
    before = opening.count("{code-cell}") - opening.count("\n%%")
    assert sum(cell.cell_type == "code" for cell in cells) == before


@pytest.mark.parametrize("ends", [["start"], ["end"], ["start", "start", "end"]])
def test_a_solution_without_its_end_is_refused(ends):
    with pytest.raises(cm.InputError, match=r"In sums\.md.*no partner"):
        without_solutions("".join(f":::{{solution-{end}}}\n:::\n" for end in ends), "sums.md")


def test_real_data_refuses_a_stand_in_and_replaces_nothing(book):
    book.write("import comove as cm\ncm.datasets.load_or_stand_in('industries-de');")
    status, out, err = book.command("build", "--real-data")
    assert (status, out) == (1, "")
    assert "stand-in for industries-de" in err
    assert not Path("_build/html").exists()


def test_a_repository_that_is_no_address_is_one_line(book, monkeypatch):
    monkeypatch.setenv("COMOVE_REPOSITORY", 'owner/name"><script>')
    status, _, err = book.command("build")
    assert (status, err.count("\n")) == (2, 1)
    assert "https://HOST/OWNER/NAME" in err


def test_the_record_changes_with_the_seed_and_not_with_the_number_of_processes(
    book, no_renderer, monkeypatch
):
    cell = (
        "import comove as cm\ncm.datasets.load_or_stand_in('stocks')\n"
        "print(cm.studies.rejections.rates(32, 3, replications=600, random_state=seed).tolist())"
    )

    def record(seed, jobs):
        monkeypatch.setenv("COMOVE_CACHE", str(book.root / f"cache-{jobs}"))
        book.write(cell, parameters=f"seed = {seed}")
        assert book.command("build", "--jobs", jobs)[0] == 0
        return Path("_build/html/_record.txt").read_text(encoding="utf-8")

    first, again, other = record(5, "1"), record(5, "2"), record(6, "1")
    rows = [re.search(r"\| (sums .*) \|", page)[1].split(" | ") for page in (first, again, other)]
    assert rows[0] == rows[1]
    assert rows[0][:3] == ["sums", "5", "stand-in for stocks"]
    assert rows[0][3] != rows[2][3]
    assert re.search(r"## Data files\n\n- .*`[0-9a-f]{64}`", first)
    assert "| numpy |" in first


def test_without_tex_the_missing_packages_are_named_before_anything_runs(book, monkeypatch):
    monkeypatch.setenv("PATH", str(book.root))
    status, _, err = book.command("build", "--pdf")
    assert (status, err.count("\n")) == (2, 1)
    assert "xelatex" in err and "texlive-xetex latexmk texlive-latex-extra" in err
