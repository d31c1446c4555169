// The player: a cursor on a scene. It draws what it is given and knows no optimisation.

import { Controls } from "./controls.js";
import { button, element, rewrite } from "./dom.js";
import { clamp } from "./frame.js";
import { Ghost, sameMoment } from "./ghost.js";
import { Guide } from "./guide.js";
import { fitScreen } from "./layout.js";
import { Narration } from "./narration.js";
import { unpackReadings } from "./readings.js";
import { Saving } from "./saving.js";
import { firstIndex, unpackScene } from "./scene.js";
import { Stage } from "./stage.js";
import { IterationTable } from "./table.js";
import { applyTheme } from "./theme.js";
import { VariablesPane } from "./variables.js";
import { WhatIf } from "./whatif.js";
import { WholeScene } from "./whole.js";

/**
 * What the page around the player wants to hear. Leaving one out hides its control.
 * @typedef {{onStep?: (step: number, group: number) => void, onPick?: (panel: string, x: number, y: number) => void,
 *   onSuppose?: (step: number, size: number) => Promise<import("./whatif.js").Answer>,
 *   onRestart?: (step: number) => Promise<{text: string}>, onWhole?: () => Promise<string>,
 *   onCentre?: (step: number) => void, page?: Element}} Host `page` holds the player and all above it.
 */

export class Player {
  /** @param {HTMLElement} parent @param {Host} host */
  constructor(parent, host = {}) {
    Object.assign(this, {
      host,
      scene: null,
      step: 0,
      steps: 0,
      zoom: 1,
      playing: false,
      predicting: false,
      asking: null,
      hinted: false,
      digits: 4,
    });
    const root = (this.root = element("div", "", parent));
    Object.assign(root, { className: "stepscope-player", tabIndex: 0, player: this });
    // Jupyter binds letters and arrows to cell commands. This keeps them for whatever in the player has the focus.
    root.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
    root.setAttribute("role", "application");
    root.setAttribute("aria-label", "Stepscope player. Left and Right step through the run; Space plays.");
    const screen = element("div", "screen", root);
    const header = element("div", "header", screen);
    this.title = element("b", "title", header);
    Object.assign(this.title, { role: "heading", ariaLevel: 1 });
    this.headline = element("span", "headline", header);
    const modes = element("div", "group modes", header);
    this.predictButton = button(modes, "Predict", "Predict mode", () => this.togglePredict(), "P");
    this.presentButton = button(modes, "Present", "Presenter mode", () => this.togglePresent(), "B");
    this.saving = new Saving(this, modes);
    this.guide = new Guide(screen, (stop) => this.goToStop(stop));
    const top = element("div", "top", screen);
    const below = element("div", "beneath", root);
    this.stage = new Stage(this, element("div", "pictures", top), element("div", "charts", below));
    this.narration = new Narration(top);
    this.controls = new Controls(screen, this);
    this.places = { header, modes, top, variables: element("div", "held", this.narration.node) };
    this.variables = new VariablesPane(this.places.variables, this);
    this.whatIf = new WhatIf(this.narration.check, this);
    this.ghost = new Ghost(top, this);
    this.table = new IterationTable(below, (row) => this.goToGroup(this.table.groupOf(row)));
    this.whole = new WholeScene(this, below);
    this.controls.track.addEventListener("pointerenter", () => this.whole.fetch());
    root.addEventListener("keydown", (event) => this.onKey(event));
    root.addEventListener(
      "fullscreenchange",
      () => !root.matches(":fullscreen") && this.presenting && this.togglePresent(),
    );
    // A new size is acted on in the next frame, because acting on it changes sizes.
    this.layOutSoon = () => {
      cancelAnimationFrame(this.layoutRequest);
      this.layoutRequest = requestAnimationFrame(() => this.layOut());
    };
    this.resizes = new ResizeObserver(this.layOutSoon);
    this.resizes.observe(host.page ?? root);
    addEventListener("resize", this.layOutSoon);
    // No host announces a change of theme in the same way, and a look costs next to nothing.
    this.themeWatch = setInterval(() => this.refreshTheme(), 400);
  }

  /**
   * Show a packed scene, or of a list of them the one that the stop `index` is in. If it `follows` one of the same
   * world, the cursor keeps its iteration and that one stays as a ghost. @param {import("./guide.js").Stop[]} stops
   */
  async load(packed, step = 0, stops = [], index = 0, follows = false) {
    const loading = (this.loading = unpackScene([packed].flat()[stops[index]?.scene ?? 0]).then(unpackReadings));
    const scene = await loading;
    if (loading !== this.loading) return;
    this.loading = null;
    const sameWorld = scene.world === this.scene?.world;
    const old = follows && sameWorld ? (this.whole.scene ?? this.scene) : null;
    Object.assign(this, { playing: false, asking: null, answers: new Map(), packed, sceneNumber: stops[index]?.scene });
    this.step = old ? sameMoment(old, this.step, scene) : step;
    this.guide.show(stops, index);
    this.show(scene, sameWorld, old);
    this.whole.reset();
    this.whole.follow(this.step, this.step);
    this.root.dataset.steps = this.steps;
    this.host.onStep?.(this.step, scene.groups[this.step]);
  }

