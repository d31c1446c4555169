// What another radius or step length would have given. The host has the solver work it out; this asks and shows.

import { writeCheck } from "./check.js";
import { button, element } from "./dom.js";
import { clamp, clipSegment } from "./frame.js";
import { paintMarkers } from "./marks.js";
import { num } from "./numbers.js";
import { firstIndex } from "./scene.js";

/**
 * @typedef {{text: string, verdict?: string, rejected?: boolean, f?: number, arrow?: number[],
 *   check?: import("./readings.js").Check}} Answer `arrow` is the step on the map: its tail, then its head.
 */

/** How near the pointer must be to what it takes hold of, in pixels. */
const GRIP = 9;

export class WhatIf {
  /** @param {import("./player.js").Player} player */
  constructor(after, player) {
    this.player = player;
    this.result = element("div", "supposition");
    this.result.setAttribute("aria-live", "polite");
    this.row = element("p", "what-if");
    after.after(this.result, this.row);
    const label = element("label", "", this.row);
    this.name = element("span", "", label);
    this.input = Object.assign(element("input", "", label), { type: "text", inputMode: "decimal", size: 9 });
    this.input.addEventListener("change", () => this.typed());
    this.input.addEventListener("keydown", (event) => event.key === "Escape" || event.stopPropagation());
    this.tip = element("span", "what-if-tip", this.row);
    this.back = button(this.row, "Back to the run", "Back to the run", () => this.leave(), "Esc");
    this.result.hidden = this.row.hidden = true;
    this.overlay = (pen, panel) => this.paintMarks(pen, panel);
    player.root.addEventListener("pointerdown", (event) => this.grab(event), true);
    player.root.addEventListener("pointermove", (event) => this.gripAt(event) && (event.target.style.cursor = "grab"));
  }

  /** Offer the choice that the step is about, if there is one. A supposition ends with its step. */
  update(step) {
    const { scene, host } = this.player;
    const latest = scene.choices[firstIndex(scene.choices.length, (i) => scene.choices[i].step > step) - 1];
    const choice = host.onSuppose && this.player.look().future && step < latest?.until ? latest : null;
    if (this.size && (step !== this.step || choice !== this.choice)) this.suppose(null);
    this.step = step;
    if (choice === this.choice) return;
    this.choice = choice;
    this.row.hidden = !choice;
    if (!choice) return;
    this.name.textContent = `What if ${choice.symbol} = `;
    this.tip.textContent = `? Or drag ${choice.symbol === "t" ? "the point on the slice" : "the region's rim"}.`;
    this.suppose(null);
  }

  typed() {
    const size = Number(this.input.value.replace(",", ".").replace("−", "-"));
    if (size > 0 && size < Infinity) this.suppose(size);
    else {
      this.suppose(this.choice.size, this.input.value);
      this.answer = { text: `${this.choice.symbol} must be a number above 0, such as 0.5 or 1e-3.`, refused: true };
      this.write();
    }
  }

  leave() {
    this.suppose(null);
    this.player.root.focus({ preventScroll: true });
    this.player.paint();
  }

  /** With null, go back to the run itself. `faulty` is typed text that is no size, and is not asked about. */
  suppose(size, faulty) {
    const { player } = this;
    if (!size || !this.size) this.answer = null;
    this.size = size;
    this.wanted = size && faulty === undefined ? { step: this.choice.step, size } : null;
    this.input.value = faulty ?? size ?? Number(this.choice?.size.toPrecision(4));
    this.result.hidden = this.back.hidden = !size;
    this.tip.hidden = Boolean(size);
    player.root.classList.toggle("ss-supposing", Boolean(size));
    for (const plot of player.stage.plots.values()) {
      plot.overlays = plot.overlays.filter((overlay) => overlay !== this.overlay);
      if (size && (plot.panel?.equal || plot.slot === "main" || plot.panel?.id === "slice"))
        plot.overlays.push(this.overlay);
    }
    if (!size) return;
    player.pause();
    this.write();
    this.ask();
  }

  /** One question at a time. Those that a drag overtakes meanwhile are never asked. */
  async ask() {
    while (!this.waiting && this.wanted && this.wanted !== this.answer?.to) {
      const { wanted, choice } = this;
      this.waiting = true;
      const answer = await this.player.host.onSuppose(wanted.step, wanted.size);
      this.waiting = false;
      if (!this.wanted || choice !== this.choice) continue;
      this.answer = { ...answer, to: wanted };
      this.write();
    }
  }

