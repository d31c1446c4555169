// The banner of a guided run: a few sentences at each of its stops, and in a lesson the formula and the exercises.

import { button, element, setMathText } from "./dom.js";
import { ExerciseBox, explain } from "./exercise.js";

/**
 * A lesson's stops have a `scene`, and come in the order of their scenes and steps. `query` opens the run in Explore.
 * `then` is what the last stop shows once its answer is out.
 * @typedef {{step: number, scene?: number, formula?: MathTree, query?: string}} View
 * @typedef {View & {title?: string, text: string, exercise?: import("./exercise.js").Exercise, then?: View}} Stop
 * @typedef {[string, Record<string, string>, ...(MathTree | string)[]]} MathTree tag, attributes, children
 */

/** @param {MathTree} tree */
function mathOf([tag, attributes, ...children]) {
  const node = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.map((child) => (typeof child === "string" ? child : mathOf(child))));
  return node;
}

export class Guide {
  /** @param {(stop: Stop) => void} goTo */
  constructor(parent, goTo) {
    Object.assign(this, { parent, goTo });
    this.node = element("div", "guide", parent);
    this.words = element("p", "", this.node);
    this.words.setAttribute("aria-live", "polite");
    this.formula = element("div", "problem", this.node);
    this.box = new ExerciseBox(this.node, (reply) => this.replied(reply));
    this.buttons = element("div", "group", this.node);
    this.explore = element("a", "button", this.buttons, "Try it in Explore");
    Object.assign(this.explore, { target: "_blank", title: "Opens this run, at this step, in a new tab" });
    this.back = button(this.buttons, "Back", "Previous stop", () => this.move(-1), "Page Up");
    this.next = button(this.buttons, "Next stop", "Next stop", () => this.move(1), "Page Down");
    this.next.classList.add("ss-primary");
    this.again = button(this.node, "Go there", "Go to the example's step", () => this.goTo(this.stops[0]));
    this.show([]);
  }

  /** The replies stay when the stops are its own, as they are when a lesson goes on to another scene. @param {Stop[]} stops */
  show(stops, index = 0) {
    if (stops !== this.stops) [this.given, this.stops] = [stops, stops.map((stop) => ({ ...stop }))];
    const lesson = stops[0]?.scene !== undefined;
    Object.assign(this, { index, shown: null, sought: true });
    this.node.hidden = !stops.length;
    this.buttons.hidden = !lesson;
    this.back.hidden = this.next.hidden = stops.length < 2;
    this.again.hidden = stops.length !== 1;
    this.node.classList.toggle("ss-lesson", lesson);
  }

  /** Whether an exercise awaits its answer. The player then hides how the run goes on. */
  get asking() {
    return this.box.open;
  }

  /** The stop that a move in this direction leads to. Off a stop, going back first returns to it. */
  target(direction) {
    const away = Math.sign(this.step - this.stops[this.index].step);
    return away === -direction ? this.index : this.index + direction;
  }

  move(direction) {
    if (!this.stops.length || !this.stops[this.target(direction)]) return;
    this.index = this.target(direction);
    this.step = this.stops[this.index].step;
    this.sought = true;
    this.goTo(this.stops[this.index]);
  }

  /** @param {import("./exercise.js").Reply | undefined} reply */
  replied(reply) {
    const stop = Object.assign(this.stops[this.index], this.given[this.index], { reply });
    if (reply) Object.assign(stop, stop.then);
    Object.assign(this, { shown: null, sought: true });
    this.goTo(stop);
  }

  update(step) {
    this.step = step;
    if (!this.stops.length) return;
    this.follow(step);
    const stop = this.stops[this.index];
    this.back.disabled = !this.stops[this.target(-1)];
    this.next.disabled = !this.stops[this.target(1)];
    this.node.classList.toggle("ss-passed", stop.step !== step && !stop.exercise);
    this.again.style.visibility = stop.step === step ? "hidden" : "";
    this.explore.hidden = !stop.query;
    if (stop.query) this.explore.href = `./?${stop.query}&step=${step}`;
    if (stop !== this.shown) this.write((this.shown = stop));
  }

  /** Take the latest stop that the step has reached. An exercise stays while the student looks back for its numbers. */
  follow(step) {
    const current = this.stops[this.index];
    if (current.step === step || (this.sought && current.exercise && step < current.step)) return;
    const here = (stop) => stop.scene === current.scene;
    const reached = this.stops.findLastIndex((stop) => here(stop) && stop.step <= step);
    const index = Math.max(this.stops.findIndex(here), reached);
    if (index !== this.index) Object.assign(this, { index, sought: false });
  }

  write({ title, text, formula, exercise, reply }) {
    Object.assign(this.node.dataset, { stop: this.index + 1, stops: this.stops.length });
    if (reply) explain(this.words, exercise, reply);
    else setMathText(this.words, text);
    if (!reply && exercise?.question) setMathText(element("b", "question", this.words), ` ${exercise.question}`);
    const count = this.stops.length > 1 ? `${this.index + 1}/${this.stops.length} ` : "";
    if (count || title) this.words.prepend(element("b", "", null, `${count}${title ?? ""} `));
    this.formula.replaceChildren(...(formula ? [mathOf(formula)] : []));
    this.box.show(exercise, reply);
    this.parent.classList.toggle("ss-exercising", this.asking);
  }
}
