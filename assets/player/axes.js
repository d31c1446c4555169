// What stands around a plot: ticks, the scale bar, the legend and the lines of text.

import { newPath } from "./dom.js";
import { paintMarkers, useStyle } from "./marks.js";
import { rampChannel } from "./theme.js";

export const LINE_HEIGHT = 14;
const raised = (power) => String(power).replace(/./g, (c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)]);

export function formatNumber(value, digits = 4) {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e5)) return String(Number(value.toPrecision(digits))).replace("-", "−");
  const [mantissa, power] = value
    .toExponential(digits - 1)
    .split("e")
    .map(Number);
  return `${mantissa === 1 ? "" : `${String(mantissa).replace("-", "−")}×`}10${raised(power)}`;
}

/** The smallest of 1, 2, 5, 10, 20 … that is at least `size`. */
function roundUp(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= size * (1 - 1e-9));
}

/** Ticks as [value, text]. Where they would need many digits they count from `base`, which is shown once. */
export function ticksFor(low, high, most, log, whole) {
  if (log && high - low < 1.3) return ticksFor(10 ** low, 10 ** high, most, false, false);
  const gap = Math.max(roundUp((high - low) / most), log || whole ? 1 : 0);
  const first = Math.ceil(low / gap);
  const values = Array.from(
    { length: Math.min(40, Math.max(0, Math.floor(high / gap) - first + 1)) },
    (_, i) => (first + i) * gap,
  );
  if (log)
    return {
      ticks: values.map((power) => [
        10 ** power,
        Math.abs(power) < 3 ? formatNumber(10 ** power) : `10${raised(power)}`,
      ]),
    };
  if (whole || Math.abs(low) < (Math.abs(low) < 1e-3 || Math.abs(low) >= 1e5 ? 30 : 3e3) * gap)
    return { ticks: values.map((value) => [value, formatNumber(value, 6)]) };
  const digits = Math.min(16, Math.ceil(Math.log10(Math.abs(low) / gap)) + 1);
  return {
    ticks: values.map((value, i) => [value, `+${formatNumber(i * gap, 2)}`]),
    base: formatNumber(first * gap, digits),
  };
}

export function smallText(context, theme, align = "left", colour = "muted") {
  const font = `10.5px ${theme.font}`;
  Object.assign(context, { font, fillStyle: theme[colour], textAlign: align, textBaseline: "middle", globalAlpha: 1 });
}

export function paintAxes(context, theme, frame, panel) {
  Object.assign(context, { strokeStyle: theme.rule, lineWidth: 1, globalAlpha: 1, lineJoin: "miter" }).setLineDash([]);
  context.strokeRect(frame.left - 0.5, frame.top - 0.5, frame.width + 1, frame.height + 1);
  if (panel.axes === "none" || panel.axes === "scale") return;
  const [x0, x1, y0, y1] = frame.bounds;
  const across = ticksFor(
    x0,
    x1,
    Math.max(2.5, frame.width / (panel.axes === "x" ? 36 : 52)),
    frame.xLog,
    panel.whole_x,
  );
  const xName = [panel.x_label, across.base && `from ${across.base}`].filter(Boolean).join(" ");
  smallText(context, theme, "right", "ink");
  context.fillText(xName, frame.right, frame.bottom + 9);
  const room = frame.right + 4 - (xName ? context.measureText(xName).width + 9 : 0);
  smallText(context, theme, "center");
  for (const [value, text] of across.ticks) {
    const x = frame.X(value);
    context.fillRect(x - 0.5, frame.bottom, 1, 3);
    if (x + context.measureText(text).width / 2 < room) context.fillText(text, x, frame.bottom + 10);
  }
  if (panel.axes === "x") return;
  const up = panel.y_names.length
    ? { ticks: panel.y_names.map((name, i) => [i, name]) }
    : ticksFor(y0, y1, Math.max(2.5, frame.height / 30), frame.yLog, false);
  smallText(context, theme, "right");
  for (const [value, text] of up.ticks) {
    const y = frame.Y(0, value);
    context.fillRect(frame.left - 3, y - 0.5, 3, 1);
    context.fillText(text, frame.left - 5, y, frame.left - 5);
  }
  frame.yName = [panel.y_label, up.base && `from ${up.base}`].filter(Boolean).join(" ");
}

