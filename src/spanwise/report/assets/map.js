const INK = "#14263a";
const MOST_LABELLED = 25;
const SHAKING = [[251, 250, 247], [176, 170, 205]];

// Each shape adds itself to a path, and has a sign for the legend: measures differ in more than colour.
const SHAPES = [
  ["●", (path, x, y, r) => { path.moveTo(x + r, y); path.arc(x, y, r, 0, 2 * Math.PI); }],
  ["◆", (path, x, y, r) => polygon(path, x, y, 1.3 * r, 4, 0)],
  ["▲", (path, x, y, r) => polygon(path, x, y, 1.45 * r, 3, 0)],
  ["▼", (path, x, y, r) => polygon(path, x, y, 1.45 * r, 3, Math.PI)],
];

function polygon(path, x, y, r, corners, turn) {
  for (let k = 0; k < corners; k++) {
    const angle = turn + (2 * Math.PI * k) / corners;
    path[k ? "lineTo" : "moveTo"](x + r * Math.sin(angle), y - r * Math.cos(angle));
  }
  path.closePath();
}

// Draws `marks`: groups of assets, each with a colour, a shape and a size, the last on top.
class MapView {
  constructor(box, geometry, onPick, describe) {
    Object.assign(this, { geometry, describe, marks: [], rings: null, picked: null });
    this.canvas = box.querySelector("canvas");
    this.tip = box.querySelector(".tip");
    this.canvas.classList.toggle("schematic", !geometry.real);
    this.backdrop = geometry.shaking && shakingImage(geometry.shaking);
    this.fit();
    this.listen(box, onPick);
    new ResizeObserver(() => {
      if (this.canvas.clientWidth !== this.width && !matchMedia("print").matches) this.fit();
    }).observe(this.canvas);
  }

