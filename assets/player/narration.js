// The words beside the map: the pseudocode, the sentence, the inequality, and predict mode's question.

import { button, element, setMathText } from "./dom.js";
import { firstIndex } from "./scene.js";

export class Narration {
  constructor(parent) {
    this.node = element("div", "narration", parent);
    this.code = element("ol", "code", this.node);
    this.code.setAttribute("aria-label", "Pseudocode");
    this.code.tabIndex = 0;
    this.resizes = new ResizeObserver(() => {
      this.scrolls = this.code.scrollHeight > this.code.clientHeight + 1;
      this.revealLine();
    });
    this.roster = element("div", "roster", this.node);
    const box = (this.box = element("div", "saying", this.node));
    this.sentence = element("p", "sentence", box);
    this.sentence.setAttribute("aria-live", "polite");
    this.check = element("p", "check", box);
    this.choices = element("div", "choices", box);
    this.gloss = element("p", "gloss", box);
  }

  /** @param {import("./scene.js").Scene} scene */
  show(scene) {
    this.scene = scene;
    this.lit = null;
    this.roster.hidden = !scene.roster.length;
    this.roster.replaceChildren();
    this.rows = scene.roster.map(([name, colour]) => {
      const row = element("p", "", this.roster);
      element("b", "", row, name).style.color = `var(--ss-${colour})`;
      return element("span", "", row);
    });
    this.code.hidden = !scene.pseudocode.length;
    this.code.replaceChildren(
      ...scene.pseudocode.map((text) => {
        const line = element("li");
        line.style.paddingLeft = `${1.4 + 0.42 * text.search(/\S|$/)}em`;
        setMathText(line, text.trim());
        return line;
      }),
    );
    // Observing anew reports the size, which the new lines may overflow.
    this.resizes.disconnect();
    this.resizes.observe(this.code);
  }

  /** Say what happens at a step. `result` is whether the user's prediction of it was right, if they made one. */
  say(step, result) {
    const tone = this.scene.tones[this.scene.stepTones[step]];
    this.write(step, this.scene.texts[step], tone?.colour, true);
    if (tone) this.sentence.prepend(element("b", "tone", null, `${tone.label}. `));
    if (result !== undefined)
      this.sentence.prepend(
        element("b", result ? "result right" : "result wrong", null, result ? "Right!" : "Not quite."),
      );
  }

  /** @param {import("./scene.js").Question} question @param {(choice: number) => void} answer */
  ask([gate, picture, , prompt, choices], answer) {
    this.write(picture, prompt, "blue", picture < gate);
    choices.forEach((choice, i) => button(this.choices, `${i + 1}  ${choice}`, choice, () => answer(i), String(i + 1)));
  }

  write(step, text, colour, decided) {
    const line = this.code.children[this.scene.lines[step]];
    if (line !== this.lit) {
      this.lit?.removeAttribute("aria-current");
      line?.setAttribute("aria-current", "step");
      this.lit = line;
      this.gloss.textContent = this.scene.glosses[this.scene.lines[step]] ?? "";
      this.revealLine();
    }
    this.box.style.setProperty("--ss-tone", `var(--ss-${colour ?? "faint"})`);
    setMathText(this.sentence, text);
    this.scene.roster.forEach(([, , steps, texts], i) => {
      this.rows[i].textContent = texts[firstIndex(steps.length, (j) => steps[j] > step) - 1] ?? "";
    });
    this.choices.replaceChildren();
    const check = this.scene.checks[step];
    this.check.replaceChildren();
    if (!check) return;
    const [formula, left, relation, right, passed] = check;
    setMathText(element("span", "formula", this.check), formula);
    element("span", "numbers", this.check, `${left} ${relation} ${right}`);
    element(
      "b",
      !decided ? "open" : passed ? "holds" : "fails",
      this.check,
      !decided ? "?" : passed ? "✓ true" : "✗ false",
    );
  }

  /** Keep the lit line in sight, where the pseudocode has to scroll. */
  revealLine() {
    const { lit, code } = this;
    if (lit && this.scrolls) code.scrollTop = lit.offsetTop - Math.max(0, code.clientHeight - lit.offsetHeight) / 2;
  }
}
