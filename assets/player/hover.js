// Pointing at a mark names it and gives its numbers.

import { formatNumber } from "./axes.js";
import { bestTile, resample, tileOf } from "./contours.js";
import { element } from "./dom.js";
import { clamp, clipPolygon, clipSegment, inFrame } from "./frame.js";
import { pointPlace } from "./marks.js";
import { marksAt } from "./scene.js";

/** How near counts as on a mark, in pixels. A point wins over a line, a line over an area, and that over the ground. */
const NEAR = 8;
const [ON_POINT, ON_LINE, IN_AREA, ON_GROUND] = [0, NEAR, 2 * NEAR, 3 * NEAR];

/** The numbers of one panel's places, with enough digits to tell two pixels apart. */
function wordsFor({ x_label, y_label, y_names, axes, equal }, { bounds, xScale, yScale, xLog, yLog }) {
  const told = (value, scale, log) =>
    formatNumber(value, clamp(Math.ceil(Math.log10(log ? scale : Math.abs(value) * scale)) + 1 || 0, 5, 16));
  const [across, up] = [(x) => told(x, xScale, xLog), (y) => y_names[y] ?? told(y, yScale, yLog)];
  const named = (label, text) => (label ? `${label} = ${text}` : text);
  const pair = (x, y) => `(${across(x)}, ${up(y)})`;
  const place = (x, y) => {
    if (axes === "x") return named(x_label, across(x));
    if (y_label) return `${named(x_label, across(x))}, ${named(y_label, up(y))}`;
    return equal ? pair(x, y) : `${up(y)} at ${x_label ? `${x_label} ` : ""}${across(x)}`;
  };
  const range = (low, high, say) => {
    if (low === high) return say(low);
    return low === -Infinity
      ? `below ${say(high)}`
      : high === Infinity
        ? `above ${say(low)}`
        : `${say(low)} to ${say(high)}`;
  };
  const box = (x0, x1, y0, y1) => {
    const tall = axes === "x" || (y0 === -Infinity && y1 === Infinity);
    if (tall) return `${x_label} ${range(x0, x1, across)}`.trim();
    return y0 === y1 || x1 - x0 > bounds[1] - bounds[0] ? range(y0, y1, up) : `${pair(x0, y0)} to ${pair(x1, y1)}`;
  };
  return { place, pair, box };
}

function distanceToSegment(frame, [x, y], ...ends) {
  const [ax, ay, bx, by] = clipSegment(frame, ...ends) ?? ends;
  const share = clamp(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2), 0, 1) || 0;
  return Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
}

function encloses(corners, [x, y]) {
  const crossed = corners.filter(([bx, by], i) => {
    const [ax, ay] = corners.at(i - 1);
    return ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
  });
  return crossed.length % 2 === 1;
}

/** The best of a layer's marks under the pointer, as [rank, mark, its numbers in words]. A lower rank is better. */
function touched(layer, marks, { frame, at, words, panel }) {
  const { kind, style, numbers, offsets } = layer;
  const screen = (i) => [frame.X(numbers[i], numbers[i + 1]), frame.Y(numbers[i], numbers[i + 1])];
  const away = ([x, y]) => Math.hypot(x - at[0], y - at[1]);
  const along = (i) => distanceToSegment(frame, at, ...screen(i), ...screen(i + 2));
  const vertex = (i) => words.place(numbers[i], numbers[i + 1]);
  let best = null;
  const offer = (rank, distance, mark, say) => {
    if (distance < NEAR && !(best?.[0] < rank + distance)) best = [rank + distance, mark, say];
  };
  const nearerEnd = (i) => (away(screen(i)) < away(screen(i + 2)) ? i : i + 2);
  for (const mark of marks) {
    const first = offsets[mark];
    const [a, b, c, d] = numbers.subarray(first, offsets[mark + 1]);
    if (kind === "point" && style.size) {
      offer(ON_POINT, away(pointPlace(frame, layer, mark, marks.length)), mark, () => vertex(first));
    } else if (kind === "series") {
      offer(ON_POINT + 0.5, away(screen(first)), mark, () => vertex(first));
      if (mark) offer(ON_LINE, along(first - 2), mark, () => vertex(nearerEnd(first - 2)));
    } else if (kind === "line" && style.width) {
      const straight = frame.flat && offsets[mark + 1] - first === 4 && !frame.xLog && !frame.yLog;
      const onStraight = () =>
        words.place(frame.invert(...at)[0], b + ((frame.invert(...at)[0] - a) * (d - b)) / (c - a));
      for (let i = first; i + 2 < offsets[mark + 1]; i += 2)
        offer(ON_LINE, along(i), mark, straight && a !== c && !panel.equal ? onStraight : () => vertex(nearerEnd(i)));
    } else if (kind === "arrow") {
      offer(ON_LINE, along(first), mark, () => `from ${words.pair(a, b)} to ${words.pair(c, d)}`);
    } else if (!frame.flat) break;
    else if (kind === "circle" && !frame.stretched) {
      const outside = away(screen(first)) - c * frame.xScale;
      const say = () => `radius ${formatNumber(c, 5)} about ${words.pair(a, b)}`;
      offer(ON_LINE, Math.abs(outside), mark, say);
      if (style.fill && outside < 0) offer(IN_AREA, 0, mark, say);
    } else if (kind === "box") {
      const [x, y] = [clamp(at[0], frame.X(a), frame.X(b)), clamp(at[1], frame.Y(0, d), frame.Y(0, c))];
      const thin = a === b || c === d;
      if (thin || !away([x, y])) offer(thin ? ON_LINE + 1 : IN_AREA, away([x, y]), mark, () => words.box(a, b, c, d));
    } else if (kind === "region") {
      const corners = Array.from({ length: (offsets[mark + 1] - first) / 2 }, (_, i) => screen(first + 2 * i));
      if (encloses(clipPolygon(frame, corners), at)) offer(IN_AREA, 0, mark, () => words.place(...frame.invert(...at)));
    }
  }
  return best;
}

