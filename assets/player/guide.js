// The banner of a guided run: a few sentences at each of its stops.

import { button, element, setMathText } from "./dom.js";

/** @typedef {{step: number, scene?: number, title?: string, text: string}} Stop Stops come in the order of their scenes and steps. */

export class Guide {
  /** @param {(stop: Stop) => void} goTo */
  constructor(parent, goTo) {
    this.node = element("div", "guide", parent);
    this.words = element("p", "", this.node);
    this.words.setAttribute("aria-live", "polite");
    this.buttons = element("div", "group", this.node);
    this.goTo = goTo;
    this.back = button(this.buttons, "Back", "Previous stop", () => this.move(-1), "Page Up");
    this.next = button(this.buttons, "Next stop", "Next stop", () => this.move(1), "Page Down");
    this.next.classList.add("ss-primary");
    this.again = button(this.node, "Go there", "Go to the example's step", () => this.goTo(this.stops[0]));
    this.show([]);
  }

  /** @param {Stop[]} stops */
  show(stops, index = 0) {
    this.stops = stops;
    this.index = index;
    this.shown = null;
    this.node.hidden = !stops.length;
    this.buttons.hidden = stops.length < 2;
    this.again.hidden = stops.length !== 1;
    this.node.classList.toggle("ss-lesson", stops.length > 1);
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
    this.goTo(this.stops[this.index]);
  }

  update(step) {
    this.step = step;
    if (!this.stops.length) return;
    if (this.stops[this.index].step !== step) {
      const here = (stop) => stop.scene === this.stops[this.index].scene;
      this.index = Math.max(
        this.stops.findIndex(here),
        this.stops.findLastIndex((stop) => here(stop) && stop.step <= step),
      );
    }
    const stop = this.stops[this.index];
    this.back.disabled = !this.stops[this.target(-1)];
    this.next.disabled = !this.stops[this.target(1)];
    this.node.classList.toggle("ss-passed", stop.step !== step);
    this.again.style.visibility = stop.step === step ? "hidden" : "";
    if (stop === this.shown) return;
    this.shown = stop;
    Object.assign(this.node.dataset, { stop: this.index + 1, stops: this.stops.length });
    setMathText(this.words, stop.text);
    const count = this.stops.length > 1 ? `${this.index + 1}/${this.stops.length} ` : "";
    if (count || stop.title) this.words.prepend(element("b", "", null, `${count}${stop.title ?? ""} `));
  }
}
