// Numbers as a reader wants them. `num` and `apart` give the same text as those of views/numbers.py.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** 0.0412, −24.2, 1840 or 3.1×10⁻⁷. */
export function num(value, digits = 3) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "undefined" : value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  const sign = value < 0 ? "−" : "";
  if (size === 0 || (size >= 1e-3 && size < 99999.5))
    return sign + Number(size.toPrecision(Math.max(digits, String(Math.round(size)).length)));
  const [mantissa, exponent] = size.toExponential(digits - 1).split("e");
  const power = exponent.replace(/./g, (c) => (c === "+" ? "" : c === "-" ? "⁻" : SUPERSCRIPTS[c]));
  return Number(mantissa) === 1 && !sign ? `10${power}` : `${sign}${Number(mantissa)}×10${power}`;
}

/** The least digits, from `digits` up, that tell apart all the numbers that differ. */
function digitsApart(numbers, digits) {
  const different = [...new Set(numbers)];
  while (digits < 17 && new Set(different.map((value) => num(value, digits))).size < different.length) digits++;
  return digits;
}

/** Two numbers, with enough digits to show that they differ. */
export function apart(a, b, digits = 3) {
  const needed = digitsApart([a, b], digits);
  return [num(a, needed), num(b, needed)];
}

/** A template with its numbers in the places of ⟨0⟩, ⟨1⟩ …, bracketed where an operation would be misread. */
export function filledIn(template, numbers, digits = 3) {
  // A difference of near numbers means nothing unless some digits after those that they share are shown.
  const pair = /⟨(\d+)⟩ − ⟨(\d+)⟩(?![·²^])/.exec(template);
  const [a, b] = pair ? [numbers[pair[1]], numbers[pair[2]]] : [1, 0];
  const shared = a === b ? 0 : Math.floor(Math.log10(Math.abs(a / (a - b))) + 0.5);
  const more = shared > 0 ? Math.min(17, digits + shared) : digits;
  return template.replace(/⟨(\d+)⟩/g, (slot, index, at) => {
    const text = num(numbers[index] ?? NaN, pair?.slice(1).includes(index) ? more : digits);
    const raised = /[²^]/.test(template[at + slot.length] ?? "");
    const follows = /[+−·/] ?$/.test(template.slice(Math.max(0, at - 2), at));
    const divides = template[at - 2] === "/" && text.includes("×");
    return (text[0] === "−" && (follows || raised)) || (raised && /[×⁻⁰-⁹¹²³]/.test(text)) || divides
      ? `(${text})`
      : text;
  });
}
