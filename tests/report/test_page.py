import shutil

import mcnd
import pytest
from planning import TODAY, carrier, depot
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


def test_measures_variation_and_empty_runs(show, tmp_path):
    instance, result = carrier(tmp_path)
    page = show(instance, result)
    headings = page.locator("#lanes-table th").all_inner_texts()
    row = dict(zip(headings, page.locator("#lanes-table td").all_inner_texts(), strict=False))
    wanted = {"Lane": "H>D", "Planned trucks": "1", "Expected extras": "0.50"}
    assert row.items() >= (wanted | {"Chance of overflow": "50%", "Filled by": "demand_2"}).items()
    assert "100.00 against the same routes" in page.inner_text(".cards")
    assert "Run empty\n50.0%" in page.inner_text(".cards")
    assert page.locator("#empties title").all_text_contents() == ["D → A\nEmpty trucks: 1"]
    assert "Filled by demand_2" in page.locator("#map text").all_text_contents()
    assert page.locator("#stops-table tbody tr").count() == 3

    (tmp_path / "loads.csv").write_text("from,to,units,empty_units\nA,H,2,\nH,D,2,\nD,A,0,2\n")
    page = show(mcnd.compare(result, mcnd.evaluate(instance, tmp_path)))
    headings = page.locator("#lanes-table th").all_inner_texts()
    page.fill("#lanes-table input", "h>d")
    row = dict(zip(headings, page.locator("#lanes-table td").all_inner_texts(), strict=True))
    assert [row[key] for key in ("Overflow A", "Overflow B", "Filled by B")] == [
        "50%",
        "0%",
        "demand_2",
    ]
    assert "Variation in B" in page.inner_text(".details")


def test_a_destinations_tree_is_picked_out(show, tmp_path):
    page = show(*carrier(tmp_path))

    def shown():
        tips = page.locator("#map path:not(.dim) > title").all_text_contents()
        return sorted(tip.partition("\n")[0] for tip in tips)

    for destination, lanes in [("H", ["A → H"]), ("D", ["A → H", "H → D"])]:
        page.select_option("#destination", label=destination)
        assert (shown(), page.locator("#root").count()) == (lanes, 1)
    assert page.inner_text("#tree") == "1 shipment for D, on 2 lanes. Each node has one next stop."
    page.fill("#lanes-table input", "d>a")
    assert (shown(), page.inner_text("#tree")) == (["D → A"], "")
    page.select_option("#destination", label="any destination")
    assert (len(shown()), page.locator("#root").count()) == (3, 0)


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
