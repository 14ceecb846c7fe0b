"""The report in a real browser."""

import json
import os
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from counts.test_fit import fitted_town
from results.town import (
    CLOCKFACE,
    CUTS,
    WITH_FLEET,
    command,
    make_run,
    make_town,
    renamed,
    transit_share,
    with_groups,
)
from transitopt import Route, reference
from transitopt.model.facade import Model, problem_of
from transitopt.network.basemap import Basemap, Streets

MARKUP = "</script><img src=x onerror=alert(1)><b>{{7*7}}%{x}&amp;\"'"


@pytest.fixture(scope="module")
def browser():
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing("needs a browser: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    # Chromium's sandbox cannot start as root, which is how containers run the tests.
    for argument in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        yield chromium


@pytest.fixture
def show(browser):
    """Open a run's report. Whatever the test then does, there must be no error and no request."""
    pages = []

    def open_report(folder, width=1280):
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get_log("performance")  # drops what the browser's own start page loaded
        pages.append((folder / "report.html").as_uri())
        browser.get(pages[-1])
        wait_for(browser, "body[data-drawn]")
        return browser

    yield open_report
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
    urls = [each["request"]["url"] for each in requests if each["documentURL"] in pages]
    assert [url for url in urls if not url.startswith("data:")] == pages


def find(page, selector):
    return page.find_elements(By.CSS_SELECTOR, selector)


def wait_for(page, selector):
    return WebDriverWait(page, 60, 0.05).until(lambda _: find(page, selector))[0]


def texts(page, selector):
    return [element.text for element in find(page, selector) if element.is_displayed()]


def hover(page, kind, mark):
    """The label shown when the mouse is over the first `mark` of the first map of a kind."""
    plot = find(page, f".map[data-kind={kind}]")[0]
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", plot)
    box, frame = find(plot, mark)[0].rect, plot.rect
    offset = [
        box[start] + box[size] / 2 - frame[start] - frame[size] / 2
        for start, size in (("x", "width"), ("y", "height"))
    ]
    ActionChains(page, 50).move_to_element_with_offset(plot, *offset).move_by_offset(1, 0).perform()
    return wait_for(plot, ".hovertext").get_attribute("textContent")


def test_it_opens_with_the_clockface_plan(show, town, pristine_run):
    page = show(pristine_run)
    before, after = (reference.evaluate(town, x).served for x in (town.baseline, CLOCKFACE))
    # Metro: 6 h x 1 vehicle x 2,033. Bus: 8 hours x 188. Feeders: 2 h x 12 x 26.4.
    assert texts(page, ".big") == [f"{after:,.0f}", "$14,336", "12"]
    assert "$3,432 of the budget is left over" in texts(page, ".answer")[0]
    change = f"{abs(after / before - 1):.1%} {'more' if after > before else 'fewer'}"
    assert texts(page, "h1") == [
        f"The plan serves {change} riders than today, and costs 19.3% less"
    ]
    assert "a model's estimates" in texts(page, "header .caveat")[0]
    assert texts(page, ".facts dd")[:4] == ["paper", "42", "ipopt", "2"]
    assert len(find(page, "#progress-chart .scatterlayer .trace")) == 4  # 2 particles, today, best
    assert "First epoch" in texts(page, "#figures thead")[0]


def test_changes_range_and_counts_in_the_scenarios_currency(show, tmp_path):
    network = replace(fitted_town(50_000, 100), name=MARKUP, currency="CHF")
    counts = replace(network.count_fit.counts, names=(MARKUP, "Bus"))
    model = Model(replace(network, count_fit=replace(network.count_fit, counts=counts)))
    run = make_run(tmp_path, model, np.array([6.0, 0, 5]))
    command("stress", run)
    page = show(run)
    assert texts(page, ".kicker b") == [MARKUP] and not find(page, "img")
    assert "under other assumptions" in texts(page, "h1")[0]
    assert texts(page, "#changes h3")[0] == "Closed 1 change, CHF 376 a day"
    assert texts(page, "#changes tbody tr")[0].startswith("B day 15 - -CHF 376")
    assert texts(page, "#held + div tr")[1].startswith("M 91.54% as today the model has")
    assert len(find(page, ".counts .point")) == 2 * 2  # counts, before the fit and after
    assert "$" not in texts(page, "main")[0]


def test_groups_are_flagged_by_their_own_names(show, town, tmp_path):
    no_bus = np.array([6.0, 0, 3, 0, 0, 0])
    page = show(make_run(tmp_path, with_groups(town, (MARKUP, "old")), no_bus), width=360)
    assert not find(page, "img")
    assert texts(page, ".points a[href='#groups']") == [f"“{MARKUP}”"]
    assert texts(page, "#groups td.flag") == ["bears more", ""] * 3
    assert texts(page, "#groups tbody tr")[1] == "old 20.0% 20.0% -"
    assert page.execute_script("return document.documentElement.scrollWidth") <= 360


def test_who_loses(show, town, tmp_path):
    page = show(make_run(tmp_path, town, CUTS))
    rows = texts(page, "#losers > .scroll tbody tr")
    worse = 2 * (1000 * transit_share(17.5) + 200 * transit_share(48.75))
    assert f"Trips that get much worse {worse:,.0f} {worse:,.0f} 0" in rows
    carless = 4 * 50 * transit_share(37.5, has_car=False)
    assert f"by people without a car {carless:,.0f} 0 {carless:,.0f}" in rows
    assert rows[-4:] == [
        "Zones hard hit, of 4 2 1 1",
        "households in them 700 400 300",
        "Zones cut off 1 0 1",
        "households in them 300 0 300",
    ]


def test_maps_hover_zoom_and_hide(show, pristine_run):
    page = show(pristine_run)
    route = hover(page, "service", ".js-line")
    assert "M (metro)" in route and "Today: every 10 min" in route and "every 20 min" in route
    assert "Zone 3" in hover(page, "riders", ".point")

    figure = find(page, "#maps figure")[0]
    page.execute_script("arguments[0].scrollIntoView()", figure)
    lines = len(find(figure, ".js-line"))
    find(figure, "label:has([value=cut])")[0].click()
    WebDriverWait(page, 60, 0.05).until(lambda _: len(find(figure, ".js-line")) < lines)
    assert texts(figure, ".scale") == ["2 km"]  # a fifth of the three zones that have riders
    find(figure, "[data-title='Zoom in']")[0].click()
    WebDriverWait(page, 60, 0.05).until(lambda _: texts(figure, ".scale") == ["1 km"])


def test_patterns_sort_and_filter(show, town, tmp_path):
    page = show(make_run(tmp_path, town, CUTS))
    headways = "#pattern-table tbody tr > :nth-child(6)"
    assert texts(page, headways) == ["30", "15", "20", "-"]
    for order in (["15", "20", "30", "-"], ["30", "20", "15", "-"]):
        find(page, "th[data-column='5'] span")[0].click()
        assert texts(page, headways) == order
    find(page, "th[data-column='12'] span")[0].click()
    costs = texts(page, "#pattern-table tbody tr > :nth-child(13)")
    assert costs == ["$752", "$752", "$8,132", "$8,132"]
    find(page, "#pattern-filter")[0].send_keys("metro peak")
    assert texts(page, headways) == ["30"]


def test_names_stay_text(show, town, tmp_path):
    page = show(make_run(tmp_path, renamed(town, MARKUP), WITH_FLEET))
    assert not find(page, "img")
    assert texts(page, "#pattern-table tbody th")[0] == f"{MARKUP}0"
    assert f"{MARKUP}0 ({MARKUP}metro)" in hover(page, "service", ".js-line")


def test_maps_show_names_and_streets(show, town, tmp_path):
    network = problem_of(town).network
    # One street from the first stop to the last, and one from the middle stop to the north.
    points = np.array([[0, 0], [20_000, 0], [10_000, 0], [10_000, 5000]], dtype=np.int32)
    streets = Streets(np.array([0, 2, 4], dtype=np.int32), points)
    stops = replace(network.stops, names=("West", "<b>Mid</b>", "East"))
    basemap = Basemap(("Old", "<i>New</i> &amp;", "", "Near"), streets)
    model = Model(replace(network, stops=stops, basemap=basemap))
    page = show(make_run(tmp_path, model, CUTS))
    service, riders = (find(page, f".map[data-kind={kind}]")[0] for kind in ("service", "riders"))
    assert "<b>Mid</b>" in texts(service, ".textpoint")
    assert texts(riders, ".textpoint") == ["Old", "<i>New</i> &amp;"]  # "Near" is out of view
    assert texts(page, "#losers figure tbody th")[0] == "Old (0) West"
    assert "Old (zone 0)" in hover(page, "riders", ".point")
    path = page.execute_script("return arguments[0].layout.shapes[0].path", service)
    assert path == "M0,0L22.24,0M11.12,0L11.12,5.56"
    assert "OpenStreetMap" in texts(page, ".credit")[0]

    def zoom(km, names):
        view = {"xaxis.range": [-km, km], "yaxis.range": [-km, km]}
        page.execute_script("Plotly.relayout(...arguments)", riders, view)
        wait = WebDriverWait(page, 60, 0.05, [StaleElementReferenceException])
        wait.until(lambda _: texts(riders, ".textpoint") == names)

    zoom(4, ["Old", "Near"])
    zoom(200, ["Old"])  # the zone that changes most, with no room for the others


def test_it_fits_a_phone_and_a_page(show, town, tmp_path):
    page = show(make_run(tmp_path, renamed(town, "Long" * 15), WITH_FLEET, CUTS), width=360)
    assert page.execute_script("return document.documentElement.scrollWidth") <= 360
    page.execute_cdp_cmd("Page.captureScreenshot", {"captureBeyondViewport": True})  # resizes it
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        plot = find(page, ".map")[0]
        WebDriverWait(page, 60, 0.05).until(lambda _: find(plot, "svg")[0].size == plot.size)
    finally:
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


@pytest.mark.parametrize(("periods", "factor"), [(1, 1), (5, 1.5), (2, 0)])
def test_sparse_inputs_and_extreme_plans(show, tmp_path, periods, factor):
    """One mode, and no fleet, households, carless people or history."""
    model = make_town(
        period_hours={f"p{number}": 2 for number in range(periods)},
        routes=[Route("only", [0, 1, 2], 10, 4)],
        carless_share=0,
        households=0,
    )
    page = show(make_run(tmp_path, model, model.baseline * factor, steps=0))
    assert len(find(page, "#maps .map .main-svg:first-child")) == 2 * periods
    words = texts(page, "main")[0]
    assert not re.search(r"\b(nan|inf|none%|undefined)\b", words, re.IGNORECASE)
    assert ("breaks the budget" in words) == (factor > 1)
    assert "The inputs give no households" in words


def test_an_opened_route_is_not_counted_as_raised(show, tmp_path):
    model = make_town(frequencies=([6, 3], [0, 0]))
    page = show(make_run(tmp_path, model, np.array([6.0, 2, 3, 0, 0, 0])))
    assert "Opened: B. In “peak”, 0 patterns are raised" in texts(page, ".points")[0]
    assert texts(page, "#pattern-table td.opened") == ["opened"]


def test_a_legend_stays_above_its_chart_when_a_narrow_window_widens(show, pristine_run):
    page = show(pristine_run, width=250)
    size = {"width": 1280, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)

    def is_above(_):
        legend, plot = (
            find(page, f"#budget-chart .{name}")[0].rect for name in ("legend", "nsewdrag")
        )
        return plot["width"] > 300 and legend["y"] + legend["height"] <= plot["y"] + 1

    assert WebDriverWait(page, 20, 0.05, [StaleElementReferenceException]).until(is_above)