/** What of the axes stands inside the frame, over the marks: the scale bar, or the name of y. */
export function paintInset(context, theme, frame, panel) {
  if (panel.axes === "scale") return paintScaleBar(context, theme, frame);
  const { yName } = frame;
  if (!yName) return;
  smallText(context, theme, "left", "ink");
  context.setLineDash([]);
  Object.assign(context, { strokeStyle: theme.paper, lineWidth: 2.5, lineJoin: "round" }).strokeText(
    yName,
    frame.left + 4,
    frame.top + 9,
  );
  context.fillText(yName, frame.left + 4, frame.top + 9);
}

function paintScaleBar(context, theme, frame) {
  const length = roundUp(frame.width / 7 / frame.xScale);
  const [x, y] = [frame.left + 8, frame.bottom - 9];
  const text = formatNumber(length, 1);
  smallText(context, theme, "left", "paper");
  const width = length * frame.xScale + context.measureText(text).width + 13;
  Object.assign(context, { globalAlpha: 0.85 }).fillRect(x - 4, y - 7, width, 14);
  Object.assign(context, { globalAlpha: 1, fillStyle: theme.ink }).fillRect(x, y - 1, length * frame.xScale, 2);
  context.fillText(text, x + length * frame.xScale + 5, y);
}

/** Break a text into lines no wider than `width`, in the context's font. */
export function wrapText(context, text, width) {
  const lines = [];
  for (const word of text ? text.split(" ") : []) {
    if (lines.length && context.measureText(`${lines.at(-1)} ${word}`).width <= width)
      lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Places for the entries of a legend, as [left, row]. */
export function legendPlaces(context, labels, width) {
  let [left, row] = [0, 0];
  return labels.map((label) => {
    // Another program may set an SVG's words in a wider font.
    const size = context.measureText(label).width * (context.vector ? 1.15 : 1) + 26;
    if (left && left + size - 8 > width) [left, row] = [0, row + 1];
    left += size;
    return [left - size, row];
  });
}

export function paintLegend(context, theme, layers, left, top, width) {
  smallText(context, theme);
  const places = legendPlaces(
    context,
    layers.map((layer) => layer.style.label),
    width,
  );
  layers.forEach(({ kind, style }, i) => {
    const [x, y] = [left + places[i][0], top + (places[i][1] + 0.5) * LINE_HEIGHT];
    useStyle(context, theme, style);
    const path = newPath(context);
    if (kind === "point")
      paintMarkers(context, theme, { ...style, size: Math.min(style.size, 3.9), width: 1.6 }, [[x + 8, y]]);
    else if (kind === "circle") path.arc(x + 8, y, 5, 0, 2 * Math.PI);
    else if (style.fill) path.rect(x + 2, y - 4.5, 12, 9);
    else {
      context.setLineDash(context.getLineDash().map((length) => Math.max(0.55 * length, 1.2)));
      path.moveTo(x, y);
      path.lineTo(x + 14, y);
    }
    if (style.width) context.stroke(path);
    Object.assign(context, { globalAlpha: Math.min(1, 1.6 * style.fill) }).fill(path);
    Object.assign(context, { globalAlpha: 1, fillStyle: theme.muted }).fillText(style.label, x + 17, y);
  });
}

export function paintColourScale(context, theme, { low, high, ramp }, left, top) {
  smallText(context, theme);
  const y = top + LINE_HEIGHT / 2;
  const x = left + context.measureText(formatNumber(low, 3)).width + 5;
  context.fillText(formatNumber(low, 3), left, y);
  context.fillText(formatNumber(high, 3), x + 85, y);
  for (let i = 0; i < 20; i++) {
    context.fillStyle = `rgb(${[0, 1, 2].map((c) => rampChannel(ramp, i / 19, c)).join()})`;
    context.fillRect(x + 4 * i, y - 4, 4.5, 8);
  }
}
