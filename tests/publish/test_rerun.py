"""What a re-run leaves: a notebook whose text follows its parameters, and material for a paper."""

import hashlib
import json
import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import pandas as pd
import papermill
import pytest

import comove as cm
from comove._base.markup import STRUCTURED
from comove.publish.execute.kernels import own_kernels
from comove.publish.export.jupyterlab import copy_notebooks
from comove.publish.sources import Book
from support import monthly, text_of

PARAMETERS = 'profile = "auto"\nsize = 3\ndataset = "ipi-eu"'
START = """import matplotlib.pyplot as plt, pandas as pd
import comove as cm
run = cm.chapters.start("sums", globals())
run.show()"""
FIGURE = "---\nmystnb: {figure: {name: line}}\n---\nplt.plot(range(size));"
GLUE = ":tags: [remove-cell]\n\ncm.tables.glue(double=2 * size, triple=3 * size)"
TABLE = 'cm.tables.table(pd.DataFrame({"a": [size / 7]}), "A grid.", "grid")'
CHECK = ":tags: [remove-cell, check]\n\nrun.check('odd', lambda: size % 2 == 1)"
TEXT = [
    "%%caption\nOf {glue:text}`double` points.",
    "%%text\nThrice is {glue:text}`triple`, as {cite:t}`comon1994` says of $\\beta$.",
    "%%text file-data\nOn a file.",
    "%%finding odd\nIt is odd.",
]
# As a chapter of release 0.2.0 has it, with the text before its values.
OLDER_TEXT = """
```{code-cell}
---
mystnb: {figure: {name: line, caption: "Of {glue:text}`double` points."}}
---
plt.plot(range(size));
```

Thrice is {glue:text}`triple`, as {cite:t}`comon1994` says of $\\beta$.

:::{admonition} The book's own result
:class: finding
:name: odd

It is odd.
:::

+++ {"tags": ["file-data"]}

On a file.
"""


@pytest.mark.parametrize("has_magics", [True, False])
def test_the_text_of_a_notebook_follows_papermill(book, no_renderer, has_magics):
    if has_magics:
        book.write(START, FIGURE, GLUE, *TEXT, CHECK, parameters=PARAMETERS)
    else:
        later = f"```{{code-cell}}\n{GLUE}\n```\n\n```{{code-cell}}\n{CHECK}\n```"
        book.write(START, prose=f"{OLDER_TEXT}\n{later}", parameters=PARAMETERS)
    status, out, err = book.command("run", "sums")
    assert status == 0, err
    own = nbformat.read(out.splitlines()[0], 4)
    assert all(x in text_of(own) for x in ("Of 6 points.", "Thrice is 9, as Comon", "It is odd."))
    assert "On a file" not in text_of(own) and "run.check" not in str(own)
    # The first cell, the parameters, the start, the figure, and one cell for all the text.
    assert sum(cell.cell_type == "code" for cell in own.cells) == 5

    monthly(30).to_csv("mine.csv")
    with own_kernels(1) as kernels:
        given = {"size": "4", "dataset": "mine.csv"}
        again = papermill.execute_notebook(own, None, given, progress_bar=False, **kernels.options)
    text = text_of(again)
    assert all(
        x in text for x in ("Of 8 points.", "12, as Comon (1994) says of $\\beta$", "a file")
    )
    assert not any(x in text for x in ("6 points", "is 9", "odd", "own result"))


def test_a_notebook_that_was_never_built_shows_its_table_and_then_its_text(book):
    table = f":tags: [hide-input]\n\n{TABLE}"
    book.write(START, FIGURE, table, GLUE, *TEXT, CHECK, parameters=PARAMETERS)
    (path,) = copy_notebooks(Book.find(), Path("mine"))
    with own_kernels(1) as kernels:
        done = papermill.execute_notebook(path, None, progress_bar=False, **kernels.options)
    assert re.search(r"A grid\..* 0\.43 .*Figure 1\.1.* Of 6 points.*Thrice is 9", text_of(done))


def test_a_run_writes_its_tables_figures_and_record(book, no_renderer):
    monthly(30).to_csv("my data.csv")
    load = "data = cm.datasets.load_or_stand_in(dataset)"
    verdict = "run.judge('mssa-wins', pd.Series([0.5]))"
    book.write(START, load, FIGURE, TABLE, verdict, parameters=PARAMETERS)
    status, out, err = book.command(
        "run", "sums", "-p", "size", "4", "-p", "dataset", "my data.csv"
    )
    assert status == 0, err
    folder = Path(out.splitlines()[0]).parent
    assert pd.read_csv(folder / "tables/grid.csv")["a"].item() == pytest.approx(4 / 7, abs=1e-15)
    assert "0 & 0.57 \\\\" in (folder / "tables/grid.tex").read_text(encoding="utf-8")
    pdf = (folder / "figures/line.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Subtype /Image" not in pdf and b"/Type3" not in pdf
    record = json.loads((folder / "record.json").read_bytes())
    checksum = hashlib.sha256(Path("my data.csv").read_bytes()).hexdigest()
    assert record["format"] == 1 and record["versions"]["comove"] == cm.__version__
    assert record["command"] == "comove run sums -p size 4 -p dataset 'my data.csv'"
    assert record["parameters"] == {"size": 4, "dataset": "my data.csv"}
    assert record["data"] == [{"name": "my data.csv", "is_stand_in": False, "sha256": [checksum]}]
    assert [(x["key"], x["verdict"]) for x in record["claims"]] == [("mssa-wins", "does not")]


NAMES = ["[1] R&D_a #2", "*100% $x^2$ {~}", "\\input{secret} <b>|", "Türkiye"]


def latex_of(repeats, wide=0):
    frame = pd.DataFrame({"a_b": -1.5, "≥ 5%": 2}, index=NAMES * repeats)
    frame[list("abcd"[:wide])] = "0.533 ±0.005 [0.459]"
    bundle = cm.tables.table(frame, "50% of $ & #.", "odd")._repr_mimebundle_()
    return json.loads(bundle[STRUCTURED])["latex"]


def test_names_stay_text_in_latex():
    latex = latex_of(1)
    assert r"{[}1{]} R\&D\_a \#2 & $-$1.50 & 2 \\" in latex
    assert r"\textbackslash{}input\{secret\} \textless{}b\textgreater{}\textbar{}" in latex
    assert r"\caption{50\% of \$ \& \#.}" in latex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_short_long_and_wide_tables_compile_and_fit_the_page(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    text = "\n".join([preamble, latex_of(1, 4), latex_of(20), latex_of(20, 4), r"\end{document}"])
    (tmp_path / "paper.tex").write_text(text, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0 and not re.search(b"Overfull|too large", done.stdout), done.stdout
