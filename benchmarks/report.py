"""The report's size, and the time to its first drawing and to each later one."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import spanwise
from benchmarks.measure import shared
from tests.browser import launched

REDRAW = """() => {
  const [start, map] = [performance.now(), explorers[0].map];
  for (let k = 0; k < 20; k++) {
    map.draw();
    map.canvas.getContext("2d").getImageData(0, 0, 1, 1);  // waits for the drawing
  }
  return (performance.now() - start) / 20;
}"""


def large() -> dict:
    rng, count = np.random.default_rng(0), 25_000
    towns = rng.uniform([35, -122], [40, -117], (60, 2))[rng.integers(60, size=count)] + rng.normal(0, 0.15, (count, 2))
    columns = {
        "lat": towns[:, 0],
        "lon": towns[:, 1],
        "strength": rng.uniform(0.3, 1.5, count),
        "worth": rng.lognormal(14, 1, count),
    }
    return {
        "format": 1,
        "hazards": {"quake": {"levels": {0.4: 1}}},
        "assets": pd.DataFrame({"id": range(count), "fragility": "curve", **columns}).round(4),
        "fragilities": {"curve": {"median": "strength", "dispersion": 0.6}},
        "losses": {"rebuild": {"cost": "worth"}},
        "measures": [{"name": "jacket", "cost": "0.1 * worth", "median_factor": 1.5}],
        "analyses": {"plan": {"kind": "retrofit", "metric": "loss", "budget": 2e8, "time_limit": 10}},
    }


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
    browser, report = launched(playwright), Path(scratch) / "report.html"
    for name, study in (("South Bay", shared("acceptance/real/south-bay.yaml")), ("25,000 bridges", large())):
        if study:
            spanwise.run(study, out=scratch)
            page = browser.new_page(viewport={"width": 1280, "height": 900})
            page.goto(report.as_uri())
            first, whole = page.evaluate("[performance.getEntriesByName('drawn')[0].startTime, performance.now()]")
            print(
                f"{name}: {report.stat().st_size / 1e6:.1f} MB; map after {first:.0f} ms, charts after "
                f"{whole:.0f} ms; a redraw {page.evaluate(REDRAW):.0f} ms"
            )
