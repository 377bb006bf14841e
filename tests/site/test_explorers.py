import re

import pytest
from playwright.sync_api import expect

each_device = pytest.mark.parametrize("device", ["desktop", "phone"])


def state(page):
    return page.inner_text(".explorer .reading"), page.inner_html(".explorer .panels")


def numbers(page):
    return [float(text) for text in re.findall(r"\d+\.\d+", state(page)[0])]


def assert_changes(page, action):
    before = state(page)
    action()
    assert all(old != new for old, new in zip(before, state(page), strict=True))


def control(page, name):
    return page.locator(".explorer label", has_text=re.compile(f"^{name}")).locator("input, select")


@each_device
def test_turning_the_signals_reveals_independence(visit, device):
    page = visit("notebooks/ica.html", device)
    angle, found = control(page, "Angle"), []
    for _ in range(30):
        found.append(numbers(page))
        angle.press("ArrowRight")
    values, squares, _ = zip(*found, strict=True)
    assert max(values) == 0
    assert min(squares) < 0.05 and max(squares) > 0.35
    assert_changes(page, lambda: control(page, "Sources").select_option(index=1))


@each_device
def test_the_window_and_rank_move_the_forecast(visit, device):
    page = visit("notebooks/ssa.html", device)
    # It starts at the chapter's own choice, whose errors the text gives.
    told = re.search(r"is (\d+\.\d+) for the recurrent", page.inner_text("article"))
    assert numbers(page)[1] == pytest.approx(float(told[1]), rel=0.01)
    assert_changes(page, lambda: control(page, "Rank").press("ArrowLeft"))
    assert_changes(page, lambda: control(page, "Window").press("Home"))
    assert page.locator(".explorer output").all_inner_texts() == ["12", "11"]


def test_the_rank_comes_back_with_the_window(visit):
    page = visit("notebooks/ssa.html")
    before = state(page)
    assert_changes(page, lambda: control(page, "Window").press("Home"))
    control(page, "Window").press("End")
    assert state(page) == before


def test_a_case_names_its_best_partner_and_its_verdict_follows_its_p_values(visit):
    page = visit("notebooks/placebo.html")
    industries = control(page, "Target").locator("option").all_inner_texts()[1:]
    verdicts = set()
    for country in range(3):
        control(page, "Data").select_option(index=country)
        for industry in industries:
            control(page, "Target").select_option(label=industry)
            text = state(page)[0]
            assert re.search(r"The best partner is (.*?)\.", text)[1] in set(industries) - {
                industry
            }
            passed = sum(p <= 0.05 for p in numbers(page)[1:])
            assert text.startswith(f"Verdict: {['no better', 'unclear', 'better'][passed]}")
            verdicts.add(passed)
    assert len(verdicts) > 1


@each_device
def test_each_country_industry_and_horizon_has_its_own_trial(visit, device):
    page = visit("notebooks/placebo.html", device)
    first = page.locator("#placebo-trial tbody tr").nth(3).locator("td").nth(2).inner_text()
    assert numbers(page)[0] == float(first)
    for name in ("Data", "Target", "Horizon"):
        assert_changes(page, lambda name=name: control(page, name).select_option(index=2))


@pytest.mark.parametrize("chapter", ["ica", "ssa", "placebo"])
def test_print_and_a_browser_without_scripts_get_a_still_figure(visit, chapter):
    page = visit(f"notebooks/{chapter}.html")
    expect(page.locator(".explorer .still")).to_be_hidden()
    page.emulate_media(media="print")
    expect(page.locator(".explorer .still")).to_be_visible()
    expect(page.locator(".explorer .live")).to_be_hidden()
    plain = visit(f"notebooks/{chapter}.html", java_script_enabled=False)
    assert plain.locator(".explorer .still").is_visible()
