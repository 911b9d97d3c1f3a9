const HEAT = [[247, 236, 200], [240, 179, 90], [213, 94, 0], [107, 29, 0]];
const MEASURES = ["#0a6aa1", "#d55e00", "#00875f", "#b0578d", "#b8860b", "#56b4e9"];
const SHADES = 12;
const geometry = JSON.parse(document.getElementById("geometry").textContent);

// One section's slider, map, panel and tables, kept in step.
class Explorer {
  constructor(section) {
    this.section = section;
    this.data = JSON.parse(section.querySelector(".data")?.textContent ?? "{}");
    const { drawing, slides } = this.data;
    const pick = drawing && ((id) => this.find(id, true));
    for (const box of section.querySelectorAll(".listing")) {
      const listing = new Listing(box, box.dataset.role && pick);
      if (box.dataset.role === "plan") this.planTable = listing;
    }
    this.steps = new Map();
    if (drawing) this.addMap(drawing);
    const slider = section.querySelector(".slider input");
    if (slider) slider.oninput = () => this.slideTo(slider, Number(slider.value));
    if (slides) this.slideTo(slider, (slider.value = slides.start));
    else if (drawing) this.showPlan(0, null);
    if (drawing) this.pick(this.firstPick(drawing));
  }

  addMap(drawing) {
    const [box, select] = [".map", "select"].map((part) => this.section.querySelector(part));
    const ways = { plans: "measure", pf: "chance of failure", importance: "importance", loss: "expected loss" };
    select.append(...Object.keys(ways).filter((way) => drawing[way]).map((way) => element("option", { value: way }, ways[way])));
    select.onchange = () => this.colour();
    Object.assign(this, { select, legend: box.querySelector(".legend") });
    this.map = new MapView(box, geometry, (row) => this.pick(row), (row) => `${geometry.ids[row]}: fails ${sayChance(this.chance(row), this.data.basis)}`);
    const top = (drawing.nodes ?? []).reduce((most, value) => Math.max(most, value), 0);
    this.map.rings = top > 0 ? drawing.nodes.map((value) => value / top) : null;
    this.section.querySelector(".find input").oninput = (event) => this.find(event.target.value.trim(), false);
  }

  chance(row) {
    return [].concat(this.data.drawing.pf[row])[this.steps.get(row)?.choice ?? 0];
  }

  firstPick(drawing) {
    const weight = (row) => this.steps.get(row)?.dropped ?? [].concat(drawing.pf[row])[0] * (drawing.importance?.[row] ?? 1);
    const rows = this.steps.size ? [...this.steps.keys()] : geometry.ids.map((_, row) => row);
    return rows.reduce((best, row) => (weight(row) > weight(best) ? row : best));
  }

  find(text, reveal) {
    const exact = geometry.ids.indexOf(text);
    const row = exact >= 0 ? exact : geometry.ids.findIndex((id) => id.toLowerCase().includes(text.toLowerCase()));
    if (row < 0) this.section.querySelector(".details").replaceChildren(element("p", {}, "No bridge has that id."));
    else if (text) this.pick(row);
    if (reveal) this.section.querySelector(".explorer").scrollIntoView({ block: "nearest" });
  }

  pick(row) {
    this.map.pick(row);
    this.section.querySelector(".details").replaceChildren(...assetDetails(geometry, this.data, row, this.steps.get(row)));
  }

  slideTo(slider, number) {
    const { points, start } = this.data.slides;
    const point = points[number];
    const set = (part, text) => { this.section.querySelector(part).textContent = text; };
    set(".answer", point.answer);
    set(".assurance", point.assurance);
    set("output", point.budget + (number === start ? " (the study's)" : ""));
    slider.setAttribute("aria-valuetext", point.budget);
    this.section.querySelectorAll(".figures div").forEach((box, k) => {
      [...box.children].forEach((part, n) => { part.textContent = point.figures[k][n]; });
    });
    this.planTable.show(point.rows);
    if (this.map) this.showPlan(number, point.rows);
    this.section.dispatchEvent(new CustomEvent("slide", { detail: point.mark }));
  }

