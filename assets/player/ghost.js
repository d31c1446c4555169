// After a change of setting: the same place in the new run, the previous run as a ghost, and where the two part.

import { button, element, setMathText } from "./dom.js";
import { apart } from "./numbers.js";
import { firstIndex } from "./scene.js";
import { readingAt } from "./variables.js";

const firstStepOf = ({ groups }, group) => firstIndex(groups.length, (step) => groups[step] >= group);
const trackOf = (scene, symbol) => scene.variables.find((track) => track.symbol === symbol);

/** As far into the same iteration as `step` was in the old scene. The end of a run stays the end. */
export function sameMoment(old, step, scene) {
  const group = old.groups[step];
  if (step && step === old.groups.length - 1) return Infinity;
  return Math.min(firstStepOf(scene, group) + step - firstStepOf(old, group), firstStepOf(scene, group + 1) - 1);
}

/** The first iteration whose x differs by over a millionth of the move to it; null if none that both have does. */
function firstApart(old, scene) {
  const iterate = (each, group) => readingAt(trackOf(each, "x"), firstStepOf(each, group))?.numbers;
  const gap = (a, b) => Math.hypot(...a.map((value, i) => value - (b?.[i] ?? 0)));
  for (let group = 0, last = null; group <= Math.min(old.groups.at(-1), scene.groups.at(-1)); group++) {
    const [a, b] = [iterate(old, group), iterate(scene, group)];
    if (a && b && gap(a, b) > 1e-12 * gap(a) + (last ? 1e-6 * gap(a, last) : 0)) return group;
    last = a ?? last;
  }
  return null;
}

/** The first step of an iteration that has another verdict or sets another number, with that in words. */
function firstDifference(old, scene, group) {
  const [from, start] = [firstStepOf(old, group), firstStepOf(scene, group)];
  const alike = old.pseudocode.join() === scene.pseudocode.join();
  for (
    let was = from, step = start;
    alike && old.groups[was] === group && scene.groups[step] === group;
    was++, step++
  ) {
    const [then, now] = [old.tones[old.stepTones[was]], scene.tones[scene.stepTones[step]]];
    if (then && now && then.label !== now.label)
      return [step, `, where this one has “${now.label}” and that one had “${then.label}”`];
    if (old.lines[was] !== scene.lines[step]) return [step, ""];
    if (old.part || scene.part) continue; // a part may lack these steps' variables
    for (const track of scene.variables.filter((each) => !each.constant && trackOf(old, each.symbol))) {
      const [a, b] = [readingAt(track, step), readingAt(trackOf(old, track.symbol), was)];
      // What an earlier test worked out says nothing about this iteration.
      const since = track.steps.findLast((each) => each <= step);
      if (a?.columns !== 0 || b?.columns !== 0 || (since < start && scene.checks(since))) continue;
      if (Math.abs(a.numbers[0] - b.numbers[0]) > 1e-6 * Math.abs(a.numbers[0]))
        return [step, `, where ${track.symbol} is ${apart(a.numbers[0], b.numbers[0]).join(", not ")}`];
    }
  }
  return [firstStepOf(scene, group + 1), ""];
}

/** Where two runs part, as a step of the new one (or null), and in words. */
function partingOf(old, scene) {
  const group = firstApart(old, scene);
  const [then, now] = [old.groups.at(-1), scene.groups.at(-1)];
  if (group === 0) return [null, "They start from different points."];
  if (group === null && then === now) return [null, "They take the same path."];
  if (group === null) {
    const last = Math.min(then, now);
    return [
      firstStepOf(scene, last),
      `They take the same path until ${now < then ? "this" : "that"} one stops, at iteration ${last}.`,
    ];
  }
  const [step, how] = firstDifference(old, scene, group - 1);
  return [step, `They part in iteration ${group - 1}${how}.`];
}

/** The old scene's line of iterates in a panel, as a layer that shows whole at every step. */
function ghostLayer(panel) {
  const path = panel?.layers.find(
    (layer) => layer.kind === "series" && layer.style.ghost && layer.style.colour === "ink",
  );
  if (!path) return null;
  const style = {
    ...path.style,
    colour: "muted",
    label: "previous run",
    dash: "dash",
    width: 1.3,
    size: 0,
    ghost: false,
  };
  return { ...path, style, starts: path.starts.map(() => 0), index: undefined, ghostly: true };
}

export class Ghost {
  /** @param {import("./player.js").Player} player */
  constructor(before, player) {
    this.player = player;
    this.node = element("div", "ghost");
    before.before(this.node);
    this.words = element("p", "", this.node);
    this.go = button(this.node, "Go there", "Go to where the runs part", () => player.moveTo(this.step));
    button(this.node, "✕", "Remove the previous run", () => this.remove());
    this.node.hidden = true;
  }

  /** Add `old`'s path to the scene, which the stage has yet to show. Without an `old` there is no ghost. */
  show(scene, old) {
    const sizeOf = (each) => trackOf(each, "x") && readingAt(trackOf(each, "x"), 0)?.columns;
    this.node.hidden = !(old && sizeOf(old) && sizeOf(old) === sizeOf(scene));
    this.old = this.node.hidden ? null : old;
    if (!this.old) return;
    for (const panel of scene.panels) {
      const id = panel.source || panel.id;
      // With over two variables, each run's map lies on a plane of its own.
      const layer =
        (id === "values" || (id === "map" && sizeOf(scene) <= 2)) &&
        ghostLayer(old.panels.find((each) => each.id === id));
      const under = panel.layers.findIndex((each) => each.style.z >= 0);
      if (layer) panel.layers.splice(under < 0 ? panel.layers.length : under, 0, layer);
    }
    const [step, parting] = partingOf(old, scene);
    this.step = step;
    this.go.hidden = step === null;
    setMathText(this.words, `Dashed: the previous run (${old.headline}). ${parting}`);
  }

  remove() {
    const { player } = this;
    if (this.node.hidden) return;
    [this.node.hidden, this.old] = [true, null];
    for (const panel of player.scene.panels) panel.layers = panel.layers.filter((layer) => !layer.ghostly);
    player.stage.show(player.scene, true);
    player.root.focus({ preventScroll: true });
    player.layOut();
  }
}
