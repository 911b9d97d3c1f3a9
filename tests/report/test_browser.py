import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

import spanwise
from spanwise.cli import examples
from spanwise.report.wording import money
from tests.browser import chromium_path, launched
from tests.report.test_report import HOSTILE, hostile_study
from tests.studies import two_in_series

pytestmark = pytest.mark.skipif(not chromium_path(), reason="the report's browser tests need chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launched(playwright)


@pytest.fixture
def opened(browser, tmp_path):
    """Runs a study and opens its report. An error or a request fails the test."""
    page, troubles = browser.new_page(viewport={"width": 1200, "height": 900}), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(error))
    page.route(re.compile("^(?!file:|blob:|data:)"), lambda route: troubles.append(route.request.url) or route.abort())

    def run(study, **options):
        results = spanwise.run(study, out=tmp_path / "out", **options)
        page.goto((tmp_path / "out" / "report.html").as_uri())
        return page, results

    yield run
    page.close()
    assert not troubles


def assert_fits_a_phone(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 375", timeout=5000)


@pytest.mark.parametrize("name", examples.described())
def test_every_example(opened, tmp_path, name):
    only = "b_II" if name == "augusti-piers" else None  # the whole of that takes minutes
    page, results = opened(examples.copy(name, tmp_path), only=only)
    assert page.locator(".answer").count() == len(results.analyses)
    assert page.locator(".chart .main-svg").count() >= page.locator(".chart").count()
    lead = page.locator(".lead")
    if lead.locator(".slider").count():
        plan = next(own for own in results.analyses.values() if own["kind"] == "retrofit")
        dearest = max(plan["frontier"], key=lambda point: point["budget"])
        lead.locator(".slider input").press("End")
        assert money(dearest["cost"], results["model"]["currency"]) in lead.locator(".figures").inner_text()
        picks = lead.locator("[data-role=plan] td button")
        assert sorted(picks.all_inner_texts()) == sorted(step["asset"] for step in dearest["plan"])
        picks.last.click()
        assert lead.locator(".panel h3").inner_text() == picks.last.inner_text()
        assert lead.locator(".why").inner_text().startswith("Chosen")
        lead.locator(".slider input").press("Home")
        assert (picks.count(), lead.locator(".why").inner_text()) == (0, "Left as it is at this budget.")
    serious = [own["id"] for own in Axe().run(page).response["violations"] if own["impact"] in ("serious", "critical")]
    assert not serious
    assert_fits_a_phone(page)


def test_the_map_picks_pans_and_keeps_users_text_as_text(opened):
    page, _ = opened(hostile_study())
    canvas = page.locator(".lead canvas")
    canvas.press("ArrowLeft")
    page.locator(".lead [data-zoom][aria-label='Zoom in']").click()
    page.locator(".lead .find input").fill("nobody")
    assert "No bridge" in page.locator(".lead .details").inner_text()
    x, y = page.evaluate("explorers[0].map.place(geometry.assets, 0)")
    assert x == pytest.approx(canvas.bounding_box()["width"] / 2 + 60 * 1.6, abs=2)
    canvas.click(position={"x": x, "y": y})
    canvas.hover(position={"x": x + 1, "y": y})
    assert page.locator(".lead .panel h3").inner_text() == page.locator("h1").inner_text() == HOSTILE
    assert page.locator(".lead .tip").inner_text().startswith(HOSTILE)
    assert page.locator("img").count() == 0
    with page.expect_download() as download:
        page.locator("[data-role=plan] .bar button").click()
    assert download.value.path().read_text("utf-8-sig").splitlines()[1] == f'"\'{HOSTILE}","\'{HOSTILE}",1,0.25'


def test_tables_sort_and_filter(opened):
    chances = [0.3, 2e-6, 0.04, *[0.01] * 7]
    assets = [{"id": f"B{k}", "fragility": own} for k, own in enumerate(chances)]
    network = {"links": [{"from": "S", "to": "D", "assets": [own["id"] for own in assets]}], "trips": "all"}
    table = opened(two_in_series(assets=assets, network=network))[0].locator("[data-role=assets]")
    table.locator("th button").nth(1).click()
    assert table.locator("td button").all_inner_texts()[::9] == ["B1", "B0"]
    table.locator("input").fill("b2")
    assert table.locator("td button").all_inner_texts() == ["B2"]


def test_no_risk_no_plan_one_asset_and_a_long_name(opened):
    name = "Llanfair" * 30
    study = hostile_study() | {"title": name, "assets": [{"id": name, "fragility": 0, "lat": 45, "lon": 7}]}
    page, _ = opened(study | {"network": {"links": [{"from": name, "to": "D", "assets": [name]}], "trips": "all"}})
    assert "No work" in page.locator(".lead .figures").inner_text()
    assert not re.search(r"NaN|undefined|Infinity|None\b[^.]", page.locator("main").inner_text())
    assert_fits_a_phone(page)
