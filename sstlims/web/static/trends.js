// Draws each element's data-chart, which is a reports.trend.charts.Chart. A click on a set's point opens its result.

import { INK, SERIES, STATUS, axis, draw, plain } from "/static/plots.js";

const MUTED = "#6b7480";
const MOST_TICKS = 8;
const line = (color, width, dash = "solid") => ({ mode: "lines", line: { color, width, dash }, hoverinfo: "skip" });
const mark = (color, symbol, size) => ({ mode: "markers", marker: { color, symbol, size, line: { width: 0 } } });
const LOOKS = {
  join: line("#b4bdc8", 1.2),
  fit: line(SERIES[0], 1.5),
  limit: line(STATUS.fail, 1.5),
  warning_limit: line(STATUS.warning, 1.5, "dash"),
  value: mark(SERIES[0], "circle", 8),
  warning: mark(STATUS.warning, "triangle-up", 11),
  fault: mark(STATUS.fail, "square", 9),
  signal: { mode: "markers", marker: { color: STATUS.fail, symbol: "circle-open", size: 15, line: { width: 2 } } },
  left_out: mark(MUTED, "x", 9),
};

function trace(layer, ticks) {
  const text = layer.sets.map((set, place) => plain(`${set} ${ticks[layer.x[place] - 1] ?? ""}`));
  const look = LOOKS[layer.look];
  const hover = look.mode === "markers" ? { hovertemplate: `${text.length ? "%{text}<br>" : ""}%{y:.6~g}<extra></extra>` } : {};
  const small = look.marker && ticks.length > 300 ? { marker: { ...look.marker, size: look.marker.size / 2 } } : {};
  const named = { name: plain(layer.label), showlegend: Boolean(layer.label) };
  return { x: layer.x, y: layer.y, text, customdata: layer.sets, ...named, ...look, ...small, ...hover };
}

const dotted = { color: MUTED, width: 1, dash: "dash" };
const caption = (text, place) => ({ text: plain(text), showarrow: false, font: { size: 12, color: INK }, ...place });

function guides({ levels, marks }) {
  return {
    shapes: [
      ...levels.map(([y]) => ({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: dotted })),
      ...marks.map(([x]) => ({ type: "line", yref: "paper", y0: 0, y1: 1, x0: x, x1: x, line: dotted })),
    ],
    annotations: [
      ...levels.map(([y, text]) => caption(text, { xref: "paper", x: 1, xanchor: "left", y })),
      ...marks
        .filter(([, text]) => text)
        .map(([x, text], n) => caption(text, { yref: "paper", y: 1, yanchor: n % 2 ? "top" : "bottom", x, xanchor: "left" })),
    ],
  };
}

function counting(ticks) {
  if (!ticks.length) return {};
  const step = Math.ceil(ticks.length / MOST_TICKS);
  const tickvals = ticks.map((_, place) => place + 1).filter((value) => (value - 1) % step === 0);
  return { range: [0.5, ticks.length + 0.5], tickvals, ticktext: tickvals.map((value) => plain(ticks[value - 1])) };
}

async function show(element) {
  const chart = JSON.parse(element.dataset.chart);
  await draw(element, chart.layers.map((layer) => trace(layer, chart.ticks)), {
    xaxis: axis(chart.x_label, counting(chart.ticks)),
    yaxis: axis(chart.y_label),
    margin: { l: 64, r: 76, t: 24, b: 44 },
    showlegend: chart.layers.some((layer) => layer.label),
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", x: 0 },
    ...guides(chart),
  });
  element.on("plotly_hover", ({ points }) => element.classList.toggle("pointing", Boolean(points[0].customdata)));
  element.on("plotly_unhover", () => element.classList.remove("pointing"));
  element.on("plotly_click", ({ points: [{ customdata }] }) => {
    if (customdata) location.assign(`/sets/${encodeURIComponent(customdata)}`);
  });
}

await Promise.all([...document.querySelectorAll("[data-chart]")].map(show));
