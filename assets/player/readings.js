// The numbers beside the pictures, as views/scene/readings.py packs them.

/**
 * @typedef {{symbol: string, meaning: string, constant: boolean, steps: Int32Array, shapes: Int32Array,
 *   offsets: Int32Array, numbers: Float64Array}} Track
 * @typedef {[[string, string, string[], string], Float64Array]} Check formula, relation, workings, given; numbers
 * @typedef {[number, number, number, string, string[], number, string, Float64Array]} Question
 *   gate, picture, reveal, prompt, choices, answer, why, numbers
 */

function decodeFields(owner, Type, ...names) {
  for (const name of names) owner[name] = new Type(Uint8Array.from(atob(owner[name]), (c) => c.charCodeAt(0)).buffer);
}

/** Each entry's shared words, its `width` whole numbers, and its numbers. */
function tabledEntries(table, width) {
  decodeFields(table, Int32Array, "rows", "offsets");
  decodeFields(table, Float64Array, "numbers");
  const { forms, rows, offsets, numbers } = table;
  return Array.from({ length: offsets.length - 1 }, (_, i) => [
    forms[rows[i * (width + 1)]],
    rows.subarray(i * (width + 1) + 1, (i + 1) * (width + 1)),
    numbers.subarray(offsets[i], offsets[i + 1]),
  ]);
}

export function unpackReadings(scene) {
  for (const track of scene.variables) {
    decodeFields(track, Int32Array, "steps", "shapes", "offsets");
    decodeFields(track, Float64Array, "numbers");
  }
  for (const column of scene.table) if (typeof column[1] === "string") decodeFields(column, Float64Array, 1);
  const checks = new Map(tabledEntries(scene.checks, 1).map(([form, [step], more]) => [step, [form, more]]));
  scene.checks = (step) => checks.get(step);
  scene.questions = tabledEntries(scene.questions, 4).map(
    ([[prompt, choices, why], [gate, picture, reveal, answer], numbers]) =>
      /** @type {Question} */ ([gate, picture, reveal, prompt, choices, answer, why, numbers]),
  );
  scene.choices = tabledEntries(scene.choices, 2).map(
    ([[symbol, square], [step, until], [size, place, unit, ...centre]]) => ({
      symbol,
      square,
      step,
      until,
      size,
      place,
      unit,
      centre,
    }),
  );
  return scene;
}