  /** Give every part of the player the scene: a new run's, or the whole of the one that it had a part of. */
  show(scene, sameWorld, old) {
    Object.assign(this, { scene, steps: scene.texts.length });
    this.step = clamp(this.step, 0, this.steps - 1);
    this.root.classList.toggle("ss-partial", Boolean(scene.part));
    this.title.textContent = this.title.title = scene.title;
    this.headline.textContent = scene.headline;
    this.headline.title = scene.message;
    this.headline.dataset.success = scene.success;
    this.predictButton.hidden = !scene.questions.length;
    if (this.predicting && this.predictButton.hidden && !scene.part) this.togglePredict();
    this.theme = applyTheme(this.root);
    for (const part of [this.narration, this.controls, this.saving, this.table, this.variables]) part.show(scene);
    this.ghost.show(scene, this.predicting ? null : old);
    this.stage.show(scene, sameWorld);
    this.guide.update(this.step);
    this.layOut();
  }

  /** @param {import("./guide.js").Stop} stop */
  goToStop(stop) {
    if (this.loading) return;
    const revealing = ([gate, , reveal]) => gate <= stop.step && stop.step <= reveal && !this.answers.has(reveal);
    const question = this.predicting && this.scene.questions.find(revealing);
    if (stop.scene !== this.sceneNumber) this.load(this.packed, stop.step, this.guide.stops, this.guide.index);
    else if (question && stop.step > this.step) this.setStep(question[0] - 1, question);
    else this.setStep(stop.step);
  }

  refreshTheme() {
    if (!this.scene || !this.root.isConnected) return;
    const old = this.theme;
    this.theme = applyTheme(this.root);
    if (old.paper !== this.theme.paper || old.font !== this.theme.font) this.layOut();
  }

  layOut() {
    if (!this.scene) return;
    this.zoom = fitScreen(this);
    this.stage.measure(this.zoom);
    this.controls.layOut(this.theme, this.zoom);
    this.paint();
  }

  /** @returns {import("./plot.js").Look} */
  look() {
    return {
      step: this.asking?.[1] ?? this.whole.nearest(this.step),
      theme: this.theme,
      zoom: this.zoom,
      future: !this.predicting && !this.guide.asking,
      density: devicePixelRatio,
    };
  }

  paint() {
    const { scene } = this;
    const step = this.whole.nearest(this.step);
    this.waiting = step !== this.step;
    this.root.classList.toggle("ss-waiting", this.waiting);
    this.guide.update(step);
    // Setting a canvas's font has a changed page styled anew, so the words come second, unless they add to the marks.
    if (this.whatIf.size) this.whatIf.update(step);
    this.stage.paint(this.look());
    this.whatIf.update(step);
    const hint = this.asking && !this.hinted ? () => this.hint() : null;
    this.root.classList.toggle("ss-asking", Boolean(hint));
    if (this.asking) this.narration.ask(this.asking, this.digits, (choice) => this.answer(choice), hint);
    else this.narration.say(step, this.digits, this.predicting ? this.answers.get(step) : undefined);
    this.variables.update(this.asking?.[1] ?? step, Boolean(hint));
    this.controls.update(this.step, this.playing);
    this.table.update(scene.groups[step], this.look().future, this.digits);
    const right = [...this.answers.values()].filter(Boolean).length;
    const progress = this.predicting ? `${right} of ${this.answers.size} right` : `step ${step} of ${this.steps - 1}`;
    const position = `${scene.unit} ${scene.groups[step]} · ${progress}`;
    rewrite(this.controls.position, [this.waiting ? `fetching step ${this.step}…` : position]);
    this.root.dataset.step = step;
  }

  paintSoon() {
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = requestAnimationFrame(() => this.paint());
  }

  /** Go to a step, whatever the mode. */
  setStep(step, asking = null) {
    if (!this.scene) return;
    const from = this.step;
    this.step = clamp(step, 0, this.steps - 1);
    this.hinted &&= asking === this.asking;
    this.asking = asking;
    this.whole.follow(from, this.step);
    this.paint();
    this.host.onStep?.(this.step, this.scene.groups[this.step]);
  }

  /** Go to a step as the user asks. In predict mode the first open question on the way stops the move. */
  moveTo(step) {
    if (!this.scene || (this.predicting && this.scene.part)) return;
    const open = ([gate, , reveal]) => this.step < gate && gate <= step && !this.answers.has(reveal);
    const question = this.predicting ? this.scene.questions.find(open) : null;
    if (question) this.playing = false;
    this.setStep(question ? question[0] - 1 : step, question);
  }

  hint() {
    this.hinted = true;
    this.root.focus({ preventScroll: true });
    this.paint();
  }

