const MOST_ROWS = 1000;
const FEW_ROWS = 8;

class Listing {
  // `pick` is given where the first column names assets that a map can show.
  constructor(box, pick) {
    const table = box.querySelector("table");
    Object.assign(this, { pick, body: table.tBodies[0], rest: box.querySelector(".rest"), title: table.caption.textContent });
    this.headers = [...table.tHead.rows[0].cells];
    this.names = this.headers.map((cell) => cell.textContent);
    this.rows = [...this.body.rows].map((row) => [...row.cells].map((cell) => cell.textContent));
    this.filter = element("input", { type: "search", placeholder: "Filter", oninput: () => this.draw() });
    this.filter.setAttribute("aria-label", `Filter: ${this.title}`);
    const download = element("button", { type: "button", onclick: () => this.download() }, "CSV");
    download.setAttribute("aria-label", `Download as CSV: ${this.title}`);
    box.prepend(element("div", { className: "bar" }, element("h3", {}, this.title), this.filter, download));
    this.rest.before(element("div", { className: "scroll", tabIndex: 0 }, table));
    this.headers.forEach((cell, column) => {
      if (this.names[column]) cell.replaceChildren(element("button", { type: "button", onclick: () => this.sortBy(column) }, this.names[column]));
    });
    this.draw();
  }

  show(rows) {
    this.rows = rows;
    this.rest.textContent = rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${rows.length} rows.` : "";
    this.draw();
  }

  sortBy(column) {
    this.order = { column, sign: this.order?.column === column ? -this.order.sign : 1 };
    this.headers.forEach((cell) => cell.removeAttribute("aria-sort"));
    this.headers[column].setAttribute("aria-sort", this.order.sign > 0 ? "ascending" : "descending");
    this.draw();
  }

  isFigure(column) {
    return this.headers[column].classList.contains("figure");
  }

  shown() {
    const wanted = this.filter.value.trim().toLowerCase();
    const rows = this.rows.filter((row) => row.some((cell) => cell.toLowerCase().includes(wanted)));
    if (!this.order) return rows;
    const { column, sign } = this.order;
    const words = new Intl.Collator("en", { numeric: true });
    const size = (cell) => (Number.isNaN(figureIn(cell)) ? sign * Number.MAX_VALUE : figureIn(cell));
    const compare = this.isFigure(column) ? (a, b) => size(a) - size(b) : words.compare;
    return rows.sort((a, b) => sign * compare(a[column], b[column]));
  }

  draw() {
    this.filter.hidden = this.rows.length <= FEW_ROWS && !this.filter.value;
    const cell = (text, column) => {
      const content = this.pick && column === 0 ? element("button", { type: "button", onclick: () => this.pick(text) }, text) : text;
      return element("td", { className: this.isFigure(column) ? "figure" : "" }, content);
    };
    const rows = this.shown().slice(0, MOST_ROWS).map((row) => element("tr", {}, ...row.map(cell)));
    const none = element("tr", {}, element("td", { colSpan: this.names.length, className: "note" }, "None."));
    this.body.replaceChildren(...(rows.length ? rows : [none]));
  }

  download() {
    const field = (text, column) => {
      if (column !== null && this.isFigure(column) && /^-?[\d,.]+(e[-+]?\d+)?$/.test(text)) return text.replaceAll(",", "");
      return `"${(/^[=+\-@\t\r]/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`;
    };
    const lines = [this.names.map((name) => field(name, null)), ...this.shown().map((row) => row.map(field))];
    const file = new Blob(["\ufeff" + lines.map((line) => line.join(",")).join("\n") + "\n"], { type: "text/csv" });
    element("a", { href: URL.createObjectURL(file), download: `${this.title}.csv` }).click();
  }
}
