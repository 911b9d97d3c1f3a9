const look = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#14263a" },
  margin: { l: 8, r: 12, t: 36, b: 8 },
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  height: 340,
  hovermode: "closest",
};
// Naming the buttons leaves out any that would send the chart elsewhere.
const modeBarButtons = [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];
const charts = [...document.querySelectorAll(".chart")];
const PRINTED_WIDTH = 660;

for (const chart of charts) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  chart.style.height = `${layout.height ?? look.height}px`;
  Plotly.newPlot(chart, data, { ...look, ...layout }, { responsive: true, displaylogo: false, modeBarButtons });
  const mark = data.findIndex((trace) => trace.meta === "follows the slider");
  if (mark >= 0) {
    chart.closest("section").addEventListener("slide", ({ detail: [x, y] }) => Plotly.restyle(chart, { x: [[x]], y: [[y]] }, mark));
  }
}
addEventListener("beforeprint", () => charts.forEach((chart) => Plotly.relayout(chart, { width: PRINTED_WIDTH })));
addEventListener("afterprint", () => charts.forEach((chart) => Plotly.relayout(chart, { width: null, autosize: true })));
