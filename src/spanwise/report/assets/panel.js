const [BEFORE, AFTER] = ["#b34a00", "#0a6aa1"];
const FACTS = { adt: "Vehicles a day", hazus_class: "Hazus class", year_built: "Built" };

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Each curve is [median, dispersion, ceiling]. The logistic stands in for the normal, to 1%, in a sketch this small.
function fragilitySketch(curves, measure) {
  const top = 2 * Math.max(...curves.map(([curve]) => curve[0]));
  const at = (share, chance) => `${(30 + 220 * share).toFixed(1)},${(92 - 84 * chance).toFixed(1)}`;
  const text = (x, y, anchor, words, fill = "#52606d") => drawn("text", { x, y, "text-anchor": anchor, fill }, words);
  const lines = curves.flatMap(([[median, dispersion, ceiling], colour, name], k) => {
    const chance = (share) => ceiling / (1 + Math.exp((-1.702 * Math.log((share * top) / median)) / (dispersion || 1e-9)));
    const points = Array.from({ length: 60 }, (_, n) => at((n + 0.5) / 59.5, chance((n + 0.5) / 59.5))).join(" ");
    return [drawn("polyline", { points, fill: "none", stroke: colour, "stroke-width": 2 }), text(248, 74 + 12 * k, "end", name, colour)];
  });
  const axes = drawn("polyline", { points: `${at(0, 1)} ${at(0, 0)} ${at(1, 0)}`, fill: "none", stroke: "#aab2b9" });
  const labels = [text(27, 12, "end", "100%"), text(27, 95, "end", "0"), text(250, 105, "end", sayNumber(top, 2)), text(140, 105, "middle", measure)];
  return drawn("svg", { viewBox: "-4 0 256 110", role: "img", "aria-label": "Chance of failure against intensity" }, axes, ...labels, ...lines);
}

// `step` is what the plan does to the asset: its choice, its measures, and what dropping them would add.
function assetDetails(geometry, { drawing, basis }, row, step) {
  const choice = step?.choice ?? 0;
  const chances = [].concat(drawing.pf[row]);
  const lines = [[step ? "Fails, as it is" : "Fails", sayChance(chances[0], basis)]];
  if (step) lines.push(["Fails, afterwards", sayChance(chances[choice], basis)]);
  if (drawing.importance) lines.push(["Importance", sayNumber(drawing.importance[row], 2)]);
  if (drawing.loss) lines.push(["Expected loss", sayNumber(drawing.loss[row], 2)]);
  for (const [name, values] of Object.entries(geometry.facts)) {
    const figure = name !== "year_built" && /^-?\d+\.\d{3,}$|^[1-9]\d{4,}(\.\d*)?$/.test(values[row]);
    if (values[row] !== null) lines.push([FACTS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " "), figure ? sayNumber(Number(values[row]), 6) : values[row]]);
  }
  const own = drawing.curves?.[row] ?? [];
  const curves = [[own[0], BEFORE, "as it is"], [step && own[choice], AFTER, "afterwards"]].filter(([curve]) => curve?.[0]);
  return [
    element("h3", {}, geometry.ids[row]),
    element("p", { className: "why" }, step?.why ?? (drawing.plans ? "Left as it is at this budget." : "")),
    curves.length ? fragilitySketch(curves, drawing.measure ?? "intensity") : "",
    element("dl", {}, ...lines.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)])),
  ];
}