  answer(choice) {
    const [, , reveal, , choices, right] = this.asking;
    if (choice >= choices.length) return;
    this.answers.set(reveal, choice === right);
    this.root.focus({ preventScroll: true });
    this.setStep(reveal);
  }

  goToGroup(group) {
    this.moveTo(firstIndex(this.steps, (step) => this.scene.groups[step] >= group));
  }

  /** To the first step of the next group, or back to the first of this one or the one before. */
  moveByGroup(direction) {
    this.goToGroup(direction > 0 ? this.scene.groups[this.step] + 1 : this.scene.groups[Math.max(0, this.step - 1)]);
  }

  /** To the next step of a tone, starting again from the top after the last. */
  jump(tone) {
    const next = this.scene.stepTones.indexOf(tone, this.step + 1);
    const step = next < 0 ? this.scene.stepTones.indexOf(tone) : next;
    if (step >= 0) this.moveTo(step);
  }

  pause() {
    this.playing = false;
  }

  togglePlay() {
    this.playing = !this.playing;
    this.moveTo(this.playing && this.step === this.steps - 1 ? 0 : this.step);
    let [last, due] = [performance.now(), 1];
    const advance = (now) => {
      if (!this.playing) return;
      if (!this.waiting) due += (clamp(now - last, 0, 250) / 1000) * Number(this.controls.speed.value);
      last = now;
      if (due >= 1) {
        const step = this.step + Math.floor(due);
        due %= 1;
        this.playing = step < this.steps - 1;
        this.moveTo(step);
      }
      this.playRequest = requestAnimationFrame(advance);
    };
    cancelAnimationFrame(this.playRequest);
    this.playRequest = requestAnimationFrame(advance);
  }

  /** Turning it on goes straight to the next question. */
  togglePredict() {
    if (this.scene.part) return this.whole.need().then((still) => still && this.togglePredict());
    this.predicting = !this.predicting && !this.predictButton.hidden;
    this.predictButton.setAttribute("aria-pressed", this.predicting);
    this.root.classList.toggle("ss-predicting", this.predicting);
    this.host.page?.toggleAttribute("data-predicting", this.predicting);
    this.answers.clear();
    this.ghost.remove();
    if (this.predicting && !this.scene.questions.some(([gate]) => gate > this.step)) this.step = 0;
    this.moveTo(this.predicting ? Infinity : this.step);
  }

  togglePresent() {
    this.presenting = !this.presenting;
    this.whole.fetch();
    this.presentButton.setAttribute("aria-pressed", this.presenting);
    this.root.classList.toggle("ss-presenting", this.presenting);
    // Where a page may not take the screen, as in some frames, the player still fills the window.
    if (this.presenting) this.root.requestFullscreen?.().catch(() => {});
    else if (this.root.matches(":fullscreen")) document.exitFullscreen();
    this.root.focus({ preventScroll: true });
    this.layOut();
  }

  onKey(event) {
    const { key, shiftKey, target } = event;
    if (!this.scene || event.ctrlKey || event.metaKey || event.altKey) return;
    if (this.guide.box.takesKey(event)) return event.stopPropagation();
    if (key === " " && target.matches("button, summary, select")) return;
    const move = (direction) => {
      this.pause();
      if (shiftKey) this.moveByGroup(direction);
      else this.moveTo(this.step + direction);
    };
    const tone = this.scene.tones.findIndex((each) => each.key === key.toLowerCase());
    const actions = {
      ArrowLeft: () => move(-1),
      ArrowRight: () => move(1),
      Home: () => this.moveTo(0),
      End: () => this.moveTo(Infinity),
      // A presenter's remote sends these two.
      PageUp: () => (this.guide.stops.length > 1 ? this.guide.move(-1) : move(-1)),
      PageDown: () => (this.guide.stops.length > 1 ? this.guide.move(1) : move(1)),
      " ": () => this.togglePlay(),
      p: () => this.togglePredict(),
      h: this.asking && (() => this.hint()),
      b: () => this.togglePresent(),
      "+": () => this.stage.zoom(1 / 1.6),
      "=": () => this.stage.zoom(1 / 1.6),
      "-": () => this.stage.zoom(1.6),
      0: () => this.stage.zoom(0),
      3: () => this.stage.toggleSurface(),
      Escape: this.stage.enlarged ? () => this.stage.enlarge(null) : this.presenting && (() => this.togglePresent()),
    };
    if (this.whatIf.size) actions.Escape = () => this.whatIf.leave();
    const choice = this.asking && /^[1-9]$/.test(key) && (() => this.answer(key - 1));
    const action = choice || actions[key] || actions[key.toLowerCase()] || (tone >= 0 && (() => this.jump(tone)));
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  destroy() {
    Object.assign(this, { playing: false, loading: null, scene: null });
    clearInterval(this.themeWatch);
    cancelAnimationFrame(this.frameRequest);
    removeEventListener("resize", this.layOutSoon);
    this.resizes.disconnect();
    this.host.page?.removeAttribute("data-predicting");
    this.stage.destroy();
    this.whole.sights.disconnect();
    this.root.remove();
  }
}