  showPlan(number, tableRows) {
    const { plans, options } = this.data.drawing;
    const costs = new Map();
    for (const [id, , ...rest] of tableRows ?? []) costs.set(id, (costs.get(id) ?? 0) + figureIn(rest.at(-2)));
    this.steps = new Map((plans?.[number] ?? []).map(([row, choice, option, dropped]) => {
      const cost = costs.has(geometry.ids[row]) ? `, for ${sayNumber(costs.get(geometry.ids[row]))}` : "";
      const reason = dropped === null ? "" : dropped > 0
        ? ` Without it, the risk would rise by ${sayNumber(dropped, 2)}.` : " Dropping it alone would add nothing; it is there for a limit, or with others.";
      return [row, { choice, option, dropped, why: `Chosen: ${options[option]}${cost}.${reason}` }];
    }));
    this.colour();
    if (this.map.picked !== null) this.pick(this.map.picked);
  }

  colour() {
    const keys = this.select.value === "plans" ? this.byMeasure() : this.byValue(this.select.value);
    if (this.map.rings) keys.push(element("span", {}, "◯ the wider, the more that place's trips suffer"));
    if (geometry.shaking) keys.push(rampKey(`Shaking, ${geometry.shaking.measure}: `, SHAKING, shakingRange(geometry.shaking).map((end) => sayNumber(end, 2))));
    this.legend.replaceChildren(...keys);
    this.map.draw();
  }

  byMeasure() {
    const { options } = this.data.drawing;
    const marks = options.map((name, k) => ({ name, rows: [], colour: MEASURES[(k + 5) % 6], shape: (k + 3) % 4, size: 1.45 }));
    marks[0] = { name: "left as it is", rows: [], colour: "#9ba6b0", shape: 0, size: 0.7 };
    geometry.ids.forEach((_, row) => marks[this.steps.get(row)?.option ?? 0].rows.push(row));
    this.map.marks = marks.filter((mark) => mark.rows.length);
    return this.map.marks.map(({ name, rows, colour, shape }) => {
      const sign = element("b", { ariaHidden: "true" }, SHAPES[shape][0]);
      sign.style.color = colour;
      return element("span", {}, sign, `${name} (${rows.length.toLocaleString("en-US")})`);
    });
  }

  byValue(way) {
    const { drawing, basis } = this.data;
    const values = geometry.ids.map((_, row) => (way === "pf" ? this.chance(row) : drawing[way][row]));
    const top = drawing[way].reduce((most, own) => Math.max(most, ...[].concat(own)), 0);
    const marks = Array.from({ length: SHADES }, (_, k) => ({ rows: [], colour: blend(HEAT, k / (SHADES - 1)), shape: 0, size: 0.8 + (0.5 * k) / SHADES }));
    // By the square root, so that one outlier does not wash out the rest.
    values.forEach((value, row) => marks[Math.round((SHADES - 1) * Math.sqrt(Math.max(value, 0) / (top || 1)))].rows.push(row));
    this.map.marks = marks;
    const name = this.select.selectedOptions[0].text + (way === "pf" && drawing.plans ? " after the plan" : "");
    return [rampKey(`${name[0].toUpperCase()}${name.slice(1)}: `, HEAT, ["0", way === "pf" ? sayChance(top, basis) : sayNumber(top, 2)])];
  }
}

function rampKey(name, colours, [low, high]) {
  const ramp = element("i");
  ramp.style.background = `linear-gradient(90deg, ${colours.map((colour) => `rgb(${colour})`)})`;
  return element("span", {}, name, low, ramp, high);
}

const explorers = [...document.querySelectorAll("section")].map((section) => new Explorer(section));
performance.mark("drawn");
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((own) => { own.open = true; }));
