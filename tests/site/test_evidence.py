"""The built book is the full-size one, and each claim's link lands on its numbers."""

import re

import pytest
from bs4 import BeautifulSoup

from comove.publish.sources import Book
from comove.studies import scorecard
from support import ROOT, SITE

CLAIMS = scorecard.stored().claims
NUMBER = re.compile(r"\d+ of \d+|\d+(?:\.\d+)?")


@pytest.fixture(scope="module")
def pages():
    paths = {name: SITE / "notebooks" / f"{name}.html" for name in Book(ROOT).chapters()}
    found = {
        name: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser").article
        for name, path in paths.items()
    }
    if any(page.select(".stand-in") for page in found.values()):
        pytest.skip("needs a book that was built on the real data")
    return found


def test_every_page_is_the_books_own_run_and_every_table_downloads(pages):
    for name, page in pages.items():
        assert "The book’s own run, at full size" in page.select_one(".provenance summary").text, (
            name
        )
        assert "Reduced run" not in page.text, name
        for table in page.select(".cell_output table"):
            assert page.select(f"a[download='{table['id']}.csv']"), table["id"]


def test_no_page_computed_a_slow_result_that_should_have_been_stored(pages):
    assert not [name for name, page in pages.items() if "Some of its slow results" in page.text]


@pytest.mark.parametrize("key", CLAIMS.index)
def test_a_claims_link_lands_on_the_numbers_in_its_row(pages, key):
    claim = CLAIMS.loc[key]
    (link,) = pages["scorecard"].select(f"td a[href$='#{claim['evidence']}']", limit=1)
    evidence = pages[link["href"].partition(".html")[0]].find(id=claim["evidence"])
    assert not evidence.find_parent("details", class_="long-table")
    text = " ".join(evidence.get_text(" ").split())
    for number in NUMBER.findall(claim["ours"]):
        assert re.search(rf"(?<![\d.]){re.escape(number)}(?!\d)", text), number
