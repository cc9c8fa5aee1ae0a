// Draws each canvas from the description in its data-chart attribute, which html.cpp writes.
"use strict";

// Okabe and Ito's colours, which stay apart for colour-blind readers.
const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#999999", "#56b4e9", "#000000"];

const errorBars = {
  id: "errorBars",
  afterDatasetsDraw(chart) {
    const { ctx, scales } = chart;
    chart.data.datasets.forEach((dataset, i) => {
      if (!chart.isDatasetVisible(i)) return;
      chart.getDatasetMeta(i).data.forEach(({ x }, j) => {
        const { y, margin } = dataset.data[j];
        if (!(margin > 0)) return;
        const [low, high] = [y - margin, y + margin].map((v) => scales.y.getPixelForValue(v));
        ctx.fillStyle = dataset.borderColor;
        ctx.fillRect(x - 0.5, high, 1, Math.min(low, chart.chartArea.bottom) - high);
        ctx.fillRect(x - 4, high, 8, 1);
        if (low <= chart.chartArea.bottom) ctx.fillRect(x - 4, low, 8, 1);
      });
    });
  },
};

// A dashed line's swatch would have a ragged border.
const legend = {
  boxWidth: 14,
  generateLabels: (chart) => Chart.defaults.plugins.legend.labels.generateLabels(chart)
    .map((label) => ({ ...label, lineWidth: 0 })),
};

// Logarithmic, with a tick at each power of two.
function doublingScale(points) {
  const powers = points.filter((p) => p.y > 0).map((p) => Math.log2(p.y));
  const [low, high] = [Math.floor(Math.min(0, ...powers)), Math.ceil(Math.max(1, ...powers))];
  return {
    type: "logarithmic",
    min: 2 ** low,
    max: 2 ** high,
    afterBuildTicks(scale) {
      scale.ticks = Array.from({ length: high - low + 1 }, (_, i) => ({ value: 2 ** (low + i) }));
    },
    ticks: { callback: (value) => (value < 1 ? `1/${1 / value}` : String(value)) },
  };
}

// From zero, but for lines that would look flat from there.
function linearScale(points, bars) {
  const low = points.reduce((least, p) => Math.min(least, p.y - p.margin), Infinity);
  const high = points.reduce((most, p) => Math.max(most, p.y + p.margin), 0);
  const close = !bars && low > 0.8 * high && low < high;
  return close ? { suggestedMin: low, suggestedMax: high } : { beginAtZero: true, suggestedMax: high || 1 };
}

function draw(canvas) {
  const spec = JSON.parse(canvas.dataset.chart);
  const stacked = spec.kind === "stacked_bars";
  const bars = stacked || spec.kind === "bars";
  const named = spec.categories.length > 0;
  const datasets = spec.series.map((series, i) => ({
    label: series.name,
    // Positions, not names, go on the axis: two categories may have one name.
    data: series.points.map(([x, y, margin]) => ({ x: named ? String(x) : x, y, margin })),
    borderColor: colours[i % colours.length],
    backgroundColor: colours[i % colours.length],
    borderWidth: bars ? 0 : 1.5,
    borderDash: series.dashed ? [6, 4] : [],
    pointRadius: series.points.length > 40 ? 0 : series.dashed ? 2 : 4,
    maxBarThickness: 64,
    clip: 8,
    stepped: spec.kind === "steps",
  }));
  const points = datasets.flatMap((d) => d.data);
  const shorten = (name) => (name.length > 28 ? name.slice(0, 5) + "…" + name.slice(-22) : name);
  const axis = (text, more) => ({ title: { display: true, text }, stacked, ...more });
  new Chart(canvas, {
    type: bars ? "bar" : "line",
    data: { labels: spec.categories.map((_, i) => String(i)), datasets },
    plugins: [errorBars],
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", intersect: false },
      plugins: {
        legend: { display: datasets.length > 1 && datasets.length <= 12, labels: legend },
        tooltip: { callbacks: { title: ([item]) => (named ? spec.categories[item.raw.x] : item.label) } },
      },
      scales: {
        x: axis(spec.x, named
          ? { type: "category", ticks: { callback: (i) => shorten(spec.categories[i]) } }
          : { type: "linear" }),
        y: axis(spec.y, spec.log ? doublingScale(points) : linearScale(points, bars)),
      },
    },
  });
}

Chart.defaults.color = "#3c4a58";
document.querySelectorAll("canvas").forEach(draw);
