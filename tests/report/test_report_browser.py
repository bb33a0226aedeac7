import base64
import os
import re
import shutil

import pytest
from support import load

NAME = "<img src=x onerror=alert(1)><b>" + "Long" * 20
QUIET = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium and chromedriver are not both on PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in ["headless", *QUIET.split(), *(["no-sandbox"] if as_root else [])]:
        options.add_argument(f"--{flag}")
    # Given a driver's path, Selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        chromium.set_network_conditions(offline=True, latency=0, throughput=0)
        yield chromium


@pytest.fixture(scope="module")
def demo_page(browser, demo):
    return demo.path.parent / "files" / "report.html"


@pytest.fixture(scope="module")
def public_page(browser, real, new_db):
    db = new_db()
    db.load(real / "idwr" / "2024-51-teiten.csv", real / "idwr" / "2024-52-teiten.csv")
    return db.report(db.path.with_name("report.html"))


@pytest.fixture(scope="module")
def markup_page(browser, new_db):
    db = new_db()
    load(
        db,
        f"region,name,parent\nXA,{NAME},\nXA-1,{NAME},XA",
        "region,disease,week,cases,sentinels\nXA-1,influenza,2015-W02,3,1",
    )
    return db.report(db.path.with_name("report.html"))


def show(browser, page, width):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(page.as_uri())


def each(browser, selector, expression):
    return browser.execute_script(f"return [...document.querySelectorAll('{selector}')].map(it => {expression})")


@pytest.mark.parametrize("width", [320, 720, 1280])
@pytest.mark.parametrize("page", ["demo_page", "public_page", "markup_page"])
def test_bulletin_shows_whole_offline_at_any_width(browser, request, page, width):
    show(browser, request.getfixturevalue(page), width)
    assert set(each(browser, "img", "it.naturalWidth > 0")) == {True}
    overflowing = "it.scrollWidth > it.clientWidth ? it.outerHTML.slice(0, 200) : null"
    assert not any(each(browser, "html, section, .card, .tile", overflowing))
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def test_map_has_every_prefecture_in_a_place_of_its_own(browser, demo_page):
    show(browser, demo_page, 1280)
    tiles = each(browser, ".tile", "[it.firstElementChild.innerText, it.offsetLeft, it.offsetTop]")
    places = {name: (left, top) for name, left, top in tiles}
    assert len(set(places.values())) == 47
    assert places["Okinawa"][0] < places["Osaka"][0] < places["Tokyo"][0]
    assert places["Hokkaido"][1] < places["Tokyo"][1] < places["Okinawa"][1]


def test_markup_in_a_regions_name_shows_as_text(browser, markup_page):
    show(browser, markup_page, 1280)
    assert each(browser, "h1, .tile span, td:first-child", "it.innerText") == [
        f"This week in {NAME}",
        "Influenza",
        NAME,
        NAME,
    ]


def test_demo_prints_on_a_few_pages(browser, demo_page):
    show(browser, demo_page, 1280)
    pdf = browser.execute_cdp_cmd("Page.printToPDF", {"paperWidth": 8.27, "paperHeight": 11.69})["data"]
    assert 3 <= len(re.findall(rb"/Type /Page\b", base64.b64decode(pdf))) <= 5
