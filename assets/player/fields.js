// Painting fields and heat maps. What takes time is kept until the view changes.

import { areaLevels, bestTile, fillFalsePits, levelArea, levelLines, rankOf, resample, tileOf } from "./contours.js";
import { freshContext, newPath } from "./dom.js";
import { ellipseOf, tracePolygon } from "./frame.js";
import { sameItems } from "./scene.js";
import { SERIES, rampChannel } from "./theme.js";

const HEAT = [
  [38, 50, 120],
  [36, 124, 158],
  [74, 182, 140],
  [206, 222, 92],
  [255, 240, 170],
];

let scratch = null;

/** A canvas with one pixel for each sample, coloured by `colourOf(value, pixels, at)`. */
function bitmap(values, nx, ny, colourOf, canvas = document.createElement("canvas")) {
  const image = new ImageData(nx, ny);
  for (let j = 0; j < ny; j++) {
    for (let i = 0; i < nx; i++) {
      const value = values[j * nx + i];
      if (value === value) colourOf(value, image.data, 4 * ((ny - 1 - j) * nx + i));
    }
  }
  freshContext(canvas, nx, ny, 1).putImageData(image, 0, 0);
  return canvas;
}

function rampPixel(ramp, share, pixels, at) {
  for (let c = 0; c < 3; c++) pixels[at + c] = rampChannel(ramp, share, c);
  pixels[at + 3] = 255;
}

/** The result of `make`, kept for this layer while the key, a text or a list, stays the same. */
export function cached(pen, layer, key, make) {
  let entry = pen.cache.get(layer);
  if (!sameItems([key].flat(), entry?.key)) {
    entry = { key: [key].flat(), value: make(entry?.value) };
    pen.cache.set(layer, entry);
  }
  return entry.value;
}

/** Have `paint` draw on a canvas of its own, which is copied for as long as the key stays the same. */
export function paintKept(pen, owner, key, paint) {
  const { context, frame, density } = pen;
  if (context.vector) return paint(context);
  const picture = cached(pen, owner, key, (old = document.createElement("canvas")) => {
    paint(freshContext(old, frame.right, frame.bottom, density));
    return old;
  });
  context.globalAlpha = 1;
  context.drawImage(picture, 0, 0, picture.width / density, picture.height / density);
}

/** @param {import("./marks.js").Pen} pen */
export function paintField(pen, layer, marks) {
  const { context, frame, theme } = pen;
  if (!frame.flat) return false;
  const mark = bestTile(layer, marks, frame.bounds);
  const tile = tileOf(layer, mark);
  const key = `${mark} ${frame.key} ${pen.density} ${theme.paper}`;
  if (layer.style.relief) {
    paintKept(pen, layer, key, (into) => paintRelief({ ...pen, context: into }, tile));
    return true;
  }
  const shapes = cached(pen, layer, key, () => outlines(pen, tile, layer.style));
  if (!shapes) return true;
  context.save();
  context.setLineDash([]);
  // A line of one pixel costs a tenth of one that is slightly wider.
  if (context.lineWidth * pen.density < 1.3) context.lineWidth = 1 / pen.density;
  if (layer.style.width) context.stroke(shapes.lines);
  context.globalAlpha = layer.style.fill;
  if (shapes.area && shapes.circle) context.clip(shapes.circle);
  if (shapes.area) context.fill(shapes.area);
  context.restore();
  return true;
}

function paintRelief({ context, frame, theme, density }, tile) {
  const spacing = density > 2.5 ? 1.5 : frame.width > 330 ? 3 : 4;
  const grid = resample(
    tile,
    frame.bounds,
    Math.ceil(frame.width / spacing) + 1,
    Math.ceil(frame.height / spacing) + 1,
  );
  const levels = areaLevels(grid, frame.width > 330 ? 16 : 11, 2);
  fillFalsePits(grid);
  const { low, high } = theme;
  const colourOf = (value, pixels, at) => {
    const share = rankOf(levels, value);
    for (let c = 0; c < 3; c++) pixels[at + c] = low[c] + share * (high[c] - low[c]);
    pixels[at + 3] = 255;
  };
  const shading = bitmap(grid.values, grid.nx, grid.ny, colourOf, (scratch ??= document.createElement("canvas")));
  context.drawImage(shading, 0.5, 0.5, grid.nx - 1, grid.ny - 1, frame.left, frame.top, frame.width, frame.height);
  Object.assign(context, { strokeStyle: theme.faint, lineWidth: 0.9 });
  context.stroke(levelLines(newPath(context), grid, levels.slice(1, -1), frame));
}

