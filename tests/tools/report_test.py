"""`--report` pages, opened in headless Chromium."""

import html
import json
import re
import sys
import unittest
from pathlib import Path
from typing import Any

from driver import SHOP, ProgramTest

sys.path.append(str(Path(__file__).parents[2] / "tools"))
from browser import open_page

# Goes around a page's own scripts, and leaves what a reader would see in an attribute.
BEFORE = """<script>
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("securitypolicyviolation", (event) => errors.push(event.blockedURI));
</script>"""
AFTER = """<script>
addEventListener("load", () => {
  const charts = {};
  for (const canvas of document.querySelectorAll("canvas")) {
    const chart = Chart.getChart(canvas);
    const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    const { top, bottom } = chart.chartArea;
    // Axes and text are grey; only data is in colour. The legend lies above the chart's area.
    let coloured = 0;
    for (let i = 4 * canvas.width * Math.floor(top - 3); i < 4 * canvas.width * (bottom + 3); i += 4) {
      if (pixels[i + 3] > 100 && Math.abs(pixels[i] - pixels[i + 2]) > 60) ++coloured;
    }
    const axes = [chart.options.scales.x.title.text, chart.options.scales.y.title.text];
    charts[canvas.getAttribute("aria-label")] = { coloured, axes };
  }
  const italics = document.querySelectorAll("i").length;
  document.body.dataset.seen = JSON.stringify({ errors, charts, italics, text: document.body.innerText });
});
</script>"""


class Reports(ProgramTest):
    def look_at(self, name: str) -> Any:
        """Checks that each chart is drawn, with labelled axes and no script error."""
        page = self.read(name)
        self.assertIn("Released under the MIT License", page)
        self.write("seen.html", page.replace("<body>", f"<body>{BEFORE}", 1) + AFTER)
        dom = open_page(self.folder / "seen.html", "--dump-dom", "--window-size=1200,900").stdout
        found = re.search(r'<body data-seen="([^"]*)"', dom)
        assert found, "a chart was not made"
        seen = json.loads(html.unescape(found[1]))
        self.assertEqual(seen["errors"], [])
        for title, chart in seen["charts"].items():
            self.assertGreater(chart["coloured"], 20, title)
            self.assertTrue(all(chart["axes"]), title)
        return seen

    def test_a_run_has_findings_then_charts_and_marks_what_is_emulated(self) -> None:
        self.call(
            "run chcs --set patients=40 --engine emulated --threads 4 --estimate 2,8"
            " --optimism plain --report r.html"
        )
        seen = self.look_at("r.html")
        self.assertLess(seen["text"].index("The largest loss"), seen["text"].index("Speed-up over"))
        for title in (
            "Speed-up over the sequential engine",
            "GVT",
            "Workers' lead over GVT",
            "Efficiency so far",
            "Memory for history",
            "Each worker's time",
            "Traffic between workers",
            "Rollback distance",
            "LPs that roll back most",
        ):
            self.assertIn(f"{title} (emulated estimate)", seen["charts"])
        self.assertIn(["simulated time", "value"], [c["axes"] for c in seen["charts"].values()])

    def test_a_sweep_has_charts_and_a_users_names_stay_text(self) -> None:
        name = "<i>a&b'\"<!--<script>.gps"
        self.write(name, SHOP)
        self.call("sweep --replications 2 --report s.html", name)
        seen = self.look_at("s.html")
        self.assertIn("clock against model", seen["charts"])
        self.assertIn(name.removesuffix(".gps"), seen["text"])
        self.assertEqual(seen["italics"], 0)

    def area_under(self, name: str) -> float:
        charts = re.findall(r"data-chart='([^']*)'", self.read("r.html"))
        lines = [json.loads(html.unescape(chart))["series"][0] for chart in charts]
        points = next(line["points"] for line in lines if line["name"] == name)
        return float(sum(a[1] * (b[0] - a[0]) for a, b in zip(points, points[1:])))

    def test_the_trajectory_is_the_one_worked_out_by_hand(self) -> None:
        self.call(
            "run single-server --set arrival_times=1,1,6,1 --set service_times=3,2,4,1 --end 16"
            " --estimate none --report r.html"
        )
        self.assertEqual(self.area_under("server: q"), 5)

    def test_a_long_trajectory_keeps_its_area(self) -> None:
        self.call(
            "run single-server --estimate none --report r.html",
            "--set=arrival_times=" + ",".join(["4"] * 3000),
            "--set=service_times=" + ",".join(["1"] * 3000),
        )
        self.assertAlmostEqual(self.area_under("server: m (averaged)"), 3000)


if __name__ == "__main__":
    unittest.main()
