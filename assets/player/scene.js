// The scene as Python packs it (views/scene), and the marks that show at a step.

import { unfoldCurves, unpacked } from "./unpack.js";

/**
 * @typedef {{colour: string, label: string, width: number, dash: string, shape: string, size: number,
 *   hollow: boolean, fill: number, alpha: number, z: number, pin: boolean, ghost: boolean,
 *   levels: number[] | null, relief: boolean, name: string, key: string}} Style
 * @typedef {{kind: string, style: Style, starts: Int32Array, ends: Int32Array, offsets: Int32Array,
 *   numbers: Float64Array, grids: Float32Array | null, texts: Record<number, string>}} Layer
 * @typedef {[number, number, number, number]} Bounds left, right, bottom, top
 * @typedef {{id: string, title: string, slot: string, x_label: string, y_label: string, x_log: boolean,
 *   y_log: boolean, equal: boolean, stretch: number, axes: string, whole_x: boolean, y_names: string[], source: string, pick: string,
 *   handle: number[] | null, movable: boolean, legend: boolean, layers: Layer[], views: Float64Array}} Panel
 * @typedef {{label: string, colour: string, shape: string, jump: string, key: string}} Tone
 * @typedef {[number, number, number, string, string[], number]} Question gate, picture, reveal, prompt, choices, answer
 * @typedef {[string, string, string, string, boolean]} Check formula, left, relation, right, passed
 * @typedef {{title: string, headline: string, message: string, success: boolean | null, world: string, unit: string,
 *   pseudocode: string[], glosses: string[], tones: Tone[], panels: Panel[], questions: Question[], table: [string, string[]][],
 *   texts: string[], checks: Record<number, Check>, lines: Int32Array, groups: Int32Array,
 *   roster: [string, string, number[], string[]][], stepTones: Int32Array, subjects: Int32Array,
 *   part: [number, number] | null}} Scene
 */

const PAINT_ORDER = ["cells", "field", "box", "region", "circle", "series", "line", "arrow", "point", "label", "note"];

/** @returns {Layer} */
function layerOf([kind, look, steps, numbers, grids, texts], styleFields) {
  const style = Object.fromEntries(styleFields.map((name, i) => [name, look[i]]));
  const count = (steps.length - 1) / 3;
  const [starts, ends, offsets] = [
    steps.subarray(0, count),
    steps.subarray(count, 2 * count),
    steps.subarray(2 * count),
  ];
  const layer = { kind, style, starts, ends, offsets, numbers, grids, texts };
  if (grids && /line|region/.test(kind)) unfoldCurves(layer);
  return layer;
}

/** @param {string} packed @returns {Promise<Scene>} */
export async function unpackScene(packed) {
  const scene = await unpacked(packed);
  for (const panel of scene.panels) panel.layers = panel.layers.map((data) => layerOf(data, scene.styleFields));
  const order = (layer) => layer.style.z * 100 + PAINT_ORDER.indexOf(layer.kind);
  for (const panel of scene.panels) {
    const shared = scene.panels.find((other) => other.id === panel.source)?.layers ?? [];
    panel.layers = [...shared.filter((layer) => layer.kind !== "note"), ...panel.layers];
    panel.layers.sort((a, b) => order(a) - order(b));
  }
  return scene;
}

/**
 * The indices of a layer's marks that show at a step. While they stay the same, so does the array: do not change it.
 * @param {Layer} layer @param {number} step @returns {number[]}
 */
export function marksAt(layer, step) {
  const index = (layer.index ??= indexOf(layer));
  if (index.step === step) return index.marks;
  const { starts, ends } = layer;
  const found = [];
  const last = firstIndex(starts.length, (i) => index.soonest[i] > step);
  for (let i = firstIndex(last, (i) => index.latest[i] > step); i < last; i++) {
    if (starts[i] <= step && step < ends[i]) found.push(i);
  }
  index.step = step;
  if (!sameItems(found, index.marks)) index.marks = found;
  return index.marks;
}

/** For each mark, the latest end up to it and the soonest start from it on. Both rise, so they can be searched. */
function indexOf({ starts, ends }) {
  const [soonest, latest] = [starts.slice(), ends.slice()];
  for (let i = 1; i < latest.length; i++) latest[i] = Math.max(latest[i], latest[i - 1]);
  for (let i = soonest.length - 2; i >= 0; i--) soonest[i] = Math.min(soonest[i], soonest[i + 1]);
  return { soonest, latest, step: NaN, marks: [] };
}

export function sameItems(these, those) {
  if (these.length !== those?.length) return false;
  for (let i = these.length - 1; i >= 0; i--) if (these[i] !== those[i]) return false;
  return true;
}

/** The first index at which `reached` holds, given that it holds from there on; `count` if it never does. */
export function firstIndex(count, reached) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A panel's window at a step, and the step that set it. Before its first view, that one stands in. */
export function viewAt({ views }, step) {
  const row = 5 * Math.max(0, firstIndex(views.length / 5, (i) => views[5 * i] > step) - 1);
  return { since: views[row], bounds: /** @type {Bounds} */ (Array.from(views.subarray(row + 1, row + 5))) };
}
