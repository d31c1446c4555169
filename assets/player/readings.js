// The numbers beside the pictures, as views/scene/readings.py packs them.

/**
 * @typedef {{symbol: string, meaning: string, constant: boolean, steps: Int32Array, shapes: Int32Array,
 *   offsets: Int32Array, numbers: Float64Array}} Track
 * @typedef {[[string, string, string[], string], Float64Array]} Check formula, relation, workings, given; numbers
 * @typedef {[number, number, number, string, string[], number, string, Float64Array]} Question
 *   gate, picture, reveal, prompt, choices, answer, why, numbers
 */

/** Each entry's shared words, its `width` whole numbers, and its numbers. */
function tabledEntries(table, width, decode) {
  decode(table, Int32Array, "rows", "offsets");
  decode(table, Float64Array, "numbers");
  const { forms, rows, offsets, numbers } = table;
  return Array.from({ length: offsets.length - 1 }, (_, i) => [
    forms[rows[i * (width + 1)]],
    rows.subarray(i * (width + 1) + 1, (i + 1) * (width + 1)),
    numbers.subarray(offsets[i], offsets[i + 1]),
  ]);
}

/** `decode(owner, Type, ...names)` turns packed fields into arrays. */
export function unpackReadings(scene, decode) {
  for (const track of scene.variables) {
    decode(track, Int32Array, "steps", "shapes", "offsets");
    decode(track, Float64Array, "numbers");
  }
  for (const column of scene.table) if (typeof column[1] === "string") decode(column, Float64Array, 1);
  const checks = new Map(tabledEntries(scene.checks, 1, decode).map(([form, [step], more]) => [step, [form, more]]));
  scene.checks = (step) => checks.get(step);
  scene.questions = tabledEntries(scene.questions, 4, decode).map(
    ([[prompt, choices, why], [gate, picture, reveal, answer], numbers]) =>
      /** @type {Question} */ ([gate, picture, reveal, prompt, choices, answer, why, numbers]),
  );
}
