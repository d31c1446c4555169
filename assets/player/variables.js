// The pane of variables: what the method holds at the step, with what that step changed marked.

import { button, element, rewrite, setMathText } from "./dom.js";
import { clamp } from "./frame.js";
import { num } from "./numbers.js";
import { firstIndex } from "./scene.js";

/** @typedef {{rows: number, columns: number, numbers: Float64Array, whole: boolean}} Reading See Track in Python. */

/** Which of a track's values holds at a step; -1 before the first. @param {import("./readings.js").Track} track */
const entryAt = ({ steps }, step) => firstIndex(steps.length, (i) => steps[i] > step) - 1;

/** @returns {Reading | null} */
function readingOf({ shapes, offsets, numbers }, entry) {
  const [rows, columns] = [shapes[2 * entry], shapes[2 * entry + 1]];
  if (!(rows >= 0)) return null;
  const held = numbers.subarray(offsets[entry], offsets[entry + 1]);
  return { rows, columns, numbers: held, whole: held.length === (rows || 1) * (columns || 1) };
}

/** A variable's value at a step, or null if it has none. */
export function readingAt(track, step) {
  return readingOf(track, entryAt(track, step));
}

/** In words. `format` makes the text of a number. @param {Reading} reading */
function summaryOf({ rows, columns, numbers }, format) {
  const texts = Array.from(numbers, (value) => format(value));
  if (rows) return `${rows} × ${columns}${texts.length ? `, diagonal from ${texts[0]} to ${texts[1]}` : ""}`;
  return `(${texts.slice(3).join(", ")}, …), norm ${texts[0]}, from ${texts[1]} to ${texts[2]}`;
}

/** To the last digit, as Python and most other languages read it. @param {Reading} reading */
function exactText(reading) {
  const { rows, columns, numbers, whole } = reading;
  if (!whole) return summaryOf(reading, String);
  const list = (row) => `[${numbers.subarray(row * columns, (row + 1) * columns).join(", ")}]`;
  if (rows) return `[${Array.from({ length: rows }, (_, row) => list(row)).join(", ")}]`;
  return columns ? list(0) : String(numbers[0]);
}

/** A class that is served over plain HTTP has no `navigator.clipboard`, so the older way stands in. */
async function copyText(text, parent) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const [area, focused] = [element("textarea", "", parent, text), document.activeElement];
    area.select();
    document.execCommand("copy");
    area.remove();
    focused?.focus({ preventScroll: true });
  }
}

export class VariablesPane {
  /** @param {import("./player.js").Player} player */
  constructor(parent, player) {
    this.player = player;
    this.node = Object.assign(element("section", "", parent), { className: "stepscope-variables" });
    this.node.setAttribute("aria-label", "Variables");
    const bar = element("div", "variables-bar", this.node);
    element("b", "", bar, "Variables");
    this.notice = element("span", "variables-notice", bar);
    this.notice.setAttribute("role", "status");
    button(bar, "−", "Fewer digits", () => this.changeDigits(-1));
    this.digits = element("span", "", bar);
    button(bar, "+", "More digits", () => this.changeDigits(1));
    button(bar, "Copy", "Copy all variables", () => this.copy(this.cells));
    this.restart = button(bar, "Start from here", "Start from here", async () => {
      this.notice.textContent = (await player.host.onRestart(player.step)).text;
    });
    this.restart.title = "Run again, with this x as the start";
    this.list = element("dl", "variables-list", this.node);
  }

  /** @param {import("./scene.js").Scene} scene */
  show(scene) {
    this.node.hidden = this.node.parentNode.hidden = !scene.variables.length;
    this.digits.textContent = `${this.player.digits} digits`;
    this.restart.hidden = !this.player.host.onRestart;
    this.list.replaceChildren();
    const kindOf = ({ shapes, constant }) => {
      const first =
        2 *
        Math.max(
          0,
          shapes.filter((_, i) => i % 2 === 0).findIndex((rows) => rows >= 0),
        );
      return constant ? "constant" : shapes[first] > 0 ? "matrix" : shapes[first + 1] > 1 ? "vector" : "scalar";
    };
    const order = ["vector", "scalar", "matrix", "constant"];
    this.cells = scene.variables.map((track) => ({ track, kind: kindOf(track) }));
    for (const cell of this.cells.sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))) {
      cell.node = element("div", cell.kind, this.list);
      cell.node.dataset.symbol = cell.track.symbol;
      cell.node.title = `${cell.track.symbol}: ${cell.track.meaning}. Click to copy.`;
      cell.node.addEventListener("click", () => getSelection().isCollapsed && this.copy([cell]));
      setMathText(element("dt", "", cell.node), cell.track.symbol);
      cell.value = element("dd", "", cell.node);
    }
  }

  /** While a question is open, the numbers that the step works out are `masked`. */
  update(step, masked) {
    if (step !== this.step) this.notice.textContent = "";
    this.step = step;
    for (const cell of this.cells) {
      const entry = entryAt(cell.track, step);
      const fresh = cell.track.steps[entry] === step && cell.kind !== "constant";
      const secret = masked && fresh && cell.kind === "scalar";
      if (entry === cell.entry && fresh === cell.fresh && secret === cell.secret) continue;
      Object.assign(cell, { entry, fresh, secret });
      this.write(cell);
    }
  }

  write({ track, entry, fresh, secret, node, value }) {
    const [reading, before] = [readingOf(track, entry), fresh ? readingOf(track, entry - 1) : null];
    const differs = (i) => fresh && !Object.is(reading.numbers[i], before?.numbers[i]);
    const format = (number) => (secret ? "?" : num(number, this.player.digits));
    if (node.hidden !== entry < 0) node.hidden = entry < 0;
    node.classList.toggle(
      "ss-changed",
      Boolean(fresh && reading && (!before || exactText(before) !== exactText(reading))),
    );
    value.classList.toggle("ss-grid", Boolean(reading?.whole && reading.rows));
    if (!reading?.whole) return rewrite(value, [reading ? summaryOf(reading, format) : "not kept"]);
    const parts = Array.from(reading.numbers, (number, i) => ["span", differs(i) ? "differs" : "", [format(number)]]);
    if (reading.rows) value.style.setProperty("--ss-columns", reading.columns);
    const listed = reading.columns > 1 && !reading.rows;
    rewrite(value, listed ? ["(", ...parts.flatMap((part) => [part, ", "]).slice(0, -1), ")"] : parts);
  }

  changeDigits(change) {
    const { player } = this;
    player.digits = clamp(player.digits + change, 2, 17);
    this.digits.textContent = `${player.digits} digits`;
    for (const cell of this.cells) this.write(cell);
    player.paint();
  }

  async copy(cells) {
    const known = cells
      .filter((cell) => !cell.secret)
      .map(({ track, entry }) => [track.symbol, readingOf(track, entry)])
      .filter(([, held]) => held);
    if (!known.length) return;
    const lines = known.map(([symbol, reading]) => (cells.length > 1 ? `${symbol} = ` : "") + exactText(reading));
    await copyText(lines.join("\n"), this.node);
    this.notice.textContent = cells.length > 1 ? "Copied" : `Copied ${known[0][0]}`;
  }
}
