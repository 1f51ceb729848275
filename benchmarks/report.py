"""How long a report takes to answer a filter in headless Chromium, up to the next frame.

Give it a report with topics and two groupings, one of them a date. It needs selenium and chromedriver.
"""

import os
import shutil
import sys
from pathlib import Path
from statistics import median

from selenium import webdriver

CONTROLS = {
    "label": "#labels button",
    "topic": ".topic .name",
    "group": ".group",
    "period": ".period",
    "driver": "#negative-drivers button",
    "search": "#search",
}
# Sets the filter, or lifts it if it is set.
TOGGLE = """
const [selector, done] = arguments, control = document.querySelector(selector), start = performance.now();
if (control.id === "search") {
  control.value = control.value ? "" : "not good";
  update();
} else control.click();
requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
"""


def main() -> None:
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync window-size=1200,900"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        browser.get(Path(sys.argv[1]).resolve().as_uri())
        browser.execute_cdp_cmd("Performance.enable", {})

        def busy() -> float:
            metrics = browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
            return next(1000 * each["value"] for each in metrics if each["name"] == "ThreadTime")

        def toggle(selector: str) -> tuple[float, float]:
            before = busy()
            return browser.execute_async_script(TOGGLE, selector), busy() - before

        for name, selector in CONTROLS.items():
            setting = [toggle(selector) for _ in range(10)][::2]
            waited, worked = map(median, zip(*setting, strict=True))
            print(f"{name}: {waited:.0f} ms, and {worked:.0f} ms of the page's processor time")


if __name__ == "__main__":
    main()
