// A long run may come as a part first. This fetches the whole scene, and holds it until the part will not do.

import { unpackReadings } from "./readings.js";
import { unpackScene } from "./scene.js";

/** A move that ends this near the part's edge sets the fetch going. */
const STEPS_AHEAD = 14;

export class WholeScene {
  /** @param {import("./player.js").Player} player @param {HTMLElement} below What only the whole scene fills. */
  constructor(player, below) {
    this.player = player;
    this.sights = new IntersectionObserver((entries) => {
      this.inSight = entries.at(-1).isIntersecting;
      if (this.inSight) this.need();
    });
    this.sights.observe(below);
  }

  /** For a new run. */
  reset() {
    this.scene = this.fetching = null;
    const { predicting, saving, stage } = this.player;
    if (this.inSight || predicting || !saving.box.hidden || stage.enlarged?.slot === "below") this.need();
  }

  /** The step nearest to this one that can be shown now. */
  nearest(step) {
    const [first, stop] = this.player.scene?.part ?? [0, Infinity];
    return Math.min(Math.max(step, first), stop - 1);
  }

  /** Call it when the cursor moves. */
  follow(from, to) {
    const ahead = Math.min(Math.max(to + STEPS_AHEAD * Math.sign(to - from), 0), this.player.steps - 1);
    if (this.nearest(to) !== to) this.need();
    else if (this.nearest(ahead) !== ahead) this.fetch();
  }

  fetch() {
    if (!this.player.scene?.part || this.player.loading || this.fetching) return;
    const fetching = (this.fetching = this.player.host
      .onWhole()
      .then(unpackScene)
      .then((scene) => {
        if (fetching === this.fetching) this.scene = unpackReadings(scene);
      }));
  }

  /** Put the whole in the part's place, at once if it is here. Resolves to false if another run came first. */
  async need() {
    const part = this.player.scene;
    if (!part?.part) return Boolean(part);
    this.fetch();
    const { fetching } = this;
    if (!this.scene) await fetching;
    if (fetching !== this.fetching || !this.scene || !this.player.scene) return false;
    if (this.player.scene === part) this.player.show(this.scene, true, this.player.ghost.old);
    return true;
  }
}
