// The words beside the map: the pseudocode, the sentence, the inequality, and predict mode's question.

import { writeCheck } from "./check.js";
import { button, element, mathPieces, rewrite, setMathText } from "./dom.js";
import { filledIn } from "./numbers.js";
import { firstIndex } from "./scene.js";

export class Narration {
  constructor(parent) {
    this.node = element("div", "narration", element("div", "words", parent));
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
    this.check = element("div", "arithmetic", box);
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
  say(step, digits, result) {
    const { tones, stepTones, texts, lines, checks, questions } = this.scene;
    const tone = tones[stepTones[step]];
    const [, , , , , , why, numbers] = (result !== undefined && questions.find((each) => each[2] === step)) || [];
    const pieces = mathPieces(why ? `${filledIn(why, numbers)} ${texts[step]}` : texts[step]);
    if (tone) pieces.unshift(["b", "tone", [`${tone.label}. `]]);
    if (result !== undefined)
      pieces.unshift(["b", result ? "result right" : "result wrong", [result ? "Right!" : "Not quite."]]);
    this.write(step, pieces, tone?.colour, lines[step]);
    writeCheck(this.check, checks(step), digits);
  }

  /**
   * Ask from the raw values. The arithmetic shows only once `hint` has been called, and then it is null.
   * @param {import("./readings.js").Question} question @param {(choice: number) => void} answer
   */
  ask([gate, picture, , prompt, choices, , , numbers], digits, answer, hint) {
    // After a verdict, the line that is lit would say what comes next.
    this.write(picture, mathPieces(filledIn(prompt, numbers)), "blue", picture < gate ? -1 : this.scene.lines[picture]);
    writeCheck(this.check, picture < gate ? null : this.scene.checks(picture), digits, hint ? "given" : "open");
    choices.forEach((choice, i) => button(this.choices, `${i + 1}  ${choice}`, choice, () => answer(i), String(i + 1)));
    if (hint) button(this.choices, "Hint", "Hint", hint, "H").classList.add("ss-hint");
  }

  write(step, pieces, colour, lineNumber) {
    const line = this.code.children[lineNumber];
    if (line !== this.lit) {
      this.lit?.removeAttribute("aria-current");
      line?.setAttribute("aria-current", "step");
      this.lit = line;
      rewrite(this.gloss, [this.scene.glosses[lineNumber] ?? ""]);
      this.revealLine();
    }
    this.box.style.setProperty("--ss-tone", `var(--ss-${colour ?? "faint"})`);
    rewrite(this.sentence, pieces);
    this.scene.roster.forEach(([, , steps, texts], i) => {
      this.rows[i].textContent = texts[firstIndex(steps.length, (j) => steps[j] > step) - 1] ?? "";
    });
    this.choices.replaceChildren();
  }

  /** Keep the lit line in sight, where the pseudocode has to scroll. */
  revealLine() {
    const { lit, code } = this;
    if (lit && this.scrolls) code.scrollTop = lit.offsetTop - Math.max(0, code.clientHeight - lit.offsetHeight) / 2;
  }
}
