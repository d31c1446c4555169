// The numbers beside the pictures, as views/scene/readings.py packs them.

/**
 * @typedef {{symbol: string, meaning: string, constant: boolean, steps: Int32Array, shapes: Int32Array,
 *   offsets: Int32Array, numbers: Float64Array}} Track
 * @typedef {[[string, string, string[], string], Float64Array]} Check formula, relation, workings, given; numbers
 * @typedef {[number, number, number, string, string[], number, string, Float64Array]} Question
 *   gate, picture, reveal, prompt, choices, answer, why, numbers
 */

/** Each entry's shared words, its `width` whole numbers, and its numbers. */
function tabledEntries(table, width) {
  const { forms, rows, offsets, numbers } = table;
  return Array.from({ length: offsets.length - 1 }, (_, i) => [
    forms[rows[i * (width + 1)]],
    rows.subarray(i * (width + 1) + 1, (i + 1) * (width + 1)),
    numbers.subarray(offsets[i], offsets[i + 1]),
  ]);
}

export function unpackReadings(scene) {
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
