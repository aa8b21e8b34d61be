"""Headless Chromium, for pages that the tests have written themselves."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DRIVER = shutil.which("chromedriver")
needs_chromium = pytest.mark.skipif(
    not (CHROMIUM and DRIVER) and not os.environ.get("RJRES_NEEDS_CHROMIUM"),
    reason="chromium and chromedriver are not both installed, so there is no browser to draw in",
)
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1440,1000"
)
_WHEN_DRAWN = """
const [address, done] = arguments;
const check = () => document.querySelector("main").dataset.address === address ? done() : setTimeout(check, 5);
check();
"""  # noqa: E501


@contextmanager
def chromium(profile):
    from selenium import webdriver

    # With the driver's path given, Selenium looks for nothing to download.
    assert CHROMIUM and DRIVER, "Install chromium and chromedriver."
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*_FLAGS.split(), *as_root, f"--user-data-dir={profile}"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        driver.set_script_timeout(120)
        yield Browser(driver)


class Browser:
    def __init__(self, driver):
        self.driver = driver

    def open(self, path):
        """Afresh, and with empty logs."""
        self.driver.get("about:blank")
        self.console(), self.requests()
        self.driver.get(path.as_uri())
        self.wait("")

    def go(self, address):
        self.script("location.hash = arguments[0]", address)
        self.wait(address)

    def wait(self, address):
        self.driver.execute_async_script(_WHEN_DRAWN, address)

    def tabs(self, view):
        """Opens each of that view's tabs in turn, and gives its name."""
        self.go(f"#{view}")
        for address in self.each(".tabs a", "e.hash"):
            self.go(address)
            yield address.partition("/")[2]

    def script(self, text, *arguments):
        return self.driver.execute_script(text, *arguments)

    def each(self, selector, expression="e.textContent"):
        found = "[...document.querySelectorAll(arguments[0])]"
        return self.script(f"return {found}.map((e) => {expression})", selector)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def table(self, index=0, within=".tab"):
        """By each row's first cell, its cells by heading."""
        texts = "[...e.rows].map((row) => [...row.cells].map((cell) => cell.textContent))"
        headings, *rows = self.each(f"{within} table", texts)[index]
        return {row[0]: dict(zip(headings[1:], row[1:], strict=True)) for row in rows}

    def cell(self, row, column):
        """Of the heat map, from 0."""
        return self.find(f".heat tbody tr:nth-child({row + 1}) > :nth-child({column + 2})")

    def point(self, element):
        from selenium.webdriver import ActionChains

        self.script("arguments[0].scrollIntoView({block: 'center'})", element)
        ActionChains(self.driver, duration=0).move_to_element(element).perform()

    def press(self, *keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.driver).send_keys(*keys).perform()

    def console(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """Every address that the page has asked for."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        sent = (event for event in events if event["method"] == "Network.requestWillBeSent")
        return [event["params"]["request"]["url"] for event in sent]
