"""What the PDF keeps of the pages, and how it lays them out."""

import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest

import comove as cm
from comove.publish.export import pdf

TABLES = """import pandas as pd
import comove as cm
long = pd.DataFrame({"Text": "Many words in a cell. " * 9, "Last": "Edgeword"}, range(40))
display(cm.tables.table(long, "A long one.", "long"))
cm.tables.notes(["A *plain* remark"])"""
PROSE = """
| Option | Default | Meaning |
|:--|:--|:--|
| `--a-very-long-option` | Off | {meaning} |

:::{{exercise}} On paper
:label: one

A question.
:::
""".format(meaning="It takes many words to say. " * 20)


def printed(data, tags=()):
    output = nbformat.v4.new_output("display_data", data)
    return pdf._printed(nbformat.v4.new_code_cell(outputs=[output], metadata={"tags": list(tags)}))


def test_the_words_of_cards_follow_their_picture_as_text():
    cards = cm.plots.cards({}, {"R&D": ["Next: <5 *"]}, {"R&D": ["Odd."]}, {"R&D": ["A.", "B."]})
    _, words = printed(cards._repr_mimebundle_())
    assert words.source.strip().splitlines() == [
        r"**R\&D**",
        "",
        "- Odd.",
        r"- Next: \<5 \*",
        "- Why this forecast:",
        "  - A.",
        "  - B.",
    ]
    assert len(printed(cards._repr_mimebundle_(), ["remove-output"])) == 1


def test_tables_fit_the_page_and_links_find_exercises(book, monkeypatch):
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
    Path("book/front.md").write_text("# Front\n\nTry {ref}`this <one>`.\n")
    status, out, err = book.command("build", "--pdf")
    assert status == 0, err
    (log,) = logs
    assert not re.findall(r"Overfull \\hbox.*|Hyper reference.*", log)
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", out.splitlines()[1], "-"], text=True)
        assert text.splitlines().count("Edgeword") == 40
        assert "• A *plain* remark" in text
