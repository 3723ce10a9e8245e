"""The report as a file, and in headless Chromium.

The browser tests are skipped without playwright or a `chromium` on PATH, unless the environment
variable MOEVRP_REQUIRE_BROWSER is set.
"""

import json
import os
import re
import shutil
from dataclasses import replace

import pytest

from moevrp import plots
from moevrp.algorithms.protocol import Bound
from moevrp.model.plan import Plan
from moevrp.plots import explorer
from moevrp.plots.outputs import FILES, write_outputs, write_study_report
from moevrp.results.bounds import with_bounds
from moevrp.results.result import Result
from tests.formats.maps.town import read_town, town_result
from tests.results.charging import charging_result
from tests.results.fleet import fleet, fleet_result

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    give_up = pytest.fail if os.environ.get("MOEVRP_REQUIRE_BROWSER") else pytest.skip
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        give_up("playwright is not installed")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        give_up("there is no chromium on PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield launched
        launched.close()


@pytest.fixture
def visit(browser, tmp_path):
    """A function that opens the report of a result, or a file. No page may err or fetch."""
    page = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True)
    trouble = []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda r: r.url.endswith("/report.html") or trouble.append(r.url))

    def open_report(result=None, path=tmp_path / "report.html"):
        if result is not None:
            plots.report(result, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert not trouble


def cells(page, measure):
    return page.locator(f"#measures [data-measure={measure}] td").all_inner_texts()


def click_plan(page, plan, series=0):
    page.locator(f'.point[data-series="{series}"][data-plan="{plan}"]').click(force=True)


def test_the_outputs_are_the_named_files_and_no_others(exact_result, tmp_path):
    write_outputs(exact_result("periodic-5"), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(FILES)


def test_the_report_refers_to_nothing_outside_itself(exact_result, tmp_path):
    plots.report(exact_result("mixed-5", "cost,co2,duration"), tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w*)', html)) == {"data"}
    data = json.loads(re.search(r'application/json">(.*?)</script>', html)[1])
    assert len(data["cases"][0]["series"][0]["plans"]) == 43


def test_a_tight_budget_keeps_the_landmarks_and_every_plans_measures(exact_result):
    (series,) = explorer.case("a", {"exact": exact_result("mixed-5")}, None, budget=1)["series"]
    assert [k for k, plan in enumerate(series["plans"]) if plan["tours"]] == [0, 31, 42]
    assert all(plan["measures"]["co2"] > 0 for plan in series["plans"])


def test_clicking_a_point_shows_its_plan_beside_the_cheapest(visit, exact_result):
    page = visit(exact_result("jandaghi-15"))
    assert page.inner_text("#chosen-title") == "Plan 2 (knee)"
    click_plan(page, 11)
    assert cells(page, "distance") == ["Distance (km)", "454.79", "365.86", "+24.3%"]
    assert page.inner_text("#tradeoff").endswith("8.3% less CO₂ for 24% more distance.")
    for figure in ("map", "timetable"):
        assert page.locator(f"#chosen-{figure} [data-tour]").count() == 8
        assert page.locator(f"#base-{figure} [data-tour]").count() == 6


def test_a_bound_is_shaded_and_said_for_the_chosen_plan(visit, exact_result):
    result = exact_result("jandaghi-15", status="heuristic")
    bounds = [Bound((1.0, 0.0), 0.98 * result.front[0, 0]), Bound((0.0, 1.0), 100.0)]
    page = visit(replace(result, dataset=with_bounds(result.dataset, result.instance, bounds)))
    assert page.locator("polygon.region").bounding_box()["width"] > 100
    click_plan(page, 0)
    assert page.inner_text("#tradeoff").endswith("more than 2.0% better in both distance and fuel.")


def test_the_keyboard_walks_the_front_and_stops_at_its_ends(visit, exact_result):
    page = visit(exact_result("jandaghi-15"))
    front = page.get_by_role("slider")
    page.keyboard.press("ArrowRight")
    assert front.get_attribute("aria-valuenow") == "3"
    for key, plan in [("Tab", 3), ("End", 11), ("ArrowRight", 11), ("Home", 0), ("ArrowLeft", 0)]:
        page.keyboard.press(key)
        assert front.get_attribute("aria-valuenow") == str(plan)


def test_names_stay_text_in_the_page(visit, awkward):
    page = visit(awkward)
    assert page.inner_text("h1") == awkward.instance.name
    assert "_$x_$<b>3" in page.text_content("#chosen-timetable")
    assert "$x_$<i>0" in page.inner_text("#map-key")
    assert page.locator("img, b, u, .key i").count() == 0


def test_three_objectives_offer_a_choice_of_axes(visit, exact_result):
    page = visit(exact_result("mixed-5", "cost,co2,duration"))
    page.select_option("#y-axis", "duration")
    assert "Duration (min)" in page.locator("#front .label").all_text_contents()


def test_a_front_of_one_point_is_shown_on_a_phone_without_sideways_scrolling(visit, exact_result):
    page = visit(exact_result("periodic-5"))
    page.set_viewport_size({"width": 390, "height": 800})
    page.reload()
    assert page.inner_text("#tradeoff") == "This is the only plan on the front."
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_thinned_page_says_so_and_how_to_draw_the_rest(visit, exact_result, monkeypatch):
    monkeypatch.setattr(explorer, "LEG_BUDGET", 1)
    page = visit(exact_result("jandaghi-15"))
    click_plan(page, 4)
    assert "3 of the 12 plans" in page.inner_text("#thinned")
    assert "--figure routes --plan 4" in page.inner_text("#chosen-map")


def test_a_studys_report_has_the_plans_of_each_instance_and_algorithm(visit, study, study_folder):
    write_study_report(study, study_folder)
    page = visit(path=study_folder / "report.html")
    page.select_option("#case", label="multigraph-6")
    page.get_by_role("slider").press("a")
    assert "by moead" in page.inner_text("#chosen-title")
    assert cells(page, "cost")[0] == "Cost (currency)"
    assert page.evaluate("[...document.images].filter((i) => i.naturalWidth).length") == 6


def test_the_page_shows_depots_pickups_open_tours_and_who_is_left_out(visit):
    page = visit(fleet_result())
    assert page.locator("#chosen-skipped td").all_inner_texts() == ["Goole", "7.00"]
    assert page.locator("#chosen-map .strong").all_text_contents() == ["York", "Leeds"]
    assert "picks up 500 kg and 3 m3" in page.text_content("#chosen-map")
    assert "open tour ends" in page.inner_text("#map-key")
    page.keyboard.press("ArrowRight")
    assert cells(page, "unserved") == ["Unserved customers", "0", "1", "−1"]
    assert page.inner_text("#chosen-skipped") == "Every customer is served."
    page.keyboard.press("ArrowRight")
    assert page.locator("#chosen-map [data-skipped]").count() == 5


def test_the_page_shows_stations_charging_and_the_state_of_charge(visit):
    page = visit(charging_result())
    assert "2 customers · 3 stations" in page.inner_text(".facts")
    click_plan(page, 1)
    assert page.inner_text("#tradeoff").endswith("A tonne of CO₂ saved costs 750.")
    assert page.locator("#chosen-map [data-station]").count() == 3
    assert page.text_content('#chosen-map [data-station="4"]') == "Inn: not used"
    assert page.text_content('#chosen-map [data-station="2"]').splitlines() == [
        "Mill (tour 1): arrives 08:20, charges 4.0 kWh (50% to 90%) in 8 min",
        "Mill (tour 1): arrives 09:25, charges 3.0 kWh (25% to 55%) in 5 min",
    ]
    assert "charging" in page.inner_text("#timetable-key")
    assert "never below 5% of 10 kWh" in page.text_content("#chosen-charge")
    assert page.inner_text("#base-charge").startswith("No tour of this plan has a battery")


def test_a_page_without_any_tour_opens(visit):
    page = visit(Result.build(fleet(), "cost", [Plan(())]))
    assert page.inner_text("#chosen-timetable") == "This plan has no tours."


def test_the_page_leaves_out_what_the_instance_does_not_have(visit, exact_result):
    page = visit(exact_result("jandaghi-15"))
    assert page.is_hidden("#skipped-card") and page.is_hidden("#charge-card")
    assert not cells(page, "energy") and not cells(page, "unserved")


def test_the_map_follows_the_streets_and_credits_them(visit, tmp_path):
    page = visit(town_result(read_town(tmp_path)))
    lengths = "paths => paths.map((path) => path.getTotalLength())"
    out, back = page.eval_on_selector_all("#chosen-map .leg", lengths)
    [network] = page.eval_on_selector_all("#chosen-map .streets", lengths)
    assert (back, network) == pytest.approx((2 * out, 3 * out), rel=0.01)
    for place in ("#chosen-map .credit", "footer"):
        assert "© OpenStreetMap contributors" in page.text_content(place)