  write() {
    const { answer, result, choice } = this;
    const sentence = element("p", "sentence");
    if (!answer?.refused)
      element(
        "b",
        "",
        sentence,
        `Suppose ${choice.symbol} = ${answer?.to.size ?? this.size}, not ${num(choice.size, 4)}. `,
      );
    sentence.append(answer?.text ?? "Working it out…", " ");
    if (answer?.verdict) element("b", answer.rejected === false ? "holds" : "fails", sentence, answer.verdict);
    result.replaceChildren(sentence);
    const [form, numbers] = answer?.check ?? [];
    if (form) writeCheck(element("div", "", result), [form, numbers.map(Number)], this.player.digits);
    result.setAttribute("aria-busy", Boolean(this.wanted && this.wanted !== answer?.to));
    this.player.paintSoon();
  }

  /** If the pointer is on the rim or on the slice's point: from a later event to the size that it stands for. */
  gripAt(event) {
    const { choice, player } = this;
    const plot = choice && [...player.stage.plots.values()].find((each) => each.canvas === event.target);
    if (!plot?.frame || plot.angles) return null;
    const { frame, panel } = plot;
    const { left, top } = plot.canvas.getBoundingClientRect();
    const at = ({ clientX, clientY }) => frame.invert((clientX - left) / player.zoom, (clientY - top) / player.zoom);
    const near = (a, b, scale) => Math.abs(a - b) * scale < GRIP * (event.pointerType === "touch" ? 2 : 1);
    const size = this.size ?? choice.size;
    if (panel.id === "slice") {
      const side = Math.sign(choice.place);
      const places = [(side * size) / choice.unit, ...(this.size ? [] : [choice.place])];
      const held = places.some((place) => near(at(event)[0], place, frame.xScale));
      return held ? (later) => Math.max(side * at(later)[0], 1 / frame.xScale) * choice.unit : null;
    }
    if (choice.symbol === "t" || !panel.equal || frame.stretched || size * frame.xScale < GRIP) return null;
    const reach = (later) => {
      const [dx, dy] = at(later).map((value, i) => Math.abs(value - choice.centre[i]));
      return Math.max(choice.square ? Math.max(dx, dy) : Math.hypot(dx, dy), 1 / frame.xScale);
    };
    return near(reach(event), size, frame.xScale) ? reach : null;
  }

  grab(event) {
    const sizeAt = !event.button && this.gripAt(event);
    if (!sizeAt) return;
    const canvas = event.target;
    const drag = new AbortController();
    let dragging = false;
    const follow = (later) => {
      // Until the pointer moves this may be a click, which is the plot's business.
      if (!dragging && Math.hypot(later.clientX - event.clientX, later.clientY - event.clientY) < 3) return;
      if (!dragging) canvas.dispatchEvent(new Event("pointercancel"));
      dragging = true;
      later.stopPropagation();
      const size = Number(sizeAt(later).toPrecision(3));
      if (this.choice && size !== this.size) this.suppose(size);
    };
    canvas.setPointerCapture(event.pointerId);
    this.player.root.addEventListener("pointermove", follow, { signal: drag.signal, capture: true });
    canvas.addEventListener("lostpointercapture", () => drag.abort(), { signal: drag.signal });
  }

  /** All in dashed gold, so that none of it is taken for the run. */
  paintMarks({ context, frame, theme }, panel) {
    const { choice, size, answer } = this;
    if (!frame.flat || answer?.refused) return;
    const far = 1e5;
    const place = (x, y) => [frame.X(x), frame.Y(x, y)].map((value) => clamp(value, -far, far));
    let point = null;
    Object.assign(context, { strokeStyle: theme.gold, lineWidth: 2.2, globalAlpha: 1 }).setLineDash([6, 4]);
    context.beginPath();
    if (panel.id === "slice") {
      const [x] = place((Math.sign(choice.place) * size) / choice.unit, 0);
      context.moveTo(x, frame.top);
      context.lineTo(x, frame.bottom);
      // Another radius may turn the step, and then its end is not on this slice.
      if (choice.symbol === "t" && answer?.arrow) {
        const [px, py] = place(Math.sign(choice.place) * answer.to.size, Number(answer.f));
        point = [px, clamp(py, frame.top + 5, frame.bottom - 5)];
      }
    } else {
      const [[x, y], r] = [place(choice.centre[0], choice.centre[1]), size * frame.xScale];
      if (choice.symbol !== "t" && panel.equal && !frame.stretched && r < far) {
        if (choice.square) context.rect(x - r, y - r, 2 * r, 2 * r);
        else context.arc(x, y, r, 0, 2 * Math.PI);
      }
      if (answer?.arrow) {
        const [u, v, s, t] = answer.arrow.map(Number);
        const part = clipSegment(frame, frame.X(u), frame.Y(u, v), frame.X(s), frame.Y(s, t));
        if (part) context.moveTo(part[0], part[1]);
        if (part) context.lineTo(part[2], part[3]);
        point = place(s, t);
      }
    }
    context.stroke();
    context.fillStyle = theme.gold;
    const style = { shape: answer?.rejected ? "cross" : "circle", size: 5.5, width: 2.6, hollow: false };
    if (point?.every(Number.isFinite)) paintMarkers(context, theme, style, [point]);
  }
}
