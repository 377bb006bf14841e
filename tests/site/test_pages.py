import re
from functools import cache
from itertools import chain
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from comove.datasets import registry
from comove.publish.sources import Book
from support import ROOT, SITE

PAGES = [
    f"{name}.html" for name in re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
]
RAW_MYST = re.compile(r"\{(glue:\w+|cite:\w|doc|ref|numref|eq)\}|^(:::|\([\w-]+\)=)|\$\$ \(", re.M)
# Content that is wider than the page, and has no box of its own in which to scroll.
CUT_OFF = """() => [...document.querySelectorAll("article *")].filter(element => {
    if (element.getBoundingClientRect().right <= innerWidth + 1) return false;
    if (element.closest("mjx-assistive-mml, svg") || !element.checkVisibility()) return false;
    for (let box = element.parentElement; box.tagName != "ARTICLE"; box = box.parentElement)
        if (["auto", "scroll"].includes(getComputedStyle(box).overflowX)) return false;
    return true;
}).map(element => element.outerHTML.slice(0, 100)).slice(0, 3)"""
PROSE = """() => {
    const copy = document.querySelector("article").cloneNode(true);
    copy.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
    return copy.textContent;
}"""

# What a phone's reader would miss or misread, each by its kind.
ON_A_PHONE = (Path(__file__).parent / "on_a_phone.js").read_text(encoding="utf-8")


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {element["id"] for element in parsed(path).select("[id]")}


@pytest.mark.parametrize("path", PAGES)
def test_a_page_loads_whole_and_fits_a_desktop_and_a_phone(visit, path):
    page = visit(path)
    if page.locator(".math").count():
        page.evaluate("MathJax.startup.promise")
    assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0
    # MathJax shows a command that it does not know in red.
    assert page.locator("mjx-mtext[style*='color: red']").count() == 0
    prose = page.evaluate(PROSE)
    assert not RAW_MYST.search(prose)
    assert not re.search(r"\[n\.d\.\]", prose)
    assert not re.search(
        r"(?<![\d.])[-−]0\.0+(?!\d)",
        " ".join(page.locator(".cell_output pre, td").all_text_contents()),
    )
    assert not re.search(r"\$\S[^$\n]*\$|\\[a-z]{3,}|\bnan\b", prose)
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
    page.evaluate(
        "document.querySelectorAll('.toggle-hidden button.toggle-button').forEach(b => b.click())"
    )
    for width in (1280, 390, 360):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(ON_A_PHONE) == [], width
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert page.evaluate(CUT_OFF) == []


def test_no_internal_link_is_dead():
    dead, seen = [], 0
    for path in (SITE / name for name in PAGES):
        for link in parsed(path).select("a[href]"):
            parts = urlsplit(link["href"])
            if not parts.scheme:
                seen += 1
                target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
                name = unquote(parts.fragment)
                if not target.is_file() or (name and name not in anchors(target)):
                    dead.append((path.name, link["href"]))
    assert seen > len(PAGES) ** 2
    assert not dead


def test_search_finds_a_method(visit):
    page = visit("book/introduction.html")
    page.keyboard.press("Control+k")
    page.keyboard.type("SOBI")
    page.keyboard.press("Enter")
    page.locator("ul.search a[href*='notebooks/ica.html']").first.click()
    expect(page.locator("article h1")).to_contain_text("Independent component analysis")


def test_the_chapter_menu_opens_on_a_phone(visit):
    page = visit("book/introduction.html", "phone")
    link = page.locator(".bd-sidebar-primary a[href$='notebooks/ssa.html']")
    expect(link).not_to_be_in_viewport()
    page.locator("button.primary-toggle:visible").click()
    expect(link).to_be_in_viewport()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Singular spectrum analysis")


def test_the_front_page_says_it_all_in_one_screen(visit):
    page = visit("index.html")
    page.wait_for_url("**/introduction.html")
    expect(page.locator("figure.front img")).to_be_in_viewport(ratio=1)
    for words in ("What forecasts well", "slides and labs"):
        expect(page.locator("article li", has_text=words)).to_be_in_viewport(ratio=1)


def test_the_contents_close_after_a_choice_on_a_phone(visit):
    page = visit("notebooks/ssa.html", "phone")
    page.locator("button.secondary-toggle:visible").click()
    page.locator("dialog[open] a", has_text="Key ideas").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("h2", has_text="Key ideas")).to_be_in_viewport()


@pytest.mark.parametrize("part", ["a.reference", "button svg"])
def test_any_part_of_its_title_opens_and_closes_that_solution_alone(visit, part):
    page = visit("notebooks/components.html", "phone")
    solutions = page.locator(".solution")

    def are_open():
        return solutions.evaluate_all("all => all.map(each => !each.matches('.toggle-hidden'))")

    assert are_open() == [False, False, False]
    assert solutions.first.bounding_box()["height"] < 90
    for which, then in (
        (0, [True, False, False]),
        (1, [True, True, False]),
        (0, [False, True, False]),
    ):
        solutions.nth(which).locator(".admonition-title").locator(part).first.click()
        assert are_open() == then
    assert "#" not in page.url


def test_each_link_of_the_glossary_lands_on_a_section():
    links = parsed(SITE / "book" / "glossary.html").select("dl.glossary dd a.reference")
    assert len(links) > 50
    for link in links:
        path, _, name = link["href"].partition("#")
        assert name, link
        section = parsed((SITE / "book" / path).resolve()).find(id=name)
        assert section.find_parent("section"), link


def markdown_of(shown):
    """Return a cell's or an output's Markdown, or a table's number."""
    if isinstance(shown, str):
        return shown
    data = shown.get("data", {})
    numbers = re.findall(r"<strong>(Table [\d.]+)</strong>", data.get("text/html", ""))
    return data.get("text/markdown", "".join(f"**{number}**" for number in numbers))


@pytest.mark.parametrize("name", Book(ROOT).chapters())
def test_a_chapter_downloads_as_a_plain_notebook(name):
    page = parsed(SITE / "notebooks" / f"{name}.html")
    link = page.select_one("a.btn-download-source-button")["href"]
    notebook = nbformat.read(SITE / "notebooks" / link, 4)
    nbformat.validate(notebook)
    shown = [
        [cell.source] if cell.cell_type == "markdown" else cell.outputs for cell in notebook.cells
    ]
    text = "\n".join(map(markdown_of, chain(*shown)))
    assert not RAW_MYST.search(text)
    assert len(re.findall(r"(?m)^\*\*Figure [\d.]+\*\*", text)) == len(
        page.select("article figure")
    )
    on_page = [
        each.text.strip().replace("Fig.", "Figure") for each in page.select(".caption-number")
    ]
    in_notebook = re.findall(r"(?m)^(?:\*\*|### )((?:Figure|Table|Exercise) \d+\.\d+)", text)
    assert set(in_notebook) == set(on_page)
    equations = [each.text.strip("()#") for each in page.select(".eqno")]
    assert re.findall(r"\\tag\{(.*?)\}", text) == equations
    assert text.count("### Exercise") == len(page.select(".exercise"))
    # A label that was not resolved would stand in the text as it is.
    labels = {e["id"] for e in page.select("figure, table[id]")} - set(registry.entries())
    assert not labels & set(re.findall(r"\w+(?:-\w+)+", text))
