import re
import shutil

import numpy as np
import pytest
from report.pages import AWKWARD

import netcure

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium on PATH")

WARDS = [f"Ward {number}" for number in range(1, 121)]
LABELS = [*AWKWARD, "x" * 150, *WARDS]
# With self-loops alone, each node's rate is its loop's: 0 for the first, and past 1,000.
RATES = np.arange(len(LABELS)) * 9.5


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    path = tmp_path_factory.mktemp("browser") / "plan.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("netcure.report.outlook._MOST_RUNS", 5)
        netcure.write_report(netcure.solve(netcure.Network(np.diag(RATES), LABELS)), path)
    return path.as_uri()


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser, address):
    """The open report, which must ask for nothing else and log no error."""
    page, trouble = browser.new_page(offline=True), []
    page.on("request", lambda r: r.url.startswith((address, "data:")) or trouble.append(r.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.goto(address)
    yield page
    page.close()
    assert trouble == []


def names(page):
    return page.locator("#nodes tbody tr:visible td:first-child").all_text_contents()


def click(page, name):
    page.get_by_role("button", name=re.compile(f"^{name}")).click()


def test_the_table_sorts_by_number_and_by_name_in_both_directions(page):
    assert names(page) == LABELS[::-1][:15]
    click(page, "Show all rows")
    click(page, "Extra rate")
    assert names(page) == LABELS
    click(page, "Cost")
    assert names(page) == LABELS[::-1]
    click(page, "Mean time to cure")
    assert names(page) == LABELS  # "never" is the longest time
    click(page, "Node")
    assert [name for name in names(page) if name in WARDS] == WARDS  # 2 before 10
    click(page, "Node")
    assert [name for name in names(page) if name in WARDS] == WARDS[::-1]


def test_search_reaches_folded_rows_and_ignores_case_and_accents(page):
    search = page.get_by_role("searchbox")
    search.fill("WARD 12")
    assert names(page) == ["Ward 120", "Ward 12"]
    search.fill("cafe")
    assert names(page) == ["Café & 'bar'"]
    search.fill("nobody")
    assert names(page) == [] and "0 matches" in page.get_by_role("status").inner_text()
    search.fill("")
    assert len(names(page)) == 15


def test_awkward_labels_stay_text_and_can_be_searched_for(page):
    for label in AWKWARD:
        page.get_by_role("searchbox").fill(label)
        assert names(page) == [label]
    assert page.locator("table b, table i, [role=status] *").count() == 0


def test_a_phone_gets_narrow_pictures_and_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    click(page, "Show all rows")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    scales = page.evaluate("[...document.images].map(image => image.width / image.naturalWidth)")
    assert len(scales) == 4 and min(scales) > 0.9


def test_print_has_no_controls_and_says_where_the_table_stops(page):
    page.emulate_media(media="print")
    assert len(names(page)) == 100
    assert page.get_by_text("The first 100 of 130 rows.").is_visible()
    assert not page.locator("#nodes input").is_visible()


def test_another_plan_is_picked_by_keyboard_and_its_table_can_be_searched(page):
    picker, shown = (
        page.get_by_label("See the plan at another dot"),
        page.locator(".choice:visible"),
    )
    page.get_by_role("button", name="Show all rows").focus()
    page.keyboard.press("Tab")
    assert picker.evaluate("picker => picker === document.activeElement") and not shown.count()
    tops = []
    for _ in range(2):
        page.keyboard.press("ArrowDown")
        assert picker.locator("option:checked").inner_text() in shown.inner_text()
        tops.append(float(shown.locator("td[data-key]").first.get_attribute("data-key")))
    assert 0 < tops[0] < tops[1]
    page.keyboard.press("Tab")
    page.keyboard.type("ward 120")
    assert shown.locator("tbody tr:visible td:first-child").all_text_contents() == ["Ward 120"]
    assert names(page) == LABELS[::-1][:15]
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    picker.press("Home")
    assert not shown.count()


def test_without_scripts_every_row_is_there(browser, address):
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.goto(address)
    assert names(page) == LABELS[::-1]
