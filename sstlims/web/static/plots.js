// What all plots share. The page loads plotly first, with the macro ui.plotly.

export const INK = "#1b2430";
export const STATUS = { pass: "#17603a", warning: "#b26e00", fail: "#a3121b", not_evaluable: "#4b2e83" };
export const SERIES = ["#1f5c99", "#c4620a", "#1a8574", "#8e4aa8", "#6b7480", "#9a8200", "#2a9bc9", "#b8477b"];

// plotly reads a subset of HTML in every label, so whatever a user or a file wrote goes through this.
// Of that subset only <br> passes the content security policy; for bold, give the font a weight.
export const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const axis = (title, more = {}) => ({
  title: { text: plain(title), standoff: 8 },
  gridcolor: "#eef0f3",
  linecolor: "#9aa5b2",
  showline: true,
  zeroline: false,
  ticks: "outside",
  tickcolor: "#9aa5b2",
  automargin: true,
  exponentformat: "e",
  ...more,
});

export function draw(element, traces, layout, config = {}) {
  const look = {
    font: { family: "Source Sans Pro, sans-serif", size: 13, color: INK },
    margin: { l: 60, r: 16, t: 14, b: 44 },
    colorway: SERIES,
    hovermode: "closest",
    showlegend: false,
  };
  const quiet = { displayModeBar: false, responsive: true, showTips: false };
  return Plotly.react(element, traces, { ...look, ...layout }, { ...quiet, ...config });
}

export async function load(path) {
  const answer = await fetch(path, { headers: { Accept: "application/json" } });
  const body = await answer.json();
  if (!answer.ok) throw new Error(body.error);
  return body;
}
