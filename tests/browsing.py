"""A real browser, for the tests of pages."""

import os
import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    webdriver = pytest.importorskip("selenium.webdriver")
    binary = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    driver = shutil.which("chromedriver")
    if not (binary and driver):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in f"{flags} disable-component-update disable-sync window-size=1200,900".split():
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        chrome.implicitly_wait(10)
        yield chrome


def until(check):
    """Waits for a page that changes in its own time."""
    from selenium.common import StaleElementReferenceException
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(None, 30, 0.05, [StaleElementReferenceException]).until(lambda _: check())


def resize(browser, width):
    """A window cannot be made as narrow as a phone."""
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def fits_a_phone(browser):
    resize(browser, 360)
    width = browser.execute_script("return document.documentElement.scrollWidth")
    resize(browser, 1200)
    return width <= 360


def download(browser, selector, path):
    """Clicks a button, and waits for the file that it saves."""
    where = {"behavior": "allow", "downloadPath": str(path.parent)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
    browser.find_element("css selector", selector).click()
    until(path.exists)
    return path


# Paints each element's backgrounds and then its colour on a canvas, which blends them as the page does.
_CONTRASTS = """
const pen = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
function luminance(colour, opacity = 1) {
  Object.assign(pen, { fillStyle: colour, globalAlpha: opacity }).fillRect(0, 0, 1, 1);
  const linear = (c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map((c) => linear(c / 255));
  return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
}
const lineage = (each) => (each ? [...lineage(each.parentElement), getComputedStyle(each)] : []);
const hasText = (each) => [...each.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
const shown = [...document.querySelectorAll("body *")].filter((x) => hasText(x) && x.checkVisibility());
return shown.map((each) => {
  const styles = lineage(each), behind = styles.map((style) => luminance(style.backgroundColor)).at(-1);
  const ink = luminance(styles.at(-1).color, styles.reduce((all, style) => all * style.opacity, 1));
  return [each.outerHTML.slice(0, 80), Math.max(ink, behind) / Math.min(ink, behind)];
});
"""


def contrasts(browser, scheme):
    """Each element that shows text, with its WCAG contrast ratio in the `light` or `dark` scheme."""
    features = [{"name": "prefers-color-scheme", "value": scheme}]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
    found = browser.execute_script(_CONTRASTS)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": []})
    assert found
    return found
