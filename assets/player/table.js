// The outcome in words, and the table of iterations. Only the rows in sight exist.

import { element } from "./dom.js";
import { num } from "./numbers.js";

const ROW_HEIGHT = 24;
const ROWS = 14;

/** Two more digits than the pane has, since a table is where the iterates are followed as they settle. */
const cellText = (cell, digits) =>
  typeof cell === "string" ? cell : Number.isNaN(cell) ? "" : num(cell, Math.min(17, digits + 2));

export class IterationTable {
  /** @param {(row: number) => void} onRow */
  constructor(parent, onRow) {
    this.message = element("p", "message", parent);
    this.details = element("details", "table", parent);
    this.summary = element("summary", "", this.details);
    this.scroller = element("div", "scroller", this.details);
    this.scroller.tabIndex = 0;
    const table = element("table", "", this.scroller);
    this.head = element("thead", "", table);
    this.body = element("tbody", "", table);
    this.scroller.addEventListener("scroll", () => this.fill());
    this.details.addEventListener("toggle", () => this.update(this.row, this.future));
    this.body.addEventListener("click", (event) => {
      const row = event.target.closest("tr")?.dataset.row;
      if (row) onRow(Number(row));
    });
  }

  /** @param {import("./scene.js").Scene} scene */
  show(scene) {
    if (scene.part && this.columns) return;
    this.columns = scene.table;
    this.message.textContent = scene.message;
    this.summary.textContent = `Table of ${scene.unit}s`;
    this.details.hidden = !scene.table.length;
    this.head.replaceChildren();
    const row = element("tr", "", this.head);
    for (const [heading] of scene.table) element("th", "", row, heading);
  }

  /** The label in the first column of a row: the number of its iteration. */
  groupOf(row) {
    return Number(this.columns[0][1][row]);
  }

  update(group, future, digits = this.digits) {
    Object.assign(this, { row: group, future, digits });
    this.message.hidden = !future || !this.message.textContent;
    if (!this.details.open || !this.columns.length) return;
    this.current = this.columns[0][1].findIndex((label) => String(label) === String(group));
    this.fill();
    const top = this.current * ROW_HEIGHT;
    if (top < this.scroller.scrollTop || top > this.scroller.scrollTop + (ROWS - 5) * ROW_HEIGHT) {
      this.scroller.scrollTop = top - 4 * ROW_HEIGHT;
    }
  }

  fill() {
    const count = this.future ? this.columns[0][1].length : Math.max(0, this.current);
    const first = Math.max(0, Math.min(Math.floor(this.scroller.scrollTop / ROW_HEIGHT), count - ROWS));
    const last = Math.min(count, first + ROWS);
    const spacer = (rows) => Object.assign(element("tr"), { style: `height: ${rows * ROW_HEIGHT}px` });
    const rows = [];
    for (let i = first; i < last; i++) {
      const row = element("tr", i === this.current ? "current" : "");
      row.dataset.row = i;
      for (const [, cells] of this.columns) element("td", "", row, cellText(cells[i], this.digits));
      rows.push(row);
    }
    this.body.replaceChildren(spacer(first), ...rows, spacer(count - last));
  }
}
