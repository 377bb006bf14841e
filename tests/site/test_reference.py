"""From a name in a chapter to its entry, and on to its source."""

import inspect
import re
from functools import cache

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from comove.publish.sources import Book
from support import ROOT, SITE
from surface import public_names, resolve

PAGES = sorted([*SITE.glob("book/api/*.html"), *SITE.glob("book/machinery/*.html")])
# The reference lists only some of the names of the studies, of the tables, and of their figures.
SELECTIVE = re.compile(r"comove\.(studies\.|tables\.|plots\.(explore_|readings|verdict_map))")
LIBRARY = [name for name in public_names() if not SELECTIVE.match(name)]


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def entries():
    return [(path, entry) for path in PAGES for entry in parsed(path).select("dt.sig[id]")]


def test_each_public_name_has_one_entry():
    def is_in_a_module(name):
        return inspect.ismodule(resolve(name.rpartition(".")[0]))

    names = [entry["id"] for _, entry in entries()]
    described = [id(resolve(name)) for name in filter(is_in_a_module, names)]
    for name in filter(is_in_a_module, LIBRARY):
        assert inspect.ismodule(resolve(name)) or described.count(id(resolve(name))) == 1, name


def test_each_entry_links_to_the_line_that_defines_it():
    for path, entry in entries():
        file, _, line = entry.select_one("a:has(.viewcode-link)")["href"].partition("#")
        text = (path.parent / file).read_text(encoding="utf-8")
        code = re.sub("<[^>]*>", "", re.search(rf'<span id="{line}">.*', text)[0])
        name = entry["id"].rpartition(".")[2]
        assert re.match(rf"\s*(def |class |){name}\b", code), entry["id"]


@pytest.mark.parametrize("chapter", Book(ROOT).chapters())
def test_each_call_to_the_library_is_a_link(chapter):
    documented = [*LIBRARY, *(entry["id"] for _, entry in entries())]
    public = {name.replace("comove.", "cm.", 1) for name in documented}
    for cell in parsed(SITE / "notebooks" / f"{chapter}.html").select(".cell_input pre"):
        linked = {link.text for link in cell.select("a.name")}
        code = "".join(text for text in cell.strings if text.parent.get("class") != ["c1"])
        assert set(re.findall(r"\b(cm\.[\w.]+)\(", code)) & public <= linked


def test_a_method_in_a_cell_leads_to_its_entry_and_its_source(visit):
    page = visit("notebooks/ssa.html")
    page.locator(".cell_input a.name:visible", has_text=re.compile("^forecast$")).first.click()
    entry = page.locator("[id='comove.SSA.forecast']")
    expect(entry).to_be_in_viewport()
    entry.get_by_text("[source]").click()
    expect(page.locator("pre :target")).to_contain_text("def forecast(")
    expect(page.locator("pre :target")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("query", "name"),
    [
        ("cm.SSA", "comove.SSA"),
        ("cm.ssa.SSA", "comove.SSA"),
        ("cm.forecast(frame)", "comove.forecast"),
        ("MSSA.forecast", "comove.MSSA.forecast"),
        ("cm.simulate.AR", "comove.simulate.AR"),
    ],
)
def test_a_search_for_a_name_puts_its_entry_first(visit, query, name):
    page = visit(f"search.html?q={query}")
    expect(page.locator("ul.search a").first).to_have_attribute("href", re.compile(f"#{name}$"))
