const look = {
  font: { family: "system-ui, sans-serif", size: 13, color: "#1b2733" },
  margin: { l: 12, r: 12, t: 36, b: 12 },
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  height: 360,
  hovermode: "closest",
};
// Naming the buttons leaves out any that would send the chart elsewhere.
const modeBarButtons = [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]];

for (const chart of document.querySelectorAll(".chart")) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  Plotly.newPlot(chart, data, { ...look, ...layout }, { responsive: true, displaylogo: false, modeBarButtons });
}
