// The host for a self-contained HTML file.

import { Player } from "./player.js";

const holder = document.querySelector("[data-scene]");
const pagePlayer = new Player(holder, { page: document.body });
const linked = Number(new URLSearchParams(location.hash.slice(1)).get("step") ?? NaN);
pagePlayer
  .load(holder.dataset.scene, Number.isInteger(linked) ? linked : Number(holder.dataset.firstStep))
  .then(() => pagePlayer.root.focus({ preventScroll: true }));
