// Painting each kind of mark. A painter returns whether anything of the layer belongs in the legend.

import { newPath } from "./dom.js";
import { paintCells, paintField, paintKept } from "./fields.js";
import { clamp, clipPolygon, clipSegment, ellipseOf, inFrame, tracePolygon, tracePolyline } from "./frame.js";
import { marksAt } from "./scene.js";

/**
 * @typedef {{context: CanvasRenderingContext2D, frame: import("./frame.js").Frame, theme: import("./theme.js").Theme,
 *   density: number, cache: Map<object, object>, step: number, future: boolean, labels: object[], scale?: object,
 *   settled: boolean}} Pen `settled` says that the view is that of the last painting.
 */

const MANY_MARKS = 120;
const DASHES = {
  "": [],
  dash: [6, 4],
  dot: [1.5, 3.5],
  dashdot: [7, 3, 1.5, 3],
  longdash: [12, 4],
  longdashdot: [12, 3, 1.5, 3, 1.5, 3],
};
const star = Array.from({ length: 10 }, (_, i) =>
  [Math.sin, Math.cos].map((wave) => -wave((i * Math.PI) / 5) * (i % 2 ? 0.45 : 1.1)),
);
const OUTLINES = {
  square: [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
  diamond: [
    [0, -1.2],
    [1.2, 0],
    [0, 1.2],
    [-1.2, 0],
  ],
  triangle: [
    [0, -1.25],
    [1.15, 0.8],
    [-1.15, 0.8],
  ],
  star,
};
const STROKES = {
  cross: [
    [-1, -1, 1, 1],
    [-1, 1, 1, -1],
  ],
  plus: [
    [-1.2, 0, 1.2, 0],
    [0, -1.2, 0, 1.2],
  ],
};

export function useStyle(context, theme, style) {
  context.strokeStyle = context.fillStyle = theme[style.colour];
  context.lineWidth = style.width || 1;
  context.globalAlpha = style.alpha;
  context.lineJoin = "round";
  context.setLineDash(DASHES[style.dash]);
}

/** Markers at places on the canvas. Large ones get a rim in the page's colour, to stand out from any ground. */
export function paintMarkers(context, theme, { shape, size, hollow, width = 1.6 }, places) {
  context.setLineDash([]);
  const open = hollow || shape in STROKES;
  const colour = context.strokeStyle;
  for (const [x, y] of size ? places : []) {
    context.beginPath();
    if (shape in OUTLINES)
      tracePolygon(
        context,
        OUTLINES[shape].map(([u, v]) => [x + u * size, y + v * size]),
      );
    else if (!(shape in STROKES)) context.arc(x, y, size, 0, 2 * Math.PI);
    for (const [a, b, c, d] of STROKES[shape] ?? []) {
      context.moveTo(x + a * size, y + b * size);
      context.lineTo(x + c * size, y + d * size);
    }
    if (size >= 4 && places.length < 40) {
      Object.assign(context, { strokeStyle: theme.paper, lineWidth: open ? width + 2 : 2.4 }).stroke();
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
    }
    if (open) context.stroke();
    else context.fill();
  }
}

function queueText(pen, layer, mark, x, y, align = "left", suffix = "") {
  const text = layer.texts[mark];
  if (text) pen.labels.push({ text: text + suffix, x, y, align, colour: layer.style.colour });
}

/** Where one of `count` points is drawn. Old points that a chart has passed by are not pinned to its side. */
export function pointPlace(frame, { numbers, style }, mark, count) {
  const x = frame.X(numbers[2 * mark], numbers[2 * mark + 1]);
  const y = frame.Y(numbers[2 * mark], numbers[2 * mark + 1]);
  if (!(style.pin && frame.pins)) return [x, y];
  const passed = count > 2 && !frame.xLog;
  return [passed ? x : clamp(x, frame.left + 3, frame.right - 3), clamp(y, frame.top + 3, frame.bottom - 3)];
}

function paintPoints(pen, layer, marks, size = layer.style.size) {
  const { frame } = pen;
  const { style } = layer;
  const places = [];
  const taken = new Set();
  const grain = marks.length > 200 ? Math.max(2 * size, 2) : 1;
  for (const mark of marks) {
    const [x, y] = pointPlace(frame, layer, mark, marks.length);
    const spot = Math.round(x / grain) * 8192 + Math.round(y / grain);
    if (!inFrame(frame, x, y, size) || taken.has(spot)) continue;
    taken.add(spot);
    places.push([x, y]);
    queueText(pen, layer, mark, x + Math.max(size, 4) + 3, y - Math.max(size, 4) - 2);
  }
  paintMarkers(pen.context, pen.theme, { ...style, size }, places);
  return true;
}

function paintLabels(pen, layer, marks) {
  for (const mark of marks) {
    const [u, v] = layer.numbers.subarray(2 * mark);
    const [x, y] = [pen.frame.X(u, v), pen.frame.Y(u, v)];
    if (inFrame(pen.frame, x, y)) queueText(pen, layer, mark, x, y, "center");
  }
  return false;
}

function paintLines(pen, layer, marks) {
  const { context, frame } = pen;
  if (!layer.style.width) return false;
  context.beginPath();
  for (const mark of marks) {
    const last = layer.offsets[mark + 1] / 2;
    tracePolyline(context, frame, layer.numbers, layer.offsets[mark] / 2, last);
    const [u, v] = [layer.numbers[2 * last - 2], layer.numbers[2 * last - 1]];
    if (inFrame(frame, frame.X(u, v), frame.Y(u, v), 2))
      queueText(pen, layer, mark, frame.X(u, v) + 3, frame.Y(u, v) - 8);
  }
  context.stroke();
  return true;
}

function paintSeries(pen, layer, marks) {
  const { context, frame } = pen;
  const { style, numbers } = layer;
  const strokePart = (first, last, alpha, width) => {
    context.beginPath();
    tracePolyline(context, frame, numbers, first, last);
    Object.assign(context, { globalAlpha: alpha, lineWidth: width }).stroke();
  };
  if (style.ghost && pen.future)
    strokePart(Math.max(0, marks.length - 1), numbers.length / 2, frame.pins ? 0.25 : 0.42, 1);
  // A hairline costs a tenth of a wider line, and a long series is a blur at any width.
  strokePart(0, marks.length, style.alpha, marks.length > 400 ? Math.min(style.width, 1 / pen.density) : style.width);
  const crowded = frame.pins && frame.xScale < 3.5;
  if (style.size && !crowded) paintPoints(pen, layer, marks.slice(-150));
  return true;
}

function paintArrows(pen, layer, marks) {
  const { context, frame } = pen;
  for (const mark of marks) {
    const [u, v, s, t] = layer.numbers.subarray(4 * mark);
    const [bx, by] = [frame.X(s, t), frame.Y(s, t)];
    const part = clipSegment(frame, frame.X(u, v), frame.Y(u, v), bx, by);
    if (!part) continue;
    const length = Math.hypot(part[2] - part[0], part[3] - part[1]);
    if (length < 3) continue;
    const [ex, ey] = [(part[2] - part[0]) / length, (part[3] - part[1]) / length];
    const headed = length > 16 && inFrame(frame, bx, by);
    const head = Math.min(5 + 2.2 * layer.style.width, length / 2.5);
    const back = (distance, side = 0) => [part[2] - ex * distance - ey * side, part[3] - ey * distance + ex * side];
    context.beginPath();
    context.moveTo(part[0], part[1]);
    context.lineTo(...back(headed ? head + 3 : 0));
    context.stroke();
    if (!headed) continue;
    context.beginPath();
    tracePolygon(context, [back(4), back(head + 4, 0.42 * head), back(head + 4, -0.42 * head)]);
    context.fill();
    if (length > 30) queueText(pen, layer, mark, ...back(length / 2, 11), "center");
  }
  return true;
}

function fillAndStroke({ context }, style, path) {
  if (style.fill) Object.assign(context, { globalAlpha: style.fill }).fill(path);
  if (style.width) Object.assign(context, { globalAlpha: style.alpha }).stroke(path);
}

function paintCircles(pen, layer, marks) {
  const { frame } = pen;
  const path = newPath(pen.context);
  for (const mark of marks) {
    const [u, v, radius] = layer.numbers.subarray(3 * mark);
    const [x, y, r] = [frame.X(u, v), frame.Y(u, v), radius * frame.xScale];
    if (!frame.flat) {
      const ring = Array.from({ length: 130 }, (_, i) =>
        i % 2 ? v + radius * Math.sin(((i >> 1) * Math.PI) / 32) : u + radius * Math.cos(((i >> 1) * Math.PI) / 32),
      );
      tracePolyline(path, frame, ring, 0, 65);
    } else if (frame.stretched) {
      tracePolygon(path, ellipseOf(frame, u, v, radius));
    } else if (r < 2e4) {
      path.moveTo(x + r, y);
      path.arc(x, y, r, 0, 2 * Math.PI);
    } else if (Math.hypot(x - frame.left, y - frame.top) < r) {
      path.rect(frame.left - 9, frame.top - 9, frame.width + 18, frame.height + 18);
    }
  }
  fillAndStroke(pen, frame.flat ? layer.style : { ...layer.style, fill: 0 }, path);
  return true;
}

function paintRegions(pen, layer, marks) {
  const { frame } = pen;
  const path = newPath(pen.context);
  for (const mark of marks) {
    const corners = [];
    for (let i = layer.offsets[mark]; i < layer.offsets[mark + 1]; i += 2) {
      corners.push([frame.X(layer.numbers[i], layer.numbers[i + 1]), frame.Y(layer.numbers[i], layer.numbers[i + 1])]);
    }
    tracePolygon(path, clipPolygon(frame, corners));
  }
  fillAndStroke(pen, marks.length > 25 ? { ...layer.style, width: 0 } : layer.style, path);
  return true;
}

function paintBoxes(pen, layer, marks) {
  const { frame } = pen;
  const path = newPath(pen.context);
  for (const mark of frame.flat ? marks : []) {
    const [u0, u1, v0, v1] = layer.numbers.subarray(4 * mark);
    const [left, right] = [u0, u1].map((u) => clamp(frame.X(u), frame.left - 4, frame.right + 4));
    const reach = layer.style.pin && v0 === v1 ? -1.5 : 4;
    const [bottom, top] = [v0, v1].map((v) => clamp(frame.Y(0, v), frame.top - reach, frame.bottom + reach));
    if (u0 === u1 || v0 === v1) {
      path.moveTo(left, bottom);
      path.lineTo(right, top);
    } else path.rect(left, top, right - left, bottom - top);
    if (!inFrame(frame, (left + right) / 2, (top + bottom) / 2)) continue;
    const beyond = frame.Y(0, v0) < frame.top ? " ↑" : frame.Y(0, v0) > frame.bottom ? " ↓" : "";
    if (v0 === v1)
      queueText(
        pen,
        layer,
        mark,
        Math.min(right, frame.right) - 3,
        top + (top < frame.top + 15 ? 8 : -7),
        "right",
        beyond,
      );
    else if (u0 === u1) queueText(pen, layer, mark, left + 3, frame.bottom - 8);
    else if (u0 === -Infinity && u1 === Infinity) {
      if (bottom - top > 11) queueText(pen, layer, mark, frame.right - 3, (top + bottom) / 2, "right");
    } else if (right - left > 24) queueText(pen, layer, mark, (left + right) / 2, (top + bottom) / 2, "center");
  }
  fillAndStroke(pen, layer.style, path);
  return true;
}

const PAINTERS = {
  point: paintPoints,
  label: paintLabels,
  line: paintLines,
  series: paintSeries,
  arrow: paintArrows,
  circle: paintCircles,
  region: paintRegions,
  box: paintBoxes,
  field: paintField,
  cells: paintCells,
};

/** Texts go on top, and one that would cover another is left out. */
function paintTexts({ context, frame, theme, labels }) {
  if (!labels.length) return;
  Object.assign(context, { globalAlpha: 1, font: `600 11px ${theme.font}`, textAlign: "left", textBaseline: "middle" });
  Object.assign(context, { strokeStyle: theme.paper, lineWidth: 2.5 }).setLineDash([]);
  const placed = [];
  for (const { text, x, y, align, colour } of labels.reverse()) {
    const { width } = context.measureText(text);
    const left = clamp(x - width * { left: 0, center: 0.5, right: 1 }[align], frame.left + 2, frame.right - width - 2);
    const middle = clamp(y, frame.top + 7, frame.bottom - 7);
    if (placed.some(([l, r, m]) => left < r && l < left + width && Math.abs(m - middle) < 11)) continue;
    placed.push([left, left + width, middle]);
    context.strokeText(text, left, middle);
    Object.assign(context, { fillStyle: theme.text[colour] ?? theme[colour] }).fillText(text, left, middle);
  }
}

/** A layer of many marks is kept as a picture for as long as they and the view stay the same. */
function paintLayer(pen, layer, marks) {
  const paint = (context) => {
    useStyle(context, pen.theme, layer.style);
    return PAINTERS[layer.kind](context === pen.context ? pen : { ...pen, context }, layer, marks);
  };
  const many = (layer.style.ghost ? layer.starts.length : marks.length) > MANY_MARKS;
  const plain = layer.kind === "series" || (layer.kind === "point" && !layer.texts[marks[0]]);
  if (!(many && plain && pen.settled && pen.frame.flat)) return paint(pen.context);
  paintKept(pen, layer, [marks, pen.frame, pen.future], paint);
  return true;
}

/** Paint the layers at the pen's step. Returns those for the legend. @param {Pen} pen */
export function paintLayers(pen, layers) {
  const listed = new Map();
  for (const layer of layers) {
    const marks = marksAt(layer, pen.step);
    if (!(layer.kind in PAINTERS) || !(marks.length || layer.style.ghost)) continue;
    if (paintLayer(pen, layer, marks) && layer.style.label) listed.set(layer.style.label, layer);
  }
  paintTexts(pen);
  return [...listed.values()];
}