/** The same for a field or a heat map. A field's value is interpolated, as its contours are. */
function touchedGrid(layer, marks, { frame, at, words }) {
  const [x, y] = frame.invert(...at);
  const tile = tileOf(layer, layer.kind === "cells" ? marks.at(-1) : bestTile(layer, marks, frame.bounds));
  const [x0, x1, y0, y1] = tile.bounds;
  if (!(x >= x0 && x < x1 && y >= y0 && y < y1)) return null;
  const here = words.place(x, y);
  if (layer.kind === "cells") {
    const [i, j] = [((x - x0) / (x1 - x0)) * tile.columns, ((y - y0) / (y1 - y0)) * tile.rows].map(Math.floor);
    const value = tile.base + tile.scale * tile.values[j * tile.columns + i];
    return value === value && [ON_GROUND, -1, () => (tile.extra[0] ? here : `${formatNumber(value, 3)} at ${here}`)];
  }
  const [dx, dy] = [1 / frame.xScale, 1 / frame.yScale];
  const [value, right, above] = resample(tile, [x, x + dx, y, y + dy], 2, 2).values.map(
    (v) => tile.base + tile.scale * v,
  );
  const steepness = Math.hypot(right - value, above - value);
  const [low, high] = tile.extra;
  if (layer.style.relief) return value === value && [ON_GROUND, -1, () => `about ${formatNumber(value, 3)} at ${here}`];
  if (layer.style.width && layer.style.levels?.some((level) => Math.abs(value - level) < 4 * steepness))
    return [ON_LINE + 4, -1, () => here];
  return layer.style.fill && low <= value && value <= high && [IN_AREA + 1, -1, () => here];
}

/** A mark with no name of its own is called what the legends call one that looks the same. */
function nameOf(layer, mark, panel, scene) {
  const { name, label, colour, shape, hollow, relief } = layer.style;
  const alike = ({ kind, style }) =>
    kind === layer.kind && style.label && style.colour === colour && style.shape === shape && style.hollow === hollow;
  const text = layer.texts[mark];
  if (name || label) return [name || label, text].filter((each, i) => each && !(i && name)).join(" ");
  const twin = layer.kind === "point" && scene.panels.flatMap((each) => each.layers).find(alike);
  return text || (twin && twin.style.label) || (relief ? "height" : panel.title);
}

/** What is at a place on a plot, as a name and its numbers, or null. @param {import("./plot.js").Plot} plot */
export function markAt(plot, at, { step, future }, scene) {
  const { seenFrame: frame, panel } = plot;
  if (!frame || !inFrame(frame, ...at)) return null;
  const source = scene.panels.find((each) => each.id === panel.source);
  const spot = { frame, at, panel, words: wordsFor({ ...(source ?? panel), axes: panel.axes }, frame) };
  let best = null;
  for (const layer of plot.layersOnShow(future)) {
    const marks = marksAt(layer, step);
    const grid = layer.kind === "field" || layer.kind === "cells";
    const found = marks.length && (grid ? frame.flat && touchedGrid(layer, marks, spot) : touched(layer, marks, spot));
    if (found && !(best?.[0] < found[0])) best = [...found, layer];
  }
  if (!best) return null;
  const [, mark, say, layer] = best;
  const since =
    layer.kind === "series" && panel.equal && ` (${scene.unit} ${scene.groups[Math.max(0, layer.starts[mark])]})`;
  return [nameOf(layer, mark, panel, scene) + (since || ""), say()];
}

/** The note beside the pointer. It follows the steps while the pointer rests. */
export class Tip {
  /** @param {import("./player.js").Player} player */
  constructor(player) {
    this.player = player;
    this.node = element("div", "tip", player.root);
    this.node.setAttribute("role", "tooltip");
    [this.name, this.numbers] = [element("b", "", this.node), element("span", "", this.node)];
    this.node.hidden = true;
  }

  /** `at` is a place on the plot's canvas. With no plot, the note goes. */
  pointAt(plot, at) {
    this.target = plot && { plot, at };
    this.node.hidden = true;
    this.update();
  }

  update() {
    if (!this.target) return;
    const { plot, at } = this.target;
    const { root, zoom, scene } = this.player;
    const found =
      plot.node.isConnected &&
      getComputedStyle(plot.canvas).visibility !== "hidden" &&
      markAt(plot, at, this.player.look(), scene);
    this.node.hidden = !found;
    if (!found) return;
    [this.name.textContent, this.numbers.textContent] = found;
    const [outer, inner] = [root, plot.canvas].map((node) => node.getBoundingClientRect());
    const [x, y] = [inner.left - outer.left + at[0] * zoom, inner.top - outer.top + root.scrollTop + at[1] * zoom];
    this.node.style.left = `${clamp(x + 12, 0, outer.width - this.node.offsetWidth)}px`;
    this.node.style.top = `${y - this.node.offsetHeight - 10}px`;
  }
}
