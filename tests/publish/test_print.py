"""What the PDF keeps of the pages, and how it lays them out."""

import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
from docutils.core import publish_doctree
from myst_parser.docutils_ import Parser

import comove as cm
from comove.publish.export import pdf, print_layout
from support import monthly

TABLES = """import pandas as pd
import comove as cm
long = pd.DataFrame({"Text": "Many words in a cell. " * 9, "Last": "Edgeword"}, range(40))
display(cm.tables.table(long, "A long one.", "long"))
cm.tables.glue(count=1234)
display(cm.plots.cards({}, {"Cars": ["Cardword."]}))
cm.tables.notes(["A *plain* remark"])"""
PROSE = """
| Option | Default | Meaning |
|:--|:--|:--|
| `--a-very-long-option` | Off | {meaning} |

:::{{exercise}} On paper
:label: one

A question about {{glue:text}}`count` series.
:::

:::{{solution-start}} one
:::

```{{code-cell}}
---
tags: [hide-input]
mystnb: {{figure: {{name: line, caption: A line.}}}}
---
import matplotlib.pyplot as plt
foldedcode = plt.plot([1, 2])
```

Answerword.

:::{{solution-end}}
:::
""".format(meaning="It takes many words to say. " * 20)


def printed(cards, tags=()):
    data, metadata = cards._repr_mimebundle_()
    output = nbformat.v4.new_output("display_data", data, metadata=metadata)
    return pdf._printed(nbformat.v4.new_code_cell(outputs=[output], metadata={"tags": list(tags)}))


def test_the_words_of_cards_follow_their_picture_as_text():
    texts = {"R&D": ["Next: <5 *"]}, {"R&D": ["Odd."]}, {"R&D": ["A.", "B."]}
    cards = cm.plots.cards(monthly(24).to_frame("R&D"), *texts, for_print=True)
    _, words = printed(cards)
    (alone,) = printed(cm.plots.cards({}, *texts))
    assert alone.outputs[0].data["text/markdown"] == words.source
    assert words.source.splitlines() == [
        r"**R\&D**",
        "",
        "- Odd.",
        r"- Next: \<5 \*",
        "- Why this forecast:",
        "  - A.",
        "  - B.",
    ]
    assert len(printed(cards, ["remove-output"])) == 1


@pytest.mark.parametrize(
    ("cell", "tex"),
    [
        ("<strong>6.72</strong><sub>12</sub>", r"\sphinxstylestrong{6.72}\textsubscript{12}"),
        (
            '<span class="verdict yes">Holds</span> <span class="detail">It does.</span>',
            r'\sphinxstylestrong{Holds}. <span class="detail">It does.</span>',
        ),
    ],
)
def test_tex_gets_the_meaning_of_the_tables_html(cell, tex):
    page = publish_doctree(f"A {cell}", parser=Parser())
    print_layout.lay_out(SimpleNamespace(builder=SimpleNamespace(format="latex")), page, "")
    assert page.astext() == f"A {tex}"


def test_the_pdf_has_the_text_and_solutions_its_tables_fit_and_its_links_land(book, monkeypatch):
    try:
        pdf.check_tex()
    except cm.InputError:
        pytest.skip("needs TeX")
    logs = []
    typeset = pdf.typeset

    def keeping_the_log(stage):
        file = typeset(stage)
        logs.append(file.with_suffix(".log").read_text("utf-8", "replace"))
        return file

    monkeypatch.setattr(pdf, "typeset", keeping_the_log)
    book.write(TABLES, prose=PROSE)
    contents = "parts:\n- caption: Sums & more\n  chapters:\n  - file: notebooks/sums\n"
    contents += "  - file: book/bibliography\n"
    Path("_toc.yml").write_text(f"format: jb-book\nroot: book/front\n{contents}")
    Path("book/front.md").write_text("# Front\n\n## Welcome\n\nTry {ref}`this <one>`.\n")
    status, out, err = book.command("build", "--pdf")
    assert status == 0, err
    (log,) = logs
    assert not re.findall(r"Overfull \\hbox.*|Hyper reference.*", log)
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", out.splitlines()[1], "-"], text=True)
        assert text.splitlines().count("Edgeword") == 40
        assert "• A *plain* remark" in text
        wanted = (
            "1,234 series",
            "Answerword",
            "Cardword",
            "Part I",
            "Sums & more",
            "Welcome",
            "Fig. 1.1",
        )
        assert all(words in text for words in wanted) and "foldedcode" not in text
