"""Every way of writing a directive or a role is understood, and none that is only shown."""

from itertools import product

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import comove as cm
from comove.publish import myst
from comove.publish.course.labs import LabSource
from comove.publish.errors import BuildError
from comove.publish.export.notebook import for_jupyter
from comove.publish.export.student import without_solutions
from comove.publish.pages import findings
from comove.publish.roles import RoleResolver


def marked(first, later):
    return lambda text: first + text.replace("\n", f"\n{later}")


FENCES = [":::", ":::::", "```", "````", "~~~"]
CONTAINERS = {
    "none": str,
    "indent": marked("  ", "  "),
    "bullet": marked("- ", "  "),
    "number": marked("10. ", "    "),
    "later in an item": marked("- Item.\n\n  ", "  "),
    "quote": marked("> ", "> "),
    "list in a quote": marked("> 1. ", ">    "),
    "definition": marked("Term\n: Meaning.\n\n  ", "  "),
    "footnote": marked("[^a]: Note.\n\n    ", "    "),
    "directive": lambda text: f"::::::{{note}}\n{text}\n::::::",
    "directive with options": lambda text: f"``````{{tip}}\n:class: a\n\n{text}\n\n``````",
    "div": lambda text: f"::::::wide\n{text}\n::::::",
    "directive in a list": lambda text: marked("* ", "  ")(f"~~~~~~{{note}}\n\n{text}\n~~~~~~"),
}
LITERALS = {
    "code": lambda text: f"``````md\n{text}\n``````",
    "indented code": marked("    ", "    "),
    "code-block": lambda text: f"::::::{{code-block}} md\n\n{text}\n::::::",
    "code-cell": lambda text: f"``````{{code-cell}}\n'''\n{text}\n'''\n``````",
    "code in a list": lambda text: marked("- ", "  ")(f"~~~~~~\n{text}\n~~~~~~"),
}
OPTIONS = [
    ":class: finding\n:name: odd\n",
    ":name: odd\n:class: tip Finding wide",
    "---\nclass: finding\nname: odd\n---",
    '---\nname: "odd"\nclass: >\n  tip\n  finding\n---\n',
]
containers = pytest.mark.parametrize("contain", CONTAINERS.values(), ids=CONTAINERS)


def page(middle):
    return f"Before.\n\n{middle}\n\nAfter.\n"


def kinds(text):
    return [(block.kind, block.name, block.is_top_level) for block in myst.blocks(text)]


class Chapter:
    """As much of an executed chapter as the findings need. Its run has checked none."""

    name = "sums"

    def __init__(self, text, is_own):
        self.notebook = new_notebook(cells=[new_markdown_cell(text)])
        self.chapter, self.run = self, {"is_own": is_own}

    def events(self, kind):
        return [self.run] if kind == "run" else []


@containers
def test_a_finding_must_be_checked_and_leaves_only_its_label_in_another_run(contain):
    for fence, options, name in product(FENCES, OPTIONS, ["{admonition} Result", "{note}"]):
        text = page(contain(f"{fence}{name}\n{options}\nIt is odd.\n{fence}"))
        with pytest.raises(BuildError, match="does not check its finding odd"):
            findings.check_findings(Chapter(text, is_own=True))
        other = Chapter(text, is_own=False)
        assert "(finding-odd)=\nIt is odd.\n" in findings.findings_page([other])
        findings.check_findings(other)
        assert other.notebook.cells[0].source == page(contain("(odd)="))


@pytest.mark.parametrize("words", ["{ref}`a`", "{glue:text}``a``", "[a](b)", "- ![a](b.png)"])
def test_a_finding_may_show_a_link_as_code_but_may_not_have_one(words):
    finding = ":::{{admonition}} Result\n:class: finding\n:name: odd\n\n{}\n:::".format
    findings.check_findings(Chapter(finding(f"So ``` {words} ```."), is_own=False))
    with pytest.raises(cm.InputError, match="no link"):
        findings.check_findings(Chapter(finding(words), is_own=False))


