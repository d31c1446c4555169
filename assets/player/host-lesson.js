// The host for a lesson, or an example, in a self-contained HTML file.

import { Player } from "./player.js";

const lessonHolder = document.querySelector("[data-stops]");
const lessonStops = JSON.parse(lessonHolder.dataset.stops);
const lessonPlayer = new Player(lessonHolder, { page: document.body });

/** `#stop=3` at the end of the address opens that stop. */
async function openLinkedStop() {
  const wanted = Number(new URLSearchParams(location.hash.slice(1)).get("stop")) - 1;
  const index = lessonStops[wanted] ? wanted : 0;
  await lessonPlayer.load(lessonHolder.dataset.scenes.split(" "), lessonStops[index].step, lessonStops, index);
  lessonPlayer.root.focus({ preventScroll: true });
}

addEventListener("hashchange", openLinkedStop);
openLinkedStop();
