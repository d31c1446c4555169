// A lesson's exercise: the box or the choices that take an answer. Python has worked out the right one from the run.

import { button, element, setMathText } from "./dom.js";

/**
 * A number has a `value`, and a choice has `choices`. With neither, there is only an explanation to uncover.
 * @typedef {{question?: string, explanation: string, value?: number, margin?: number, shown?: string,
 *   choices?: string[], right?: number[]}} Exercise
 * @typedef {{right: boolean | null, given: string}} Reply `right` is null where the answer was only uncovered.
 */

const RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** Every number that a typed answer may mean: 1,250 is one thing in London and another in Paris. */
export function readingsOf(typed) {
  const text = typed
    .replace(/[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+/, "^$&")
    .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹]/g, (digit) => RAISED_DIGITS.indexOf(digit))
    .normalize("NFKC")
    .replace(/^.*[=≈~]|\s|\.$/g, "")
    .replace(/[−–—]/g, "-")
    .replace(/(?:[×x*·]|^(-?))10(?:\^|\*\*)\(?([-+]?\d+)\)?$/, (_, sign, power) =>
      sign === undefined ? `e${power}` : `${sign}1e${power}`,
    );
  if (text.endsWith("%")) return readingsOf(text.slice(0, -1)).flatMap((value) => [value / 100, value]);
  const plain = (part) =>
    [part.replace(",", "."), part.replace(/,(?=\d{3}(?!\d))/g, "")]
      .filter((each) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(each))
      .map(Number);
  const [above, below = "1", ...more] = text.split(/[/⁄]/);
  return more.length ? [] : plain(above).flatMap((a) => plain(below).map((b) => a / b));
}

export class ExerciseBox {
  /** @param {(reply: Reply | undefined) => void} replied It gets nothing when the question is to be asked again. */
  constructor(parent, replied) {
    this.node = element("div", "exercise", parent);
    this.replied = replied;
  }

  /** Give the keys back to the player. */
  leave() {
    this.node.closest(".stepscope-player").focus({ preventScroll: true });
  }

  /** @param {Exercise | undefined} exercise @param {Reply | undefined} reply */
  show(exercise, reply) {
    this.exercise = reply ? undefined : exercise;
    this.input = null;
    if (this.node.matches(":focus-within")) this.leave();
    this.node.replaceChildren();
    if (!exercise) return;
    if (reply) return void button(this.node, "Ask again", "Ask again", () => this.replied(undefined));
    exercise.choices?.forEach((choice, i) =>
      setMathText(
        button(this.node, "", choice, () => this.choose(i), String(i + 1)),
        `${i + 1}  ${choice}`,
      ),
    );
    if (exercise.value !== undefined) {
      this.input = element("input", "answer", this.node);
      Object.assign(this.input, { placeholder: "Your answer", autocomplete: "off", maxLength: 40 });
      this.input.setAttribute("aria-label", "Your answer");
      this.input.addEventListener("input", () => this.input.setCustomValidity(""));
      button(this.node, "Check", "Check", () => this.check(), "Enter");
    }
    button(this.node, "Show answer", "Show answer", () => this.replied({ right: null, given: "" }), "A");
  }

  /** Whether an answer is awaited, which the player must not give away. */
  get open() {
    return Boolean(this.input || this.exercise?.choices);
  }

  choose(index) {
    this.replied({ right: this.exercise.right.includes(index), given: this.exercise.choices[index] });
  }

  check() {
    const { value, margin } = this.exercise;
    const readings = readingsOf(this.input.value).filter(Number.isFinite);
    if (readings.length) {
      this.replied({ right: readings.some((each) => Math.abs(each - value) <= margin), given: this.input.value });
    } else {
      this.input.setCustomValidity("Type a number, such as 0.25, 1/4 or 2.5e-1.");
      this.input.reportValidity();
    }
  }

  /** Whether the key was the exercise's. A digit picks a choice or starts an answer, so a lecturer needs no mouse. */
  takesKey(event) {
    const { key, target } = event;
    if (target === this.input) {
      if (key === "Enter") this.check();
      else if (key === "Escape") this.leave();
      return !key.startsWith("Page");
    }
    if (this.input && /^[\d.-]$/.test(key)) this.input.focus({ preventScroll: true });
    else if (/^\d$/.test(key) && this.exercise?.choices?.[key - 1] !== undefined) this.choose(key - 1);
    else if (this.exercise && key.toLowerCase() === "a") this.replied({ right: null, given: "" });
    else return false;
    return true;
  }
}

/** Put the verdict and the explanation into an element. @param {Exercise} exercise @param {Reply} reply */
export function explain(target, exercise, { right, given }) {
  const answer = exercise.shown ?? exercise.right?.map((index) => `“${exercise.choices[index]}”`).join(" or ");
  const stated =
    right === false ? `You said “${given}”. The answer is ${answer}. ` : answer ? `The answer is ${answer}. ` : "";
  setMathText(target, stated + exercise.explanation);
  if (right === null) return;
  target.prepend(element("b", `result ${right ? "right" : "wrong"}`, null, right ? "Right!" : "Not quite."), " ");
}
