import pytest
from bs4 import BeautifulSoup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from comove.publish.pages.code_links import NameFinder, ReferenceIndex, linked
from comove.publish.pages.reference import ReferenceEntry

KINDS = {
    "SSA": "class",
    "SSA.fit": "method",
    "SSA.forecast": "method",
    "grid_search": "function",
    "GridResult": "class",
    "GridResult.best": "method",
    "stats": "module",
    "stats.rmse": "function",
}
ENTRIES = {
    f"comove.{k}": ReferenceEntry(f"comove.{k}", kind, "page", k) for k, kind in KINDS.items()
}


def links(*cells, language="python"):
    finder, found = NameFinder(ReferenceIndex(ENTRIES)), []
    for code in cells:
        coloured = highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True))
        html = linked(coloured, finder, lambda entry: f'<a href="{entry.anchor}">')
        page = BeautifulSoup(f"<pre>{html}</pre>", "html.parser")
        assert page.text == f"{code}\n"
        found += [f"{link.text}>{link['href']}" for link in page.select("a")]
    return " ".join(found)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["m = cm.SSA(4).fit(y)", "m.forecast(1)"], "cm.SSA>SSA fit>SSA.fit forecast>SSA.forecast"),
        (["cm.ssa.SSA(4).shares_"], "cm.ssa.SSA>SSA shares_>SSA"),
        (["cm.grid_search(y).best(1)"], "cm.grid_search>grid_search best>GridResult.best"),
        (["from comove import stats", "stats.rmse(a)"], "stats>stats stats.rmse>stats.rmse"),
        (["import comove.stats as s\ns.rmse(a)"], "s.rmse>stats.rmse"),
        (["print('é < cm.SSA &', cm.SSA)  # cm.SSA"], "cm.SSA>SSA"),
        (["m = cm.SSA(4)", "m = other()", "m.fit(y)"], "cm.SSA>SSA"),
        (["m = cm.SSA(4)", "[m.fit(y) for m in all]", "m.fit(y)"], "cm.SSA>SSA fit>SSA.fit"),
        (["m = cm.SSA(4)", "def f(m):\n    m.fit(y)"], "cm.SSA>SSA"),
        (["from scipy import stats\nstats.rmse(a)", "from comove import *"], ""),
        (["from matplotlib import cm\ncm.SSA"], ""),
        (["%time cm.SSA(4)", "cm.nothing.SSA"], ""),
    ],
)
def test_a_name_is_linked_only_where_it_is_the_librarys(cells, expected):
    assert links(*cells) == expected


def test_a_session_is_read_without_its_prompts_and_answers():
    assert links(">>> max(\n...     cm.SSA(4))\ncm.SSA", language="pycon") == "cm.SSA>SSA"
