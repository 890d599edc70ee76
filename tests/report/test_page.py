import shutil

import mcnd
import pytest
from planning import TODAY, depot
from samples import COST, ROUTES, line, result_of, write_folder

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), ""
)


@pytest.fixture(scope="module")
def browser():
    if not BROWSER:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. The test fails if the page logs an error or asks for anything."""
    page, path, faults = browser.new_page(), tmp_path / "report.html", []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda ask: ask.url == path.as_uri() or faults.append(ask.url))

    def open_report(subject, result=None):
        mcnd.write_report(subject, result, path) if result else subject.write_report(path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert faults == []


def test_figures_search_sorting_and_zoom(show, tmp_path):
    instance = mcnd.read(write_folder(tmp_path / "sample"))
    page = show(instance, result_of(instance, ROUTES, {"mip": 4000.0}))
    assert f"costs {COST:,.2f}. No plan using the listed routes" in page.inner_text(".lead")
    # Alone, K1 is cheapest on the lane between its ends; the others have direct prices.
    assert f"{2100 + 1800.75 + 310 - COST:,.2f} against shipping direct" in page.inner_text(
        ".cards"
    )
    assert page.locator("svg").count() == page.locator("#lanes > path > title").count() == 3

    page.fill("#routes-table input", "k2")
    assert page.inner_text("#routes-table tbody").split("\t")[:2] == ["K2", "007 → Hub → Zürich"]
    (dimmed,) = page.locator("#lanes .dim title").all_text_contents()
    assert dimmed.startswith("Köln → Hub")

    page.click("#lanes-table th >> text=Load")
    loads = page.locator("#lanes-table td:nth-child(5)").all_inner_texts()
    assert loads == ["4,499.5", "7,500.5", "12,000"]

    whole = page.get_attribute("#map svg", "viewBox")
    page.dblclick("#map svg")
    assert page.get_attribute("#map svg", "viewBox") != whole
    page.click("#reset")
    assert page.get_attribute("#map svg", "viewBox") == whole


def test_markup_in_names_stays_text(show):
    names = ["</script><img src=x>", r"$\bad{$ 東京", "<b>&amp;{{ 1 }}"]
    instance = mcnd.Instance.from_tables(**line(names=names), name="<i>plan</i>")
    page = show(instance, result_of(instance, [[0, 1]]))
    assert page.locator("img, b, i").count() == 0
    assert page.inner_text("h1") == "<i>plan</i>"
    assert " → ".join(names) in page.inner_text("#routes-table")
    assert set(names) <= set(page.locator("#map text").all_text_contents())


def test_a_large_plan_is_shown_a_page_at_a_time(show):
    instance = mcnd.generate(3)
    paths = instance._data.paths
    routes = [paths.arcs[paths.start[p] : paths.start[p + 1]].tolist() for p in paths.first[:-1]]
    page = show(instance, result_of(instance, routes))
    assert f"Showing 200 of {len(routes):,}" in page.inner_text("#routes-table .note")
    page.click("#routes-table .more")
    assert page.locator("#routes-table tbody tr").count() == 1000
    page.fill("#routes-table input", "K1")
    assert page.locator("#routes-table td:first-child").all_inner_texts() == ["K1"]
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_violations_times_and_hubs(show):
    instance = depot(arcs__max_units=[1] * 4)
    page = show(instance, mcnd.evaluate(instance, TODAY))
    assert "not feasible: it has 1 violation" in page.inner_text(".lead")
    assert "takes 6.5 and is allowed 5" in page.inner_text("#violations-table")
    assert page.locator("#routes-table td").all_inner_texts()[4:6] == ["6.50", "-1.50"]
    assert page.locator("#hubs-table td").all_inner_texts() == ["H", "9", "18.00", "30.00"]


def test_the_changes_on_the_map(show):
    names = ["</script><img src=x>", "<b>", "C"]
    two, three = (mcnd.Instance.from_tables(**line(names=names[:n]), name="<i>") for n in (2, 3))
    page = show(mcnd.compare(result_of(two, [[0]]), result_of(three, [[0, 1]])))
    assert "Plan B costs 5.00 more" in page.inner_text(".lead")
    assert page.locator("img, b, i").count() == 0
    assert page.locator("#unchanged > path").count() == 1
    (tip,) = page.locator("#lanes > path > title").all_text_contents()
    assert tip.startswith("<b> → C: opened")
    assert " → C" in page.inner_text("#routes-table")
