// A field's samples, interpolated to the view, and its level lines by marching squares.

import { clamp, cutPolygon, tracePolygon } from "./frame.js";

/**
 * @typedef {{bounds: number[], rows: number, columns: number, base: number, scale: number, values: Float32Array,
 *   extra: Float64Array}} Tile A sample stands for `base + scale * value`.
 * @typedef {{values: Float64Array, nx: number, ny: number}} Grid Its first row is at the bottom.
 */

/** Bounds on the work of filling pits, for a function that is all noise. */
const [MOST_PITS, MOST_FLOODED] = [600, 500];

/** @param {import("./scene.js").Layer} layer @returns {Tile} */
export function tileOf(layer, mark) {
  const numbers = layer.numbers.subarray(layer.offsets[mark], layer.offsets[mark + 1]);
  const [rows, columns, base, scale, start] = numbers.subarray(4);
  const values = layer.grids.subarray(start, start + rows * columns);
  return { bounds: Array.from(numbers.subarray(0, 4)), rows, columns, base, scale, values, extra: numbers.subarray(9) };
}

/** Of these marks, the finest that covers the bounds, or else the one that covers most of them. */
export function bestTile(layer, marks, [x0, x1, y0, y1]) {
  let [best, bestShare, bestSpacing] = [marks[0], -1, Infinity];
  const { numbers } = layer;
  for (const mark of marks) {
    const at = layer.offsets[mark];
    const across = Math.max(0, Math.min(x1, numbers[at + 1]) - Math.max(x0, numbers[at])) / (x1 - x0);
    const up = Math.max(0, Math.min(y1, numbers[at + 3]) - Math.max(y0, numbers[at + 2])) / (y1 - y0);
    const spacing = Math.max(
      (numbers[at + 1] - numbers[at]) / numbers[at + 5] / (x1 - x0),
      (numbers[at + 3] - numbers[at + 2]) / numbers[at + 4] / (y1 - y0),
    );
    if (across * up > bestShare || (across * up === bestShare && spacing < bestSpacing)) {
      [best, bestShare, bestSpacing] = [mark, across * up, spacing];
    }
  }
  return best;
}

/** For each of `count` places from `from` to `to`: Lagrange weights on the nearest of `size` samples, or null. */
function stencils(from, to, count, low, high, size) {
  const order = Math.min(4, size);
  return Array.from({ length: count }, (_, i) => {
    const place = ((from - low + ((to - from) * i) / (count - 1)) / (high - low)) * (size - 1);
    if (!(place > -1e-6 && place < size - 1 + 1e-6)) return null;
    const cell = clamp(Math.floor(place), 0, size - 2);
    const first = clamp(cell - 1, 0, size - order);
    const weights = new Float64Array(order).fill(1);
    for (let a = 0; a < order; a++) {
      for (let b = 0; b < order; b++) if (a !== b) weights[a] *= (place - first - b) / (a - b);
    }
    return { first, weights, cell, share: place - cell };
  });
}

/** Beside an undefined sample the cubic is undefined too, and a straight line stands in. */
function interpolate(values, start, stride, stencil) {
  if (!stencil) return NaN;
  const { first, weights, cell, share } = stencil;
  let sum = 0;
  for (let a = 0; a < weights.length; a++) sum += weights[a] * values[start + (first + a) * stride];
  if (sum === sum) return sum;
  return (1 - share) * values[start + cell * stride] + share * values[start + (cell + 1) * stride];
}

/** @param {Tile} tile @returns {Grid} */
export function resample(tile, [x0, x1, y0, y1], nx, ny) {
  const across = stencils(x0, x1, nx, tile.bounds[0], tile.bounds[1], tile.columns);
  const up = stencils(y0, y1, ny, tile.bounds[2], tile.bounds[3], tile.rows);
  const used = up.filter(Boolean);
  const half = new Float64Array(tile.rows * nx);
  const lastRow = used.length ? used.at(-1).first + used[0].weights.length : 0;
  for (let row = used[0]?.first ?? 0; row < lastRow; row++) {
    for (let i = 0; i < nx; i++) half[row * nx + i] = interpolate(tile.values, row * tile.columns, 1, across[i]);
  }
  const values = new Float64Array(nx * ny);
  for (let j = 0; j < ny; j++) for (let i = 0; i < nx; i++) values[j * nx + i] = interpolate(half, i, nx, up[j]);
  return { values, nx, ny };
}

/**
 * A valley that is narrower than the grid is sampled now on its floor and now on its wall, and would be drawn as a
 * chain of minima. Fill each pit that is no deeper than the sampling explains, up to where it spills into lower ground.
 */
export function fillFalsePits({ values, nx, ny }) {
  const pits = [];
  for (let j = 1; j < ny - 1; j++) {
    for (let at = j * nx + 1; at < (j + 1) * nx - 1; at++) {
      const value = values[at];
      if (value < values[at - 1] && value < values[at + 1] && value < values[at - nx] && value < values[at + nx])
        pits.push([at, value]);
    }
  }
  for (const [pit, floor] of pits.sort((a, b) => b[1] - a[1]).slice(-MOST_PITS)) {
    if (values[pit] !== floor) continue;
    const bend = (stride) => Math.sqrt(Math.max(0, values[pit - stride] + values[pit + stride] - 2 * floor));
    const brim = floor + (bend(1) + bend(nx)) ** 2 / 5;
    const [flooded, shore, seen] = [[], [pit], new Set([pit])];
    for (let level = floor; shore.length && flooded.length < MOST_FLOODED;) {
      let lowest = 0;
      for (let i = 1; i < shore.length; i++) if (values[shore[i]] < values[shore[lowest]]) lowest = i;
      const [at] = shore.splice(lowest, 1);
      level = Math.max(level, values[at]);
      if (values[at] < floor || at < nx || at >= nx * (ny - 1) || (at + 1) % nx < 2) {
        for (const each of flooded) values[each] = level;
        break;
      }
      flooded.push(at);
      for (const next of [at - 1, at + 1, at - nx, at + nx]) {
        if (values[next] <= brim && !seen.has(next)) shore.push(next);
        seen.add(next);
      }
    }
  }
}

