"""The course's slides, on a projector, on a phone and on paper."""

import re
import shutil

import pytest

from support import SITE

DECKS = sorted(path.name for path in SITE.glob("course/*-slides.html"))
CUT_OFF = """() => [...document.querySelectorAll('.body, .text')]
    .filter(box => box.scrollHeight > box.clientHeight + 4 || box.scrollWidth > box.clientWidth + 4)
    .map(box => box.closest('section').id)"""
SMALL = """() => [...document.querySelectorAll('.face')]
    .filter(face => face.style.getPropertyValue('--fit') < 0.7)
    .map(face => face.closest('section').id)"""


@pytest.fixture
def deck(visit):
    def open_deck(name):
        page = visit(f"course/{name}")
        page.wait_for_selector("body[data-fitted]")
        return page

    return open_deck


@pytest.mark.parametrize("name", DECKS)
def test_every_slide_holds_its_content_at_both_widths(deck, name):
    page = deck(name)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert not page.locator("[data-mjx-error]").count()
    assert not re.search(r"\\[(\[]|\$|\{\w+(:\w+)?\}", page.locator("main").inner_text())
    assert page.evaluate(CUT_OFF) == [] and page.evaluate(SMALL) == []
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_tall_figure_takes_the_height_of_its_slide_and_covers_no_text(deck):
    slide = deck(DECKS[0]).locator(".tall").first
    picture, text = (slide.locator(part).bounding_box() for part in ("img", ".text"))
    assert picture["height"] > 0.9 * slide.bounding_box()["height"]
    assert text["x"] + text["width"] < picture["x"]


def test_a_lecturer_presents_from_the_keyboard_and_an_answer_waits_for_a_press(deck):
    page = deck(DECKS[0])
    page.click("#present")
    while not page.locator(".current details").count():
        page.keyboard.press("ArrowRight")
    question = page.url
    answer, notes = page.locator(".current details p"), page.locator(".current .notes")
    assert page.locator("section:visible").count() == 1
    assert not answer.is_visible() and not notes.is_visible()
    page.keyboard.press("ArrowRight")
    page.keyboard.press("n")
    assert answer.is_visible() and notes.is_visible() and page.url == question
    page.keyboard.press("ArrowRight")
    assert page.url != question
    page.keyboard.press("Escape")
    assert page.locator("section:visible").count() == page.locator("section").count()


def test_a_deck_copied_alone_works_offline_and_prints_one_slide_to_a_page(browser, tmp_path):
    copy = shutil.copyfile(SITE / "course" / DECKS[0], tmp_path / "deck.html")
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(copy.as_uri())
        page.wait_for_selector("body[data-fitted]")
        assert page.locator("mjx-container svg").count() == page.locator(".math").count() > 0
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        paper = page.pdf(prefer_css_page_size=True)
        assert len(re.findall(rb"/Type\s*/Page\b", paper)) == page.locator("section").count()
