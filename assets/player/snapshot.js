// Pictures for slides: one panel, or all the pictures with their words. They hold no controls and no hints.

import { element, freshContext } from "./dom.js";
import { SvgContext } from "./svg.js";

const MARGIN = 12;
const CONTROLS = "button, input, select, .ss-tools, .ss-group, .ss-tabs, .ss-hint";

/** Copy the backgrounds and the words of a part of the page to a canvas, each where it stands. */
function copyPart(context, node) {
  const style = getComputedStyle(node);
  if (style.display === "none" || style.visibility === "hidden" || node.matches(CONTROLS)) return;
  const { left, top, width, height } = node.getBoundingClientRect();
  context.save();
  context.fillStyle = style.backgroundColor;
  context.fillRect(left, top, width, height);
  if (style.overflowY !== "visible" && style.display !== "contents") {
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
  }
  context.fillStyle = style.color;
  context.font = `${style.fontStyle} ${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
  const range = document.createRange();
  for (const child of node.childNodes) {
    if (child.nodeType === Node.ELEMENT_NODE) copyPart(context, child);
    for (const word of child.nodeType === Node.TEXT_NODE ? child.data.matchAll(/[^\s-]+-?|-/g) : []) {
      range.setStart(child, word.index);
      range.setEnd(child, word.index + word[0].length);
      const place = range.getClientRects()[0];
      if (place) context.fillText(word[0], place.left, place.top + context.measureText(word[0]).fontBoundingBoxAscent);
    }
  }
  context.restore();
}

/** A picture of the title, the pictures and the words, which `draw` renews for the step that the player is at. */
export class ScreenPicture {
  /** @param {import("./player.js").Player} player */
  constructor(player, density) {
    Object.assign(this, { player, density, canvas: element("canvas"), copies: new Map() });
    const [first, last] = [player.places.header, player.places.top].map((part) => part.getBoundingClientRect());
    // A video's sides must be even.
    this.size = [first.width, last.bottom - first.top].map((length) => 4 * Math.ceil((length + 2 * MARGIN) / 4));
  }

  draw() {
    const { player, density, copies } = this;
    const { header, top } = player.places;
    const context = freshContext(this.canvas, ...this.size, density);
    Object.assign(context, { fillStyle: player.theme.paper }).fillRect(0, 0, ...this.size);
    const corner = header.getBoundingClientRect();
    context.translate(MARGIN - corner.left, MARGIN - corner.top);
    for (const part of [header, top]) copyPart(context, part);
    if (player.guide.stops.length > 1) copyPart(context, player.guide.node);
    for (const plot of player.stage.plots.values()) {
      if (!top.contains(plot.node) || getComputedStyle(plot.canvas).visibility === "hidden") continue;
      const copy = copies.get(plot) ?? copies.set(plot, plot.copy(plot.size)).get(plot);
      const { left, top: y, width, height } = plot.node.getBoundingClientRect();
      copy.paint({ ...player.look(), density });
      if (copy.frame) context.drawImage(copy.canvas, left, y, width, height);
    }
    return this.canvas;
  }
}

/** The same for one panel, at a size of its own. */
export class PanelPicture {
  /** @param {import("./player.js").Player} player @param {import("./scene.js").Panel} panel */
  constructor(player, density, panel) {
    Object.assign(this, { player, density, panel, canvas: element("canvas") });
    this.size = panel.slot === "gauge" ? [480, 56] : panel.equal ? [480, 400] : [480, 300];
    this.source = [...player.stage.plots.values()].find((plot) => plot.panels.includes(panel));
  }

  look() {
    return { ...this.player.look(), zoom: 1, density: this.density };
  }

  draw() {
    const plot = (this.plot ??= this.source.copy(this.size, [this.panel]));
    plot.paint(this.look());
    const context = freshContext(this.canvas, ...this.size, this.density);
    Object.assign(context, { fillStyle: this.player.theme.paper }).fillRect(0, 0, ...this.size);
    context.drawImage(plot.canvas, 0, 0, ...this.size);
    return this.canvas;
  }

  svg() {
    const { scene, theme, step } = this.player;
    const context = new SvgContext(...this.size, `${scene.title}: ${this.panel.title || this.panel.id}, step ${step}`);
    Object.assign(context, { fillStyle: theme.paper }).fillRect(0, 0, ...this.size);
    this.source.copy(this.size, [this.panel]).paint(this.look(), undefined, context);
    return new Blob([String(context)], { type: "image/svg+xml" });
  }
}
