// The host for Jupyter, as an anywidget. Each view has its own player; `step` is shared with Python.

import { Asker } from "./asking.js";
import { element } from "./dom.js";
import { Player } from "./player.js";

/** While the run plays, Python hears of the step this often, in milliseconds. */
const REPORT_EVERY = 100;

export default {
  render({ model, el }) {
    // What stands in for the player in a saved notebook is not needed beside a live one.
    element("style", "", el, `.${model.get("_still")} { display: none; }`);
    el.addEventListener("keydown", (event) => event.stopPropagation());
    let timer = null;
    const report = () => {
      timer = null;
      if (player.step === model.get("step")) return;
      model.set("step", player.step);
      model.save_changes();
    };
    const player = new Player(el, { onStep: () => (timer ??= setTimeout(report, REPORT_EVERY)) });
    const asker = new Asker((question) => model.send(question));
    const hear = (answer) => asker.hear(answer);
    if (model.get("_supposes")) player.host.onSuppose = (step, size) => asker.ask({ step, size });
    model.on("msg:custom", hear);
    const follow = () => {
      if (player.step === model.get("step")) return;
      player.pause();
      player.setStep(model.get("step"));
    };
    model.on("change:step", follow);
    player.load(model.get("_scene"), model.get("step")).then(follow);
    return () => {
      clearTimeout(timer);
      model.off("change:step", follow);
      model.off("msg:custom", hear);
      player.destroy();
    };
  },
};
