// The player's current picture as a PNG for slides.

import { element, freshContext } from "./dom.js";

const DENSITY = 2;
const MARGIN = 12;

/** Copy the backgrounds and the words of a part of the page to a canvas, each where it stands. */
function copyPart(context, part) {
  const range = document.createRange();
  for (const node of [part, ...part.querySelectorAll(":not(.ss-tools, .ss-tools *, .ss-group, .ss-group *)")]) {
    const style = getComputedStyle(node);
    const { left, top, width, height } = node.getBoundingClientRect();
    context.fillStyle = style.backgroundColor;
    context.fillRect(left, top, width, height);
    context.fillStyle = style.color;
    context.font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    for (const text of [...node.childNodes].filter((child) => child.nodeType === Node.TEXT_NODE)) {
      for (const word of text.data.matchAll(/[^\s-]+-?|-/g)) {
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        const place = range.getClientRects()[0];
        if (place)
          context.fillText(word[0], place.left, place.top + context.measureText(word[0]).fontBoundingBoxAscent);
      }
    }
  }
}

/** @param {import("./player.js").Player} player */
export function saveSnapshot(player) {
  const { header, top } = player.places;
  const [first, last] = [header, top].map((part) => part.getBoundingClientRect());
  const [width, height] = [first.width + 2 * MARGIN, last.bottom - first.top + 2 * MARGIN];
  const canvas = element("canvas");
  const context = freshContext(canvas, width, height, DENSITY);
  Object.assign(context, { fillStyle: player.theme.paper }).fillRect(0, 0, width, height);
  context.translate(MARGIN - first.left, MARGIN - first.top);
  for (const part of [header, player.guide.node, top]) copyPart(context, part);
  for (const plot of player.stage.plots.values()) {
    if (!top.contains(plot.node) || getComputedStyle(plot.node).visibility === "hidden") continue;
    const [copy, place] = [plot.copy(plot.size), plot.node.getBoundingClientRect()];
    copy.paint({ ...player.look(), density: DENSITY });
    context.drawImage(copy.canvas, place.left, place.top, place.width, place.height);
  }
  Object.assign(element("a"), {
    download: `stepscope-step-${player.step}.png`,
    href: canvas.toDataURL("image/png"),
  }).click();
}
