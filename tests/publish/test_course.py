"""Slides and labs: what is built, what is refused, and what a student may see."""

import re
import zipfile
from pathlib import Path
from textwrap import indent

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import comove as cm
from comove.publish.course.exhibits import Exhibits
from comove.publish.course.labs import LabSource, judge
from comove.publish.course.slides import deck_page
from comove.publish.errors import BuildError
from comove.publish.execute.chapter import Chapter
from comove.publish.execute.executed import Executed
from comove.publish.export import jupyterlab
from comove.publish.export.wheel import WHEEL
from comove.publish.pages.phone_figures import NARROW
from comove.publish.sources import Book
from support import ROOT

SEAL = cm.chapters.Lab({"triple": lambda x: 3 * x})._try("triple", "triple(2)", 3)[0]
LAB = f"""---
kernelspec: {{name: python3, display_name: Python 3, language: python}}
---

# Lab

```{{code-cell}}
import comove as cm
assert "triple" not in globals()
lab = cm.chapters.Lab(globals())
```

```{{code-cell}}
:tags: [starter]

def triple(x):
    return ...
```

:::{{solution-start}}
:::

```{{code-cell}}
def triple(secretcode):
    return 3 * secretcode
```

:::{{solution-end}}
:::

```{{code-cell}}
:tags: [check]

lab.check("triple", ("triple(2)", "{SEAL}", "Multiply."))
```

:::{{solution}}
Secretprose.
:::
"""
DECK = """# Week 1

## Costs $5 or $6: {glue:text}`sums/name`

{equation}`sum`

{table}`grid`

:::{solution}
Secretanswer.
:::

> Secretnote.
"""
PROSE = """$$
a < b ,
$$ (sum)

:::{table} A grid.
:name: grid

| Cell |
|--|
| 42 |
:::
"""
GLUE = """display({"application/papermill.record/text/plain": "'<b>*x*'"}, raw=True,
    metadata={"scrapbook": {"name": "name", "mime_prefix": "application/papermill.record/"}})"""


def test_both_editions_have_slides_and_labs_and_only_the_full_one_has_solutions(book, no_renderer):
    # With no renderer, all that it could have read goes into the site.
    Path("book/course").mkdir()
    Path("book/course/week-1-lab.md").write_text(LAB)
    Path("book/course/week-1-slides.md").write_text(DECK)
    book.write(GLUE, prose=PROSE)
    status, _, err = book.command("build")
    assert status == 0, err
    site = Path("_build/html/course")
    slide = BeautifulSoup((site / "week-1-slides.html").read_text("utf-8"), "html.parser").main
    assert slide.h2.text == "Costs $5 or $6: <b>*x*"
    shown = [slide.select_one(part).text.strip() for part in (".math", "td", "details p", ".notes")]
    assert shown == [r"\[a < b .\]", "42", "Secretanswer.", "Secretnote."]
    solved = nbformat.read(site / "week-1-lab-solutions.ipynb", 4)
    assert solved.cells[-2].outputs[0].text == "Right: triple is solved.\n"
    assert solved.cells[-1].source == "**Answer.** Secretprose."
    handed_out = (site / "week-1-lab.ipynb").read_text("utf-8")
    assert "return ..." in handed_out and "secret" not in handed_out.lower()
    assert jupyterlab.copy_notebooks(Book.find(), Path("mine"))[-1].name == "week-1-lab.ipynb"

    status, _, err = book.command("build", "--student")
    assert status == 0, err
    assert sorted(path.name for path in site.iterdir()) == [
        "week-1-lab.ipynb",
        "week-1-slides.html",
    ]
    files = [path.read_bytes() for path in Path("_build").rglob("*") if path.is_file()]
    with zipfile.ZipFile(site.parent / WHEEL) as wheel:
        files += map(wheel.read, wheel.namelist())
        student_lab = Path(wheel.extract("comove/_book/book/course/week-1-lab.md", "installed"))
    assert not re.search(rb"secret(code|prose|answer|note)", b"".join(files).lower())
    assert LabSource.read(student_lab).solutions is None


@pytest.mark.parametrize(
    ("starter", "solution", "message"),
    [
        ([{"is_right": True}], [], "check of sum accepts the starter"),
        ([{"is_right": False}], [{"is_right": False}], "sum\\(\\) is 7. If that .* seal is abc"),
        ([], [], "checks nothing"),
    ],
)
def test_a_check_must_refuse_the_starter_and_accept_the_solution(starter, solution, message):
    lab = LabSource("week-1-lab", new_notebook(), new_notebook())
    answer = {"event": "answer", "task": "sum", "outcome": "sum() is 7", "seal": "abc"}
    journal = []
    for part, answers in (("starters", starter), ("solutions", solution)):
        journal += [answer | x | {"origin": lab.origin(part)} for x in answers]
    with pytest.raises(BuildError, match=message):
        judge([lab], Executed(Chapter.of_code("the labs", []), new_notebook(), journal))