/** The level lines and the shaded area of the part of a tile that is in view. */
function outlines({ context, frame }, tile, style) {
  const bounds = frame.bounds.map((edge, i) => (i % 2 ? Math.min : Math.max)(edge, tile.bounds[i]));
  const box = {
    left: frame.X(bounds[0]),
    right: frame.X(bounds[1]),
    bottom: frame.Y(0, bounds[2]),
    top: frame.Y(0, bounds[3]),
  };
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  const [low, high, clip] = tile.extra;
  if (!(width > 0 && height > 0) || (clip && width < 26)) return null;
  const grid = resample(tile, bounds, Math.ceil(width / 4) + 2, Math.ceil(height / 4) + 2);
  const own = (value) => Math.min(Math.max((value - tile.base) / tile.scale, -1e35), 1e35);
  const levels =
    style.levels?.map(own).sort((a, b) => a - b) ??
    areaLevels(grid, Math.min(8, Math.ceil(width / 26) + 1), 1.5).slice(1, -1);
  const [u, v] = [(tile.bounds[0] + tile.bounds[1]) / 2, (tile.bounds[2] + tile.bounds[3]) / 2];
  const [x, y, radius] = [frame.X(u), frame.Y(u, v), clip * frame.xScale];
  const squash = frame.stretched ? frame.xScale / frame.yScale : 1;
  const within = radius < 1e4 ? (px, py) => (px - x) ** 2 + (squash * (py - y)) ** 2 < radius ** 2 : null;
  const shapes = { lines: levelLines(newPath(context), grid, levels, box, Boolean(style.dash), within) };
  if (low <= high) shapes.area = levelArea(newPath(context), grid, own(low), own(high), box);
  if (within && frame.stretched) tracePolygon((shapes.circle = newPath(context)), ellipseOf(frame, u, v, clip));
  else if (within) (shapes.circle = newPath(context)).arc(x, y, radius, 0, 2 * Math.PI);
  return shapes;
}

/** A heat map. Its colour scale goes in `pen.scale`, for the legend. */
export function paintCells(pen, layer, marks) {
  const { context, frame, theme } = pen;
  const tile = tileOf(layer, marks.at(-1));
  const { picture, scale } = cached(pen, layer, `${marks.at(-1)} ${theme.paper}`, () => {
    const top = tile.values.reduce((most, value) => (value > most ? value : most), 0);
    const categories = [...SERIES, "muted", "faint"].map((name) => [
      ...theme[name].match(/\w\w/g).map((hex) => parseInt(hex, 16)),
      150,
    ]);
    const colourOf = tile.extra[0]
      ? (value, pixels, at) =>
          pixels.set(categories[Math.round(tile.base + tile.scale * value) % categories.length], at)
      : (value, pixels, at) => rampPixel(HEAT, value / (top || 1), pixels, at);
    const range = { low: tile.base, high: tile.base + tile.scale * top, ramp: HEAT };
    return { picture: bitmap(tile.values, tile.columns, tile.rows, colourOf), scale: tile.extra[0] ? null : range };
  });
  const [x0, x1, y0, y1] = tile.bounds;
  context.imageSmoothingEnabled = false;
  context.drawImage(picture, frame.X(x0), frame.Y(0, y1), frame.X(x1) - frame.X(x0), frame.Y(0, y0) - frame.Y(0, y1));
  context.imageSmoothingEnabled = true;
  pen.scale = scale;
  return true;
}
