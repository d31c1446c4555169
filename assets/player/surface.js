// The map as a surface. It gives the marks a frame that lifts each point to its height.

import { areaLevels, bestTile, rankOf, resample, tileOf } from "./contours.js";
import { freshContext } from "./dom.js";
import { cached } from "./fields.js";
import { tracePolygon } from "./frame.js";
import { marksAt } from "./scene.js";
import { rampChannel } from "./theme.js";

const MESH = 57;
const GROUND = {
  light: [
    [255, 236, 170],
    [150, 200, 205],
    [130, 150, 205],
  ],
  dark: [
    [120, 112, 62],
    [46, 100, 108],
    [44, 58, 110],
  ],
};

/** Paint the panel's relief, seen from `turn` and `tilt`. Returns the frame for the marks, or null without a relief. */
export function paintSurface(pen, panel, [turn, tilt]) {
  const { frame, theme } = pen;
  const layer = panel.layers.findLast((each) => each.style.relief && marksAt(each, pen.step).length);
  if (!layer) return null;
  const mark = bestTile(layer, marksAt(layer, pen.step), frame.bounds);
  const key = `${mark} ${frame.key} ${turn} ${tilt} ${pen.density} ${theme.paper}`;
  const { picture, lifted } = cached(pen, panel, key, () => {
    const tile = tileOf(layer, mark);
    const made = liftedFrame(frame, resample(tile, frame.bounds, 2 * MESH, 2 * MESH), turn, tilt);
    return { lifted: made, picture: meshPicture(pen, made) };
  });
  pen.context.drawImage(picture, 0, 0, picture.width / pen.density, picture.height / pen.density);
  return lifted;
}

/** Heights keep their order but not their scale: a valley's floor would be invisible beside its walls. */
function liftedFrame(frame, grid, turn, tilt) {
  const levels = areaLevels(grid, 2, 1);
  const [low, knee] = [levels[0], (levels[1] - levels[0]) / 6 || 1];
  const range = [0, Math.log1p((levels.at(-1) - low) / knee) || 1];
  const [x0, x1, y0, y1] = frame.bounds;
  const heightAt = (u, v) => {
    if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1)) return NaN;
    const [s, t] = [u * (grid.nx - 1.000001), v * (grid.ny - 1.000001)];
    const at = Math.floor(t) * grid.nx + Math.floor(s);
    const row = (i) => grid.values[i] + (s % 1) * (grid.values[i + 1] - grid.values[i]);
    return rankOf(range, Math.log1p(Math.max(0, row(at) + (t % 1) * (row(at + grid.nx) - row(at)) - low) / knee));
  };
  const size = 0.76 * Math.min(frame.width, frame.height);
  const place = (u, v) => {
    const height = heightAt(u, v);
    const across = (u - 0.5) * Math.cos(turn) - (v - 0.5) * Math.sin(turn);
    const depth = (u - 0.5) * Math.sin(turn) + (v - 0.5) * Math.cos(turn);
    const rise = depth * Math.sin(tilt) + 0.55 * (height - 0.7) * Math.cos(tilt);
    return [frame.left + frame.width / 2 + size * across, frame.top + frame.height / 2 - size * rise, depth, height];
  };
  const at = (x, y) => place((x - x0) / (x1 - x0), (y - y0) / (y1 - y0));
  return { ...frame, flat: false, place, X: (x, y) => at(x, y)[0], Y: (x, y) => at(x, y)[1] };
}

function meshPicture({ theme, density }, frame) {
  const canvas = document.createElement("canvas");
  const context = freshContext(canvas, frame.right, frame.bottom, density);
  const nodes = Array.from({ length: MESH * MESH }, (_, n) =>
    frame.place((n % MESH) / (MESH - 1), Math.floor(n / MESH) / (MESH - 1)),
  );
  const faces = [];
  for (let n = 0; n < MESH * (MESH - 1); n++) {
    const face = n % MESH < MESH - 1 ? [nodes[n], nodes[n + 1], nodes[n + MESH + 1], nodes[n + MESH]] : [[NaN]];
    if (face.every((node) => Number.isFinite(node[1]))) faces.push(face);
  }
  context.lineWidth = 0.6;
  for (const face of faces.sort((a, b) => b[0][2] - a[0][2])) {
    const light = 0.9 + 0.14 * Math.tanh(0.4 * MESH * (face[2][3] - face[0][3]));
    const colour = (shade) =>
      `rgb(${[0, 1, 2].map((c) => shade * rampChannel(GROUND[theme.dark ? "dark" : "light"], face[0][3], c)).join()})`;
    context.beginPath();
    tracePolygon(context, face);
    Object.assign(context, { fillStyle: colour(light), strokeStyle: colour(0.9 * light) }).fill();
    context.stroke();
  }
  return canvas;
}