/** Rising values that split the area of a grid, ever more finely towards its lowest part if `bias` is above 1. */
export function areaLevels({ values }, count, bias) {
  const stride = 2 * Math.floor(values.length / 2500) + 1;
  const picked = new Float64Array(Math.ceil(values.length / stride));
  let size = 0;
  for (let i = 0; i < values.length; i += stride) if (values[i] === values[i]) picked[size++] = values[i];
  const sorted = picked.subarray(0, size).sort();
  if (!sorted.length) return [];
  const levels = Array.from(
    { length: count + 1 },
    (_, k) => sorted[Math.round((k / count) ** bias * (sorted.length - 1))],
  );
  // On a plateau, levels that close would only trace the samples' rounding.
  const distinct = levels.filter(
    (level, k) => k === 0 || (k < count && levels[k + 1] - level > 1e-4 * (level - levels[0])),
  );
  return [...new Set([...distinct, levels[count]])];
}

/** Where a value stands among rising levels, from 0 to 1. */
export function rankOf(levels, value) {
  if (levels.length < 2) return 0.5;
  let k = 1;
  while (k < levels.length - 1 && value > levels[k]) k++;
  return clamp((k - 1 + (value - levels[k - 1]) / (levels[k] - levels[k - 1])) / (levels.length - 1), 0, 1);
}

/** Add to a path the level lines of a grid that fills `box` on the canvas, in the cells whose middle is `within`. */
export function levelLines(path, { values, nx, ny }, levels, box, dashed = false, within = null) {
  const [dx, dy] = [(box.right - box.left) / (nx - 1), (box.top - box.bottom) / (ny - 1)];
  const cuts = new Float64Array(8);
  for (let j = 0; j < ny - 1; j++) {
    for (let i = 0; i < nx - 1; i++) {
      if (within && !within(box.left + (i + 0.5) * dx, box.bottom + (j + 0.5) * dy)) continue;
      const a = values[j * nx + i],
        b = values[j * nx + i + 1],
        c = values[(j + 1) * nx + i + 1],
        d = values[(j + 1) * nx + i];
      const low = Math.min(a, b, c, d),
        high = Math.max(a, b, c, d);
      for (let k = 0; k < levels.length && levels[k] < high; k++) {
        const level = levels[k];
        if (level < low) continue;
        let n = 0;
        if (a > level !== b > level) {
          cuts[n++] = (level - a) / (b - a);
          cuts[n++] = 0;
        }
        if (b > level !== c > level) {
          cuts[n++] = 1;
          cuts[n++] = (level - b) / (c - b);
        }
        if (d > level !== c > level) {
          cuts[n++] = (level - d) / (c - d);
          cuts[n++] = 1;
        }
        if (a > level !== d > level) {
          cuts[n++] = 0;
          cuts[n++] = (level - a) / (d - a);
        }
        if (dashed && (Math.abs(cuts[2] - cuts[0]) > Math.abs(cuts[3] - cuts[1]) ? i : j) % 3 === 0) continue;
        // Where all four sides are cut, the middle of the cell says which pairs belong together.
        const turn = n === 8 && (a + b + c + d) / 4 > level !== a > level ? 2 : 0;
        for (let m = turn; m < n; m += 4) {
          path.moveTo(box.left + (i + cuts[m]) * dx, box.bottom + (j + cuts[m + 1]) * dy);
          path.lineTo(box.left + (i + cuts[(m + 2) % 8]) * dx, box.bottom + (j + cuts[(m + 3) % 8]) * dy);
        }
      }
    }
  }
  return path;
}

/** Add to a path the area of a grid whose values lie from `low` to `high`. */
export function levelArea(path, { values, nx, ny }, low, high, box) {
  const [dx, dy] = [(box.right - box.left) / (nx - 1), (box.top - box.bottom) / (ny - 1)];
  const corner = (i, j) => [box.left + i * dx, box.bottom + j * dy, values[j * nx + i]];
  const cell = (from, to, j) => [corner(from, j), corner(to, j), corner(to, j + 1), corner(from, j + 1)];
  for (let j = 0; j < ny - 1; j++) {
    let runStart = 0;
    for (let i = 0; i < nx; i++) {
      const a = values[j * nx + i],
        b = values[j * nx + i + 1],
        c = values[(j + 1) * nx + i + 1],
        d = values[(j + 1) * nx + i];
      const least = Math.min(a, b, c, d),
        most = Math.max(a, b, c, d);
      if (i < nx - 1 && least >= low && most <= high) continue;
      if (i > runStart) tracePolygon(path, cell(runStart, i, j));
      runStart = i + 1;
      if (i < nx - 1 && most >= low && least <= high) {
        tracePolygon(
          path,
          cutPolygon(
            cutPolygon(cell(i, i + 1, j), (p) => p[2] - low),
            (p) => high - p[2],
          ),
        );
      }
    }
  }
  return path;
}