@containers
def test_a_solution_leaves_the_student_edition_and_its_surroundings_stay(contain):
    for fence in FENCES:
        whole = f"{fence}{{Solution}} a\n---\nclass: dropdown\n---\nSecret.\n{fence}"
        gated = f"{fence}{{solution-start}} a\n{fence}\nSecret.\n\n{fence}{{solution-end}}\n{fence}"
        for solution in (whole, gated):
            kept = without_solutions(page(contain(f"{solution}\n\nKept.")), "sums.md")
            assert "Secret" not in kept and "olution" not in kept
            assert [each for each in kinds(kept) if each[0] != "html"] == kinds(
                page(contain("Kept."))
            )


def test_a_solution_may_open_in_a_list_and_end_after_its_code(tmp_path):
    text = page(
        "Tasks:\n- :::{solution-start}\n  :::\n\n```{code-cell}\nsecret = 1\n```\n\n"
        ":::{solution-end}\n:::"
    )
    assert without_solutions(text, "") == page("Tasks:\n- <!-- -->")
    (path := tmp_path / "week-1-lab.md").write_text(text)
    lab = LabSource.read(path)
    assert "secret" not in str(lab.starters)
    assert "secret" in str(lab.solutions) and "{solution" not in str(lab.solutions)


def test_a_solution_in_a_comment_goes_too():
    assert without_solutions("<!--\n:::{solution}\nSecret.\n:::\n-->\n", "") == "<!--\n-->\n"


@pytest.mark.parametrize("contain", LITERALS.values(), ids=LITERALS)
def test_an_example_of_myst_is_left_alone(contain):
    example = (
        ":::{solution-start}\n:::\n\n```{solution}\nA.\n```\n\n# Title\n\n"
        ":::{admonition} A\n:class: finding\n:::\n\n{ref}`a`"
    )
    text = page(contain(example))
    assert without_solutions(text, "week-1-slides.md") == text
    assert not list(findings.stated_in(Chapter(text, is_own=True).notebook))
    assert not myst.roles(text) and not myst.title_block(text)


@containers
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("{glue:text}`n` and {glue:text}``n:.1f``", r"\*7 and \*7"),
        ("`` {eq}`sum` `` is {eq}`sum`", "`` {eq}`sum` `` is (2.1)"),
        (r"\{eq}`sum`, $a{b}`c`$ and <a title='{eq}`sum`'>", None),
        ("See {ref}`two\nlines <a>`.", "See two lines."),
        ("[{eq}`sum`](label), [{eq}`sum`](https://a.org)", "(2.1), [(2.1)](https://a.org)"),
        ("## On {eq}`sum`", "## On (2.1)"),
        ("| {eq}`sum` | b |\n|--|--|\n| c | {eq}`sum` |", "| (2.1) | b |\n|--|--|\n| c | (2.1) |"),
    ],
)
def test_a_role_is_resolved_only_in_prose(contain, before, after):
    resolver = RoleResolver({"n": "*7"}, numbers={"sum": "2.1"})
    assert myst.replace_roles(page(contain(before)), resolver) == page(contain(after or before))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("1. ```{tip}\n   {eq}`a_b`\n   ```", "1. > **Tip**\n   >\n   > (2)"),
        ("$$ x $$ (a_b)", "$$\nx\n\\tag{2}\n$$"),
        ("- ```{math}\n  :label: a_b\n  x\n  ```", "- $$\n  x\n  \\tag{2}\n  $$"),
        (":::{code-block} md\n{eq}`a_b`\n:::", "~~~md\n{eq}`a_b`\n~~~"),
    ],
)
def test_a_notebook_for_jupyter_has_plain_markdown(before, after):
    executed = new_notebook(cells=[new_markdown_cell(before)])
    plain = for_jupyter(executed, RoleResolver(numbers={"a-b": "2"}), new_code_cell())
    assert plain.cells[1].source == after
