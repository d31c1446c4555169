// Fitting the player to the window. layout.css does the rest.

import { clamp } from "./frame.js";

/** How far below the top of its page an element starts, wherever the page is scrolled to. */
function depthOf(root) {
  let depth = root.getBoundingClientRect().top;
  for (let node = root.parentElement; node; node = node.parentElement) depth += node.scrollTop;
  return depth;
}

/** Size the first screen: down to the window's foot, if the player is what its page is about. Returns the zoom. */
export function fitScreen({ root, presenting, host }) {
  const zoom = presenting ? clamp(Math.min(innerWidth / 1000, innerHeight / 590), 1, 3) : 1;
  root.style.setProperty("--ss-zoom", zoom);
  const depth = host.page ? depthOf(root) : Infinity;
  const taken = presenting ? 14 * zoom : depth < innerHeight / 2 ? depth + 4 : Math.min(170, innerHeight / 5);
  const [width, height] = [root.clientWidth / zoom, (innerHeight - taken) / zoom];
  const size = width < 540 ? "phone" : height < 430 ? "low" : width < 660 ? "phone" : width < 900 ? "narrow" : "full";
  root.dataset.size = size;
  root.classList.toggle("ss-single", size === "phone" || size === "low");
  root.style.setProperty(
    "--ss-height",
    `${Math.floor(zoom * Math.min(height, host.page || presenting ? 1200 : 720))}px`,
  );
  return zoom;
}
