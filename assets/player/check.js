// A test's inequality, under the arithmetic that leads to it.

import { element, setMathText } from "./dom.js";
import { apart, filledIn } from "./numbers.js";

const HOLDS = { "<": (a, b) => a < b, "≤": (a, b) => a <= b, ">": (a, b) => a > b, "≥": (a, b) => a >= b };

const written = new WeakMap();

/**
 * @param {import("./readings.js").Check | null} check
 * @param {"decided" | "open" | "given"} extent All of it; all but the outcome; or only the values that go into it.
 */
export function writeCheck(parent, check, digits, extent = "decided") {
  // A verdict repeats its test's.
  const key = JSON.stringify([check, digits, extent], (_, value) =>
    typeof value === "number" ? String(value) : value,
  );
  if (written.get(parent) === key) return;
  written.set(parent, key);
  parent.replaceChildren();
  if (!check) return;
  const [[formula, relation, workings, given], numbers] = check;
  for (const template of extent === "given" ? [given].filter(Boolean) : workings)
    setMathText(element("p", "working", parent), filledIn(template, numbers, digits));
  if (extent === "given") return;
  const line = element("p", "check", parent);
  setMathText(element("span", "formula", line), formula);
  element("span", "numbers", line, apart(numbers[0], numbers[1], digits).join(` ${relation} `));
  if (extent === "open") element("b", "open", line, "?");
  else if (HOLDS[relation](numbers[0], numbers[1])) element("b", "holds", line, "✓ true");
  else element("b", "fails", line, "✗ false");
}