def exhibits(is_own):
    """A chapter with a finding, a figure, and a figure that this run did not draw."""
    finding = ":::{admonition} Result\n:class: finding\n:name: odd\n\n**It is odd.** Very.\n:::"
    cells = [new_markdown_cell(f"# Sums\n\n{finding}")]
    for name in ("line", "skipped"):
        about = {"figure": {"name": name, "caption": "Up."}, "image": {"alt": 'A "line"'}}
        cells.append(new_code_cell(metadata={"mystnb": about}))
    one_pixel = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAA"
    narrow = {NARROW: {"png": "AAAA"}}
    cells[1].outputs.append(new_output("display_data", {"image/png": one_pixel}, metadata=narrow))
    notebook = new_notebook(cells=cells)
    journal = [{"event": "run", "is_own": is_own}, *[{"event": "finding", "name": "odd"}] * is_own]
    return Exhibits([Executed(Chapter("sums", notebook, "paper", {}, {}), notebook, journal)])


@pytest.mark.parametrize("is_own", [True, False])
def test_a_slide_says_when_it_shows_another_run_than_the_books(is_own):
    text = "# Week\n## One\n{finding}`odd`\n{figure}`line`\n"
    page = BeautifulSoup(deck_page(text, "deck.md", exhibits(is_own), {}), "html.parser").main
    assert page.img["alt"] == 'A "line"' and page.footer.find_next("a")["href"].endswith("#line")
    assert page.source["srcset"] == "data:image/png;base64,AAAA"
    assert page.select_one(".finding p").text == "It is odd."
    assert page.select_one(".notes").text.strip() == "It is odd. Very."
    assert ("does not confirm" in page.small.text) != is_own
    assert len(page.select(".other-run")) == (0 if is_own else 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{figure}`lines`", "has the figure lines. Did you mean line?"),
        ("{figure}`skipped`", "has the figure skipped."),
        ("It is {glue:text}`sums/total`.", "has the number sums/total."),
        ("{table}`line`", "has the table line."),
        ("See {figure}`line`.", "needs a line to itself"),
        ("{cite:t}`nobody`", "has no entry 'nobody'"),
        (":::{warning}\n:::", "no warning directive"),
    ],
)
def test_a_slide_that_names_what_no_chapter_has_is_refused(line, message):
    with pytest.raises(cm.InputError, match=r"Slide 2 of deck.md \(One\)") as caught:
        deck_page(f"# Week\n## One\n{line}\n", "deck.md", exhibits(True), {})
    assert message in str(caught.value)


def test_a_figure_that_only_another_run_skips_is_said_to_be_left_out():
    page = deck_page("# Week\n{figure}`skipped`\n", "deck.md", exhibits(False), {})
    assert "This run of the chapter left its figure out." in page


def test_code_on_a_slide_is_no_heading_note_or_role():
    code = "## Two\n> {figure}`line`\n"
    text = f"# Week\n- ~~~\n{indent(code, '  ')}  ~~~\n\nType `` {{cite:t}}`nobody` ``.\n"
    page = BeautifulSoup(deck_page(text, "deck.md", exhibits(True), {}), "html.parser").main
    assert [each.text for each in page.select("code")] == [code, "{cite:t}`nobody`"]


def test_punctuation_stays_on_the_line_of_its_formula():
    page = deck_page("# Week\nFor each $h$: go.\n", "deck.md", exhibits(True), {})
    assert r'<span class="math inline">\(h\):</span> go.' in page


def test_the_guide_links_to_every_deck_lab_and_exercise():
    guide = (ROOT / "book/teaching.md").read_text(encoding="utf-8")
    book = Book(ROOT)
    wanted = [f"{path.stem}.html" for path in book.course("slides")]
    wanted += [f"{path.stem}.ipynb" for path in book.course("lab")]
    assert sorted(set(re.findall(r'href="\.\./course/([^"]+)"', guide))) == sorted(wanted)
    for path in book.chapters().values():
        for label in re.findall(r"\{exercise\}.*\n:label: (.+)", path.read_text(encoding="utf-8")):
            assert f"<{label}>" in guide
