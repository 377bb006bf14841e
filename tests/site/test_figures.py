"""Figures and wide tables, on a phone and in the dark theme."""

import io

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imread
from playwright.sync_api import expect

from comove.publish.sources import Book
from support import ROOT, SITE


def lightness(element):
    return np.median(imread(io.BytesIO(element.screenshot()))[..., :3])


@pytest.mark.parametrize(
    ("path", "selector"),
    [
        ("book/introduction.html", "figure img"),
        ("notebooks/ssa.html", "figure img"),
        ("notebooks/ssa.html", ".explorer .live"),
        ("notebooks/your_data.html", ".cards"),
        ("notebooks/placebo.html", "ul.notes"),
    ],
)
def test_a_figure_follows_the_theme_but_prints_light(visit, path, selector):
    assert lightness(visit(path).locator(selector).first) > 0.9
    page = visit(path, color_scheme="dark")
    assert lightness(page.locator(selector).first) < 0.15
    page.emulate_media(media="print")
    assert lightness(page.locator("figure img:visible").first) > 0.75


def test_nearly_every_figure_has_a_drawing_for_a_phone():
    has_one = {}
    for name in Book(ROOT).chapters():
        text = (SITE / "notebooks" / f"{name}.html").read_text(encoding="utf-8")
        for figure in BeautifulSoup(text, "html.parser").select("figure:not(:has(.explorer))"):
            has_one[figure["id"]] = bool(figure.picture)
    assert all(found for label, found in has_one.items() if label.startswith("scorecard"))
    assert np.mean(list(has_one.values())) > 0.9, [k for k, found in has_one.items() if not found]


@pytest.mark.parametrize("path", ["book/introduction.html", "notebooks/scorecard.html"])
def test_a_phone_gets_that_drawing_and_a_tap_doubles_it(visit, path):
    assert "narrow" not in visit(path).locator("figure img").first.evaluate("x => x.currentSrc")
    page = visit(path, "phone")
    small = page.locator("figure img").first
    assert "narrow" in small.evaluate("image => image.currentSrc")
    width = small.bounding_box()["width"]
    small.click()
    assert page.locator("dialog[open] img").bounding_box()["width"] > 2 * width
    page.get_by_role("button", name="Close").click()
    expect(page.locator("dialog[open]")).to_have_count(0)


def test_a_very_wide_table_shows_a_phone_every_value_with_its_names(visit):
    page = visit("notebooks/monte_carlo.html", "phone")
    row = page.locator("#monte-carlo-overall tbody tr").nth(1)
    row.scroll_into_view_if_needed()
    headings = page.locator("#monte-carlo-overall th").all_text_contents()
    for cell, heading in zip(row.locator("td").all(), headings, strict=True):
        expect(cell).to_be_in_viewport(ratio=0.9)
        assert cell.evaluate("x => getComputedStyle(x, ':before').content") == f'"{heading}"'
    assert row.locator("td").first.evaluate("x => getComputedStyle(x, ':after').content") == '"1"'


def test_a_long_tables_headings_stay_in_view(visit):
    page = visit("notebooks/leading_indicators.html")
    page.locator("#leading-table-3 tr").last.evaluate("x => x.scrollIntoView({block: 'center'})")
    expect(page.locator("#leading-table-3 tr").last).to_be_in_viewport()
    expect(page.locator("#leading-table-3 caption")).not_to_be_in_viewport()
    expect(page.locator("#leading-table-3 th").first).to_be_in_viewport(ratio=1)
