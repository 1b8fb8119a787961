import operator
import os
import shutil

import attrs
import markupsafe
import pytest
from selenium import webdriver
from support import missing, random_graph, scalar

import oracles
import proptest

MARKUP = '<script>document.title="run"</script><img src=x> $\\frac{$ ' + "w" * 90


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        missing("chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync disable-dev-shm-usage"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.mark.usefixtures("measured")
def test_the_page_in_a_browser(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("proptest.budgets.table.WORK", 2e5)

    def crashes(graph, p, rng):
        with graph.phase(MARKUP):
            graph.degree(0)
        if p.n == 3:
            raise ValueError(MARKUP)
        return True

    hostile = attrs.evolve(
        scalar.SOUND["connectivity"], name=MARKUP, complexity=MARKUP, procedure=crashes
    )
    report = proptest.audit(["connectivity", hostile], seed=0, effort=0.05)
    report.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    (tmp_path / "plain.html").write_text(page.replace(markupsafe.escape(MARKUP), "my_tester"))
    for width in 1280, 360:
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get((tmp_path / "plain.html").as_uri())
        bottom = "return document.querySelector(arguments[0]).getBoundingClientRect().bottom"
        assert browser.execute_script(bottom, ".violation img") < 720
        assert browser.execute_script(bottom, ".verdicts") < 720
        browser.get((tmp_path / "page.html").as_uri())
        assert not browser.find_element("css selector", ".audit table").is_displayed()
        browser.execute_script("document.querySelectorAll('details').forEach(x => x.open = true)")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width

    def texts(selector):
        return [x.text for x in browser.find_elements("css selector", selector)]

    images = browser.execute_script(
        "return [...document.images].map(x => [x.alt, x.naturalWidth, x.src])"
    )
    assert all(drawn and source.startswith("data:") for _, drawn, source in images)
    assert {alt for alt, _, _ in images} >= {
        "Queries against n",
        "Queries against 1/ε",
        "Failure rates against δ",
        "Rejection rate against distance",
        "The counterexample",
    }
    assert not texts("script")
    assert not browser.get_log("browser")
    assert texts(".verdicts a") == ["connectivity", MARKUP]
    assert texts(".verdicts .badge")[1] == "violated"
    assert f"{MARKUP} 100%" in texts(".audit td")
    assert MARKUP in texts(".message")[0]
    assert texts("pre") == [violation.replay for violation in report.violations]
    assert texts("h3").count("Not tested") == 2
    assert report.audits[0].reach[0].family in texts(".audit td")

    def places(mark):
        return [x.rect["x"] for x in browser.find_elements("css selector", f".track .{mark}")]

    assert len(places("median")) == sum(len(x.costs) for x in report.audits)
    assert all(map(operator.lt, places("median"), places("bound")))


@pytest.mark.parametrize("n", [50, 10**6])
def test_a_profile_in_a_browser(browser, tmp_path, n):
    graph = oracles.Oracle(random_graph(n, 2 * n).backend, name=MARKUP)
    proptest.profile(graph, eps=0.1, seed=0).save(tmp_path / "profile.html")
    for width in 1280, 360:
        size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get((tmp_path / "profile.html").as_uri())
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    drawn = browser.execute_script("return [...document.images].map(x => x.naturalWidth > 0)")
    assert drawn == [True, True]
    assert browser.find_element("css selector", "h1").text == MARKUP
    caption = browser.find_element("css selector", "figcaption").text
    assert ("The band holds at every k" in caption) == (n > 50)
    assert not browser.find_elements("css selector", "script")
    assert not browser.get_log("browser")
