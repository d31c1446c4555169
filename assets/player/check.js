// A test's inequality, under the arithmetic that leads to it.

import { mathPieces, rewrite } from "./dom.js";
import { apart, filledIn } from "./numbers.js";

const HOLDS = { "<": (a, b) => a < b, "≤": (a, b) => a <= b, ">": (a, b) => a > b, "≥": (a, b) => a >= b };

/**
 * @param {import("./readings.js").Check | null} check
 * @param {"decided" | "open" | "given"} extent All of it; all but the outcome; or only the values that go into it.
 */
export function writeCheck(parent, check, digits, extent = "decided") {
  if (!check) return rewrite(parent, []);
  const [[formula, relation, workings, given], numbers] = check;
  const templates = extent === "given" ? [given].filter(Boolean) : workings;
  const lines = templates.map((template) => ["p", "working", mathPieces(filledIn(template, numbers, digits))]);
  const holds = HOLDS[relation](numbers[0], numbers[1]);
  const [look, outcome] = extent === "open" ? ["open", "?"] : holds ? ["holds", "✓ true"] : ["fails", "✗ false"];
  const inequality = [
    ["span", "formula", mathPieces(formula)],
    ["span", "numbers", [apart(numbers[0], numbers[1], digits).join(` ${relation} `)]],
    ["b", look, [outcome]],
  ];
  rewrite(parent, extent === "given" ? lines : [...lines, ["p", "check", inequality]]);
}