  fit() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.ratio = Math.max(devicePixelRatio, this.geometry.ids.length < 2000 ? 2 : 1);
    [this.canvas.width, this.canvas.height] = [this.width * this.ratio, this.height * this.ratio];
    const [low, high] = [[Infinity, Infinity], [-Infinity, -Infinity]];
    for (const points of this.geometry.roads.length ? this.geometry.roads : [this.geometry.assets]) {
      points.forEach((value, k) => {
        if (value !== null) [low[k % 2], high[k % 2]] = [Math.min(low[k % 2], value), Math.max(high[k % 2], value)];
      });
    }
    [this.x, this.y] = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
    const [across, up] = [high[0] - low[0], high[1] - low[1]];
    this.scale = across + up > 0 ? Math.min((this.width - 70) / across, (this.height - 70) / up) : 100;
    this.fitted = this.scale;
    this.draw();
  }

  place(points, k) {
    if (points[2 * k] === null) return [NaN, NaN];
    return [this.width / 2 + (points[2 * k] - this.x) * this.scale, this.height / 2 - (points[2 * k + 1] - this.y) * this.scale];
  }

  move(right, down, factor = 1, about = [this.width / 2, this.height / 2]) {
    factor = Math.min(Math.max(this.scale * factor, this.fitted / 4), this.fitted * 5000) / this.scale;
    this.x += ((about[0] - this.width / 2) * (1 - 1 / factor) - right) / this.scale;
    this.y -= ((about[1] - this.height / 2) * (1 - 1 / factor) - down) / this.scale;
    this.scale *= factor;
    this.waiting ||= requestAnimationFrame(() => this.draw());
  }

  pick(row) {
    this.picked = row;
    const [x, y] = this.place(this.geometry.assets, row);
    if (x < 0 || y < 0 || x > this.width || y > this.height) this.move(this.width / 2 - x, this.height / 2 - y);
    this.draw();
  }

  nearest(event) {
    let [best, least] = [null, 14];
    for (const mark of this.marks) {
      for (const row of mark.rows) {
        const [x, y] = this.place(this.geometry.assets, row);
        const distance = Math.hypot(x - event.offsetX, y - event.offsetY) - 3 * mark.size;
        if (distance <= least) [best, least] = [row, distance];
      }
    }
    return best;
  }

  listen(box, onPick) {
    const canvas = this.canvas;
    let last = null;
    let travelled = 0;
    canvas.onpointerdown = (event) => { [last, travelled] = [event, 0]; canvas.setPointerCapture(event.pointerId); };
    canvas.onpointercancel = canvas.onpointerleave = () => { [last, this.tip.hidden] = [null, true]; };
    canvas.onpointermove = (event) => {
      const row = last ? null : this.nearest(event);
      this.tip.hidden = row === null;
      if (last) {
        const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
        [last, travelled] = [event, travelled + Math.hypot(right, down)];
        this.move(right, down);
      } else if (row !== null) {
        this.tip.textContent = this.describe(row);
        this.tip.style.left = `${Math.max(0, Math.min(event.offsetX + 12, this.width - 200))}px`;
        this.tip.style.top = `${canvas.offsetTop + event.offsetY + 14}px`;
      }
    };
    canvas.onpointerup = (event) => {
      const row = last && travelled < 5 ? this.nearest(event) : null;
      last = null;
      if (row !== null) onPick(row);
    };
    canvas.ondblclick = (event) => this.move(0, 0, 2, [event.offsetX, event.offsetY]);
    // The wheel scrolls the page until the reader has chosen the map.
    canvas.addEventListener("wheel", (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.move(0, 0, Math.exp(-event.deltaY / 400), [event.offsetX, event.offsetY]);
    }, { passive: false });
    const keys = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60], "+": [0, 0, 1.6], "=": [0, 0, 1.6], "-": [0, 0, 0.625] };
    canvas.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.move(...keys[event.key]);
    };
    for (const button of box.querySelectorAll("[data-zoom]")) {
      button.onclick = () => (Number(button.dataset.zoom) ? this.move(0, 0, Number(button.dataset.zoom)) : this.fit());
    }
  }

  draw() {
    this.waiting = 0;
    const pen = this.canvas.getContext("2d");
    const { roads, nodes, shaking } = this.geometry;
    pen.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    if (this.backdrop) {
      const [[left, bottom], [right, top]] = [0, 1].map((k) => this.place(shaking.corners, k));
      pen.drawImage(this.backdrop, left, top, right - left, bottom - top);
    }
    pen.beginPath();
    for (const road of roads) {
      for (let k = 0; 2 * k < road.length; k++) pen[k ? "lineTo" : "moveTo"](...this.place(road, k));
    }
    Object.assign(pen, { strokeStyle: "#8f9aa4", lineWidth: roads.length > 2000 ? 0.8 : 1.7, lineJoin: "round", lineCap: "round" });
    pen.stroke();
    Object.assign(pen, { strokeStyle: "#0a6aa180", fillStyle: "#0a6aa114", lineWidth: 1 });
    this.rings?.forEach((share, node) => {
      if (!(share > 0)) return;
      pen.beginPath();
      SHAPES[0][1](pen, ...this.place(nodes, node), Math.sqrt(share) * Math.min(18, 150 / Math.sqrt(this.rings.length)));
      pen.fill();
      pen.stroke();
    });
    this.drawAssets(pen);
    this.drawLabels(pen);
    if (this.geometry.real) this.drawScale(pen);
  }

  drawAssets(pen) {
    const { assets, ids } = this.geometry;
    const base = Math.min(Math.max((85 / Math.sqrt(ids.length)) * (this.scale / this.fitted) ** 0.4, 1.2), 6);
    Object.assign(pen, { strokeStyle: INK + "99", lineWidth: 0.7 });
    for (const { rows, colour, shape, size } of this.marks) {
      const radius = Math.max(base * size, size > 1 && rows.length < 2000 ? 3 : 0);
      pen.fillStyle = colour;
      for (const row of rows) {
        const [x, y] = this.place(assets, row);
        if (!(x > -10 && y > -10 && x < this.width + 10 && y < this.height + 10)) continue;
        if (radius < 2.6) {
          pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);  // many times quicker than a path
          continue;
        }
        pen.beginPath();
        SHAPES[shape][1](pen, x, y, radius);
        pen.fill();
        pen.stroke();
      }
    }
    if (this.picked === null) return;
    pen.beginPath();
    SHAPES[0][1](pen, ...this.place(assets, this.picked), base + 7);
    Object.assign(pen, { strokeStyle: INK, lineWidth: 2 });
    pen.stroke();
  }

  label(pen, text, x, y, weight) {
    const short = text.length > 22 ? `${text.slice(0, 21)}…` : text;
    Object.assign(pen, { font: `${weight} 12px system-ui, sans-serif`, textAlign: "center", strokeStyle: "#fffd", lineWidth: 3, fillStyle: INK });
    const half = pen.measureText(short).width / 2 + 3;
    const within = x < 0 || x > this.width ? x : Math.min(Math.max(x, half), this.width - half);
    pen.strokeText(short, within, y);
    pen.fillText(short, within, y);
  }

  drawLabels(pen) {
    const { assets, ids, ends, nodes, names } = this.geometry;
    for (const node of ends) {
      const [x, y] = this.place(nodes, node);
      pen.fillStyle = INK;
      pen.fillRect(x - 4, y - 4, 8, 8);
      this.label(pen, names[node], x, y + 19, 700);
    }
    if (ids.length > MOST_LABELLED) return;
    ids.forEach((id, row) => {
      const [x, y] = this.place(assets, row);
      this.label(pen, id, x, y - 15, 400);
    });
  }

  drawScale(pen) {
    const most = 110 / this.scale;
    const decade = 10 ** Math.floor(Math.log10(most));
    const km = decade * [5, 2, 1].find((step) => step * decade <= most);
    pen.fillStyle = INK;
    pen.fillRect(14, this.height - 14, km * this.scale, 2);
    this.label(pen, km < 1 ? `${sayNumber(1000 * km)} m` : `${sayNumber(km)} km`, 14 + (km * this.scale) / 2, this.height - 20, 400);
  }
}

function shakingRange(shaking) {
  const values = shaking.values.flat();
  return [Math.min(...values), Math.max(...values)];
}

function shakingImage(shaking) {
  const [low, high] = shakingRange(shaking);
  const image = element("canvas", { width: shaking.values[0].length, height: shaking.values.length });
  const pen = image.getContext("2d");
  shaking.values.forEach((row, j) => row.forEach((value, i) => {
    pen.fillStyle = blend(SHAKING, (value - low) / (high - low || 1));
    pen.fillRect(i, image.height - 1 - j, 1, 1);
  }));
  return image;
}

function blend(colours, share) {
  const at = Math.min(Math.max(share, 0), 0.9999) * (colours.length - 1);
  const [from, to] = colours.slice(Math.floor(at));
  return `rgb(${from.map((value, k) => Math.round(value + (to[k] - value) * (at % 1)))})`;
}
